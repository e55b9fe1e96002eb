"""A plan, which is a solution as arrays, and its translation to solution tables and back."""

from typing import NamedTuple

import numpy as np

from scnd_cli.core.problem import Solution
from scnd_cli.core.tables import Floats, Ints
from scnd_cli.core.tolerances import BREAKPOINT_FACTOR
from scnd_cli.families.location.design import Design
from scnd_cli.families.location.solutions import read_service, write_inbound, write_service
from scnd_cli.families.network.facility_options import at
from scnd_cli.problems.delivery_delay.arrays import Arrays
from scnd_cli.problems.delivery_delay.instance import DelayNetwork


class DelayPlan(NamedTuple):
    """The assignment, the levels and the inbound flows."""

    site: Ints  # Of each customer.
    option: Ints  # Of each site.
    flow: Floats  # By site and supplier.


def loads(data: Arrays, site: Ints) -> Floats:
    return np.bincount(site, data.demand, len(data.capacity)).astype(float)


def steps_reached(data: Arrays, flow: Floats, factor: float = BREAKPOINT_FACTOR) -> Ints:
    """By site and supplier; 0 on a forbidden lane."""
    reached = flow[:, :, None] >= data.starts * factor
    return np.maximum(reached.sum(axis=2, dtype=np.int64) - 1, 0)  # type: ignore[no-any-return]


def at_steps(values: Floats, steps: Ints) -> Floats:
    return np.take_along_axis(values, steps[:, :, None], axis=2)[:, :, 0]


def plan_cost(data: Arrays, plan: DelayPlan, steps: Ints | None = None) -> float:
    """At the rates of these steps, or by default of those that the shipments reach."""
    used, steps = plan.flow > 0, steps_reached(data, plan.flow) if steps is None else steps
    inbound = plan.flow[used] @ at_steps(data.rates, steps)[used]
    outbound = data.demand @ at(data.unit_cost.T, plan.site)
    return float(at(data.fixed, plan.option).sum() + inbound + outbound)


def write_plan(network: DelayNetwork, data: Arrays, plan: DelayPlan) -> Solution:
    count, opened = len(plan.site), np.flatnonzero(plan.option)
    levels = data.level[opened, plan.option[opened]]
    design = Design(levels=levels, site=plan.site, customer=np.arange(count), share=np.ones(count))
    inbound = write_inbound(network.suppliers, network.sites, plan.flow.T.clip(min=0))
    return write_service(network, design) | {"inbound": inbound}


def read_plan(network: DelayNetwork, data: Arrays, solution: Solution) -> DelayPlan:
    """From the tables of a feasible solution, such as a warm start."""
    design = read_service(network, solution)
    site, taken = np.zeros(len(data.demand), np.int64), design.share > 0.5
    site[design.customer[taken]] = design.site[taken]
    flow = np.zeros(data.rates.shape[:2])
    for row in solution["inbound"]:
        lane = network.sites.index(row["site"]), network.suppliers.index(row["supplier"])
        flow[lane] += row["quantity"]
    flow[np.isinf(data.rates[:, :, 0]) | (flow < 0)] = 0.0
    option = np.isin(data.level, design.levels).argmax(axis=1)
    option[site] = option[site].clip(min=1)  # A dominated level may be missing from `data`.
    return DelayPlan(site, option, flow)
