"""The delivery-delay checker: a solution's feasibility and cost."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from scnd_cli.core.errors import show
from scnd_cli.core.problem import Verdict
from scnd_cli.core.tables import Floats, Table
from scnd_cli.core.tolerances import BREAKPOINT_FACTOR, CHECK_TOLERANCE, CHECKED_CAPACITY_FACTOR
from scnd_cli.families.location.checker import SERVICE_TABLES, Service
from scnd_cli.families.location.inbound_checker import SHIPMENTS, check_balances, shipments
from scnd_cli.problems.delivery_delay.instance import DelayNetwork

SOLUTION_TABLES = (*SERVICE_TABLES, SHIPMENTS)


def check(network: DelayNetwork, solution: Mapping[str, Table]) -> Verdict:
    service = Service(network, solution)
    found = service.found
    inbound = shipments(
        network, network.suppliers, network.inbound_lanes, solution["inbound"], found
    )
    for label, shipped, capacity in zip(
        network.suppliers, inbound.sum(axis=1), network.supply, strict=True
    ):
        if shipped > capacity * CHECKED_CAPACITY_FACTOR:
            found.add(
                f"supplier {show(label)} ships {show(shipped)}, "
                f"above its capacity of {show(capacity)}"
            )
    check_balances(network, service, inbound.sum(axis=0))
    if not found.priceable:
        return Verdict(None, found.violations)
    quantity = service.share * network.demand[service.customer]
    lateness = network.lateness[service.site, service.customer]
    costs = {
        "fixed": service.built.fixed_cost,
        "inbound": _freight(network, inbound),
        "outbound": service.outbound_cost,
        "delay": network.delay_penalty * math.fsum(quantity * lateness),
    }
    late = np.unique(service.customer[(lateness > 0) & (service.share > CHECK_TOLERANCE)])
    figures = {"late_customers": len(late), **_utilisation(service)}
    return Verdict(costs, found.violations, service.stats | figures)


def _freight(network: DelayNetwork, inbound: Floats) -> float:
    """The whole of a shipment pays the rate of the last step that it reaches."""
    used = inbound > 0
    reached = inbound[used, None] >= network.starts[used] * BREAKPOINT_FACTOR
    rate = network.rates[used][np.arange(len(reached)), reached.sum(axis=1) - 1]
    return math.fsum(rate * inbound[used])


def _utilisation(service: Service) -> dict[str, Any]:
    """The mean of load / capacity over the open sites whose capacity is finite and not 0."""
    shares = [
        row["load"] / row["capacity"] for row in service.stats["sites"] if row.get("capacity")
    ]
    return {"utilisation": math.fsum(shares) / len(shares)} if shares else {}
