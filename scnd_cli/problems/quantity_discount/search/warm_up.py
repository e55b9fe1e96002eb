"""Compiles every kernel of the search, or loads it from the cache, by using it on a toy."""

from functools import cache, partial

from scnd_cli.core.instance import parse_instance
from scnd_cli.core.limits import Limits
from scnd_cli.core.method import Context
from scnd_cli.problems.quantity_discount.generators.bass import BassOptions, generate
from scnd_cli.problems.quantity_discount.search.engine import Search
from scnd_cli.solving.kernels.jit import compiled_apart


@cache
@compiled_apart
def warm_up() -> None:
    toy = parse_instance(
        generate(BassOptions(customers=12, sites=9, suppliers=2, periods=2, seed=0))
    )
    network, limits = toy.network(), Limits(time_limit=1e6, iterations=1, gap_tolerance=0)
    Search(network, Context(limits, 0, partial(toy.problem.verify, network), lambda _: None)).run()
