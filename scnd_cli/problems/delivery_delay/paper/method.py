"""The `Method` of each of the paper's heuristics, which differ only in their options."""

from scnd_cli.core.method import Context, Method, Toy
from scnd_cli.problems.delivery_delay.instance import DelayNetwork
from scnd_cli.problems.delivery_delay.paper.settings import WalkOptions

_TOY = Toy("azad", {"customers": 6, "sites": 3, "suppliers": 2}, iterations=20)


def heuristic(summary: str, options: type[WalkOptions]) -> Method:
    """The walker is imported late, so that planning and listing do not wait for numba."""

    def solve(network: DelayNetwork, own: WalkOptions, context: Context) -> None:
        from scnd_cli.problems.delivery_delay.paper.walker import Walker

        Walker(network, own, context).run()

    return Method(summary, solve, options, "candidate moves", toys=(_TOY,), kind="heuristic")
