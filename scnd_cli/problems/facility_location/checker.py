"""The facility-location checker: a solution's feasibility and cost."""

import math
from collections.abc import Mapping

from scnd_cli.core.problem import Verdict
from scnd_cli.core.tables import Table
from scnd_cli.families.location.checker import SERVICE_TABLES, Service
from scnd_cli.families.location.data import Network

SOLUTION_TABLES = SERVICE_TABLES


def check(network: Network, solution: Mapping[str, Table]) -> Verdict:
    service = Service(network, solution)
    if not service.found.priceable:
        return Verdict(None, service.found.violations)
    unit_cost, built = network.levels.unit_cost, service.built.at.items()
    costs = {
        "fixed": service.built.fixed_cost,
        "variable": math.fsum(unit_cost[level] * service.load[site] for site, (level,) in built),
        "inbound": service.supply_cost,
        "outbound": service.outbound_cost,
    }
    return Verdict(costs, service.found.violations, service.stats)
