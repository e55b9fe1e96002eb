"""Makes an exact plan of an assignment and of the steps that its inbound lanes are to reach."""

from collections.abc import Callable

import numpy as np

from scnd_cli.core.problem import CHECK_TOLERANCE
from scnd_cli.core.tables import Floats, Ints
from scnd_cli.families.network.facility_options import ROUNDING
from scnd_cli.problems.delivery_delay.arrays import Arrays
from scnd_cli.problems.delivery_delay.plans import Plan, at_steps, loads, steps_reached
from scnd_cli.solving.kernels.transport import solve_transport

# Shipments lie on their steps if they can. Otherwise they draw on the checker's tolerance.
_EASINGS = ((1.0, 1.0), (1 - CHECK_TOLERANCE * (1 - 1e-6), ROUNDING))
_DUST = 1e-12  # Of a load.


def warm_up() -> None:
    solve_transport(np.ones((1, 1)), np.ones(1), np.ones(1))


def settle(
    data: Arrays, site: Ints, steps: Ints, check_clock: Callable[[], None] = lambda: None
) -> Plan | None:
    """With the cheapest levels that hold the loads, and the cheapest flows that reach the steps."""
    load = loads(data, site)
    fixed = np.where(data.capacity * ROUNDING >= load[:, None], data.fixed, np.inf)
    if np.isinf(fixed.min(axis=1)).any() or not _lanes_exist(data, site):
        return None
    starts = np.where(steps > 0, at_steps(data.starts, steps), 0.0)
    for reach, stretch in _EASINGS:
        least, rates = starts * reach, at_steps(data.rates, steps)
        flow = _cheapest_flow(load, data.supply * stretch, least, rates, check_clock)
        if flow is not None:
            return Plan(site.copy(), fixed.argmin(axis=1), flow)
    return None


def settle_point(
    data: Arrays, site: Ints, flow: Floats, check_clock: Callable[[], None] = lambda: None
) -> Plan | None:
    """From inexact flows, which may reach steps that no exact ones can."""
    for tolerance in (3 * CHECK_TOLERANCE, -3 * CHECK_TOLERANCE, -0.1):
        if plan := settle(data, site, steps_reached(data, flow, tolerance), check_clock):
            return plan
    return settle(data, site, np.zeros(flow.shape, np.int64), check_clock)


def plan_cost(data: Arrays, plan: Plan) -> float:
    used = plan.flow > 0
    inbound = plan.flow[used] @ at_steps(data.rates, steps_reached(data, plan.flow))[used]
    outbound = data.demand @ data.unit_cost[plan.site, np.arange(len(plan.site))]
    return float(data.fixed[np.arange(len(plan.option)), plan.option].sum() + inbound + outbound)


def _lanes_exist(data: Arrays, site: Ints) -> bool:
    return bool(np.isfinite(data.unit_cost[site, np.arange(len(site))]).all())


def _cheapest_flow(
    load: Floats, supply: Floats, least: Floats, rates: Floats, check_clock: Callable[[], None]
) -> Floats | None:
    """What the least quantities leave to decide is a transportation problem."""
    rest, room = load - least.sum(axis=1), supply - least.sum(axis=0)
    if (rest < -_DUST * load).any() or (room < -_DUST * supply).any():
        return None
    needy = rest > _DUST * load
    cost = np.ascontiguousarray(rates[needy].T)
    total, transport = solve_transport(cost, rest[needy], room.clip(min=0), np.inf, check_clock)
    if total == np.inf:
        return None
    flow = least.copy()
    flow[needy] += transport.flow.T
    return flow
