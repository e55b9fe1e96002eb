"""The two-stage checker: a solution's feasibility and cost."""

import math
from collections.abc import Mapping

import numpy as np

from scnd_cli.core.problem import Verdict
from scnd_cli.core.tables import Table
from scnd_cli.families.location.checker import SERVICE_TABLES, Service
from scnd_cli.families.location.inbound_checker import SHIPMENTS, check_balances, shipments
from scnd_cli.families.network.checker import BuiltLevels, built_table
from scnd_cli.problems.two_stage.instance import TwoStageNetwork

SOLUTION_TABLES = (*SERVICE_TABLES, built_table("supplier"), SHIPMENTS)


def check(network: TwoStageNetwork, solution: Mapping[str, Table]) -> Verdict:
    service = Service(network, solution, stacked=network.stacked)
    found = service.found
    plants = BuiltLevels(
        "supplier",
        network.suppliers,
        network.supplier_levels,
        solution["suppliers"],
        found,
        stacked=network.stacked,
    )
    lanes = np.isfinite(network.inbound)
    inbound = shipments(network, network.suppliers, lanes, solution["inbound"], found, plants.at)
    plants.check_capacities(inbound.sum(axis=1))
    check_balances(network, service, inbound.sum(axis=0))
    if not found.priceable:
        return Verdict(None, found.violations)
    costs = {
        "fixed": service.built.fixed_cost + plants.fixed_cost,
        "inbound": math.fsum(network.inbound[inbound > 0] * inbound[inbound > 0]),
        "outbound": service.outbound_cost,
    }
    report = plants.report(network.supplier_names, inbound.sum(axis=1))
    return Verdict(
        costs,
        found.violations,
        service.stats | {"open_suppliers": len(report), "suppliers": report},
    )
