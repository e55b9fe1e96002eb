"""The strong model, on HiGHS."""

from scnd_cli.core.method import Context, Method
from scnd_cli.core.options import Options
from scnd_cli.problems.network_design.methods import strong
from scnd_cli.problems.network_design.network import DesignNetwork
from scnd_cli.solving.mip.bridge.formulation import FormulationOptions


def solve(network: DesignNetwork, _: Options, context: Context) -> None:
    strong.METHOD.solve(network, FormulationOptions(), context)


METHOD = Method("The strong model on HiGHS; the default", solve, Options, "nodes")
