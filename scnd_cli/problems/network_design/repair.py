"""The repair of a solver's nearly feasible flows, so that demands and balances hold exactly."""

import numpy as np

from scnd_cli.core.tables import Floats
from scnd_cli.problems.network_design.network import CLOSED, DesignNetwork
from scnd_cli.problems.network_design.plan import Plan, Shipments

_NOISE = 1e-10  # Of a demand, or of what a site ships.
_SHORTFALL = 1e-9  # Of a demand that may go unmet: less is made up.
_ECHELONS = 6  # The most through which a correction is passed up.


def repaired(network: DesignNetwork, plan: Plan) -> Plan:
    """Flows at closed sites go, and the others are scaled to fit. The result needs checking."""
    is_open, (_, out, moved) = plan.design != CLOSED, plan
    demand = network.demand[out.period, out.scenario, out.product, out.destination]
    out = out.where(is_open[out.period, out.origin] & (out.quantity > _NOISE * demand))
    got = out.totals(network.demand.shape, out.product, out.destination)
    full = (network.firm_demand > 0) | (got > network.demand * (1 - _SHORTFALL))
    factor = _ratio(np.where(full, network.demand, got), got)
    out = _scaled(out, factor[out.period, out.scenario, out.product, out.destination])
    moved = moved.where(
        is_open[moved.period, moved.origin] & is_open[moved.period, moved.destination]
    )
    return Plan(plan.design, out, _balanced(network, out, moved))


def _balanced(network: DesignNetwork, out: Shipments, moved: Shipments) -> Shipments:
    """What each site receives is scaled, so that it makes neither less than 0 nor too much."""
    shape = (*network.block_weight.shape, *network.production_cost.shape)
    delivered = out.totals(shape, out.origin, out.product)
    for _ in range(_ECHELONS):
        shipped = delivered + moved.totals(shape, moved.origin, moved.product)
        into = moved.period, moved.scenario, moved.destination, moved.product
        got = moved.totals(shape, moved.destination, moved.product)
        factor = _ratio(np.clip(got, shipped - network.production_capacity, shipped), got)[into]
        moved = _scaled(moved, factor)
        moved = moved.where(moved.quantity > _NOISE * shipped[into])
        if (factor == 1).all():
            break
    return moved


def _ratio(wanted: Floats, got: Floats) -> Floats:
    return np.divide(wanted, got, out=np.ones(got.shape), where=got > 0)


def _scaled(flows: Shipments, factor: Floats) -> Shipments:
    return flows._replace(quantity=flows.quantity * factor)
