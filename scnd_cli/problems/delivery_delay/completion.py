"""The completion of an assignment to a plan, with the cheapest levels and exact inbound flows."""

from collections.abc import Callable

import numpy as np

from scnd_cli.core.tables import Floats, Ints
from scnd_cli.core.tolerances import CHECK_TOLERANCE
from scnd_cli.families.network.facility_options import ROUNDING, at
from scnd_cli.problems.delivery_delay.arrays import Arrays
from scnd_cli.problems.delivery_delay.plans import DelayPlan, at_steps, loads, steps_reached
from scnd_cli.solving.kernels.transport import solve_transport

# Shipments lie on their steps if they can. Otherwise they draw on the checker's tolerance.
_TOLERANCES = ((1.0, 1.0), (1 - CHECK_TOLERANCE * (1 - 1e-6), ROUNDING))
_ROUND_OFF = 1e-12  # Of a load.


def complete_plan(
    data: Arrays, site: Ints, steps: Ints, check_clock: Callable[[], None] = lambda: None
) -> DelayPlan | None:
    """With the cheapest levels that hold the loads, and the cheapest flows that reach the steps."""
    load = loads(data, site)
    fixed = np.where(data.capacity * ROUNDING >= load[:, None], data.fixed, np.inf)
    if np.isinf(fixed.min(axis=1)).any() or np.isinf(at(data.unit_cost.T, site)).any():
        return None
    starts = np.where(steps > 0, at_steps(data.starts, steps), 0.0)
    for reach, stretch in _TOLERANCES:
        least, rates = starts * reach, at_steps(data.rates, steps)
        flow = _cheapest_flow(load, data.supply * stretch, least, rates, check_clock)
        if flow is not None:
            return DelayPlan(site.copy(), fixed.argmin(axis=1), flow)
    return None


def complete_from_flows(
    data: Arrays, site: Ints, flow: Floats, check_clock: Callable[[], None] = lambda: None
) -> DelayPlan | None:
    """From inexact flows, which may reach steps that no exact ones can."""
    for tolerance in (3 * CHECK_TOLERANCE, -3 * CHECK_TOLERANCE, -0.1):
        if plan := complete_plan(data, site, steps_reached(data, flow, tolerance), check_clock):
            return plan
    return complete_plan(data, site, np.zeros(flow.shape, np.int64), check_clock)


def complete_from_point(
    data: Arrays, lanes: tuple[Ints, ...], shares: Floats, steps: tuple[Ints, ...], flows: Floats
) -> DelayPlan | None:
    """From a solver's values, at lanes (site, customer) and at steps (site, supplier, step)."""
    site, flow = np.zeros(len(data.demand), np.int64), np.zeros(data.rates.shape[:2])
    site[lanes[1][shares > 0.5]] = lanes[0][shares > 0.5]
    np.add.at(flow, steps[:2], flows)
    return complete_from_flows(data, site, flow)


def _cheapest_flow(
    load: Floats, supply: Floats, least: Floats, rates: Floats, check_clock: Callable[[], None]
) -> Floats | None:
    """What the least quantities leave to decide is a transportation problem."""
    rest, room = load - least.sum(axis=1), supply - least.sum(axis=0)
    if (rest < -_ROUND_OFF * load).any() or (room < -_ROUND_OFF * supply).any():
        return None
    needy = rest > _ROUND_OFF * load
    cost = np.ascontiguousarray(rates[needy].T)
    total, transport = solve_transport(cost, rest[needy], room.clip(min=0), np.inf, check_clock)
    if total == np.inf:
        return None
    flow = least.copy()
    flow[needy] += transport.flow.T
    return flow
