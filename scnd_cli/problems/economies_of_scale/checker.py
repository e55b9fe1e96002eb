"""The economies-of-scale checker: a solution's feasibility and cost, on the true cost curves."""

import math
from collections.abc import Mapping

from scnd_cli.core.problem import Verdict
from scnd_cli.core.tables import Table
from scnd_cli.families.location.checker import SERVICE_TABLES, Service
from scnd_cli.problems.economies_of_scale.instance import ScaleNetwork

SOLUTION_TABLES = SERVICE_TABLES


def check(network: ScaleNetwork, solution: Mapping[str, Table]) -> Verdict:
    service = Service(network, solution)
    if not service.found.priceable:
        return Verdict(None, service.found.violations)
    costs = {
        "fixed": service.built.fixed_cost,
        **{part: math.fsum(a * service.load**b) for part, (a, b) in network.curves.items()},
        "inbound": service.supply_cost,
        "outbound": service.outbound_cost,
    }
    return Verdict(costs, service.found.violations, service.stats)
