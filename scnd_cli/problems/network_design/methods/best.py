"""Lagrangian branch and bound on the design, with tabu search. See `search/`.

The search is imported late, so that planning and listing do not wait for numba.
"""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from scnd_cli.core.limits import Limits
from scnd_cli.core.method import Context, Method
from scnd_cli.core.options import Options
from scnd_cli.core.parsing import parse_instance
from scnd_cli.problems.network_design.feasibility import refuse_infeasible
from scnd_cli.problems.network_design.generators import towns
from scnd_cli.problems.network_design.methods import strong
from scnd_cli.problems.network_design.network import DesignNetwork
from scnd_cli.solving.mip.bridge.formulation import FormulationOptions

if TYPE_CHECKING:
    from scnd_cli.problems.network_design.search.settings import DesignSettings


def solve(
    network: DesignNetwork, _: Options, context: Context, settings: "DesignSettings | None" = None
) -> None:
    from scnd_cli.problems.network_design.search.engine import search
    from scnd_cli.problems.network_design.search.settings import DesignSettings

    settings = settings or DesignSettings()
    lanes = np.isfinite(network.outbound_cost)[~network.forced_closed]
    if np.count_nonzero(lanes) * len(network.blocks) <= settings.small:
        strong.METHOD.solve(network, FormulationOptions(), context)
    else:
        refuse_infeasible(network)
        search(network, context, settings)


def _toy() -> None:
    """An instance that is this small would go to HiGHS."""
    from scnd_cli.problems.network_design.search.settings import DesignSettings

    instance = parse_instance(towns.generate(towns.TownsOptions(customers=4, sites=2, plants=1)))
    network, limits = instance.network(), Limits(time_limit=1e6, gap_tolerance=0.5)
    context = Context(limits, 0, partial(instance.problem.verify, network), lambda _: None)
    solve(network, Options(), context, DesignSettings(small=0))


_SUMMARY = "Lagrangian branch and bound, with tabu search; the default"
METHOD = Method(_SUMMARY, solve, Options, "nodes", toys=(_toy,))
