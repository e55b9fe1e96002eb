"""The completion of an assignment to a plan, with the cheapest levels and exact inbound flows."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from scnd_cli.core.tables import Floats, Ints
from scnd_cli.core.tolerances import (
    BREAKPOINT_FACTOR,
    CAPACITY_FACTOR,
    CHECK_TOLERANCE,
    ROUND_OFF,
    worth_easing,
)
from scnd_cli.families.network.facility_options import at
from scnd_cli.problems.delivery_delay.arrays import Arrays
from scnd_cli.problems.delivery_delay.plans import (
    DelayPlan,
    at_steps,
    loads,
    plan_cost,
    steps_reached,
)
from scnd_cli.solving.kernels.transport import solve_transport

# The shares of a breakpoint that are tried in turn as reaching it, where flows are inexact.
_READINGS = 1 - 3 * CHECK_TOLERANCE, 1 + 3 * CHECK_TOLERANCE, 1.1

_Places = tuple[Ints, ...]


@dataclass(frozen=True)
class PlanCompleter:
    """The maker of exact plans, which alone decides whether a shipment can reach a step.

    Shipments keep to the stated breakpoints and capacities, unless the gap tolerance needs more.
    """

    data: Arrays
    gap_tolerance: float = 0.0
    check_clock: Callable[[], None] = lambda: None

    def at_steps(self, site: Ints, steps: Ints) -> DelayPlan | None:
        """With the cheapest flows that reach these steps."""
        stretched = self.relaxed(site, steps, steps)
        if stretched is None:
            return None
        cost, stated = plan_cost(self.data, stretched), self.relaxed(site, steps, steps, 1.0)
        if stated and worth_easing(plan_cost(self.data, stated), cost, self.gap_tolerance):
            return stated
        return stretched

    def from_flows(self, site: Ints, flow: Floats) -> DelayPlan | None:
        """From inexact flows, which may reach steps that no exact ones can."""
        for factor in _READINGS:
            if plan := self.at_steps(site, steps_reached(self.data, flow, factor)):
                return plan
        return self.at_steps(site, np.zeros(flow.shape, np.int64))

    def from_point(
        self, lanes: _Places, shares: Floats, steps: _Places, reaches: Floats, flows: Floats
    ) -> DelayPlan | None:
        """From a solver's values at lanes (site, customer) and steps (site, supplier, step)."""
        site, flow = np.zeros(len(self.data.demand), np.int64), np.zeros(self.data.rates.shape[:2])
        site[lanes[1][shares > 0.5]] = lanes[0][shares > 0.5]
        chosen = np.zeros(flow.shape, np.int64)
        np.maximum.at(chosen, steps[:2], steps[2] * (reaches > 0.5))
        np.add.at(flow, steps[:2], flows)
        return self.at_steps(site, chosen) or self.from_flows(site, flow)

    def relaxed(
        self, site: Ints, lowest: Ints, highest: Ints, allowance: float = CAPACITY_FACTOR
    ) -> DelayPlan | None:
        """The cheapest plan if lanes must reach their lowest steps, but pay as at their highest."""
        data, load = self.data, loads(self.data, site)
        fixed = np.where(data.capacity * CAPACITY_FACTOR >= load[:, None], data.fixed, np.inf)
        if np.isinf(fixed.min(axis=1)).any() or np.isinf(at(data.unit_cost.T, site)).any():
            return None
        starts = np.where(lowest > 0, at_steps(data.starts, lowest), 0.0)
        rates = at_steps(data.rates, highest)
        flow = self._cheapest_flow(load, data.supply * allowance, starts / allowance, rates)
        if flow is None:
            return None
        flow = np.maximum(flow, starts * BREAKPOINT_FACTOR)  # By a hair, to the checker's edge.
        return DelayPlan(site.copy(), fixed.argmin(axis=1), flow)

    def _cheapest_flow(
        self, load: Floats, supply: Floats, least: Floats, rates: Floats
    ) -> Floats | None:
        """What the least quantities leave to decide is a transportation problem."""
        rest, room = load - least.sum(axis=1), supply - least.sum(axis=0)
        if (rest < -ROUND_OFF * load).any() or (room < -ROUND_OFF * supply).any():
            return None
        needy, room = rest > ROUND_OFF * load, room.clip(min=0)
        cost = np.ascontiguousarray(rates[needy].T)
        total, transport = solve_transport(cost, rest[needy], room, np.inf, self.check_clock)
        if total == np.inf:
            return None
        flow = least.copy()
        flow[needy] += transport.flow.T
        return flow
