"""The arrays that the methods work on: an instance, and a plan for it."""

from typing import NamedTuple

import numpy as np

from scnd_cli.core.problem import Solution
from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.families.location.design import Design
from scnd_cli.families.location.solutions import read_service, write_service
from scnd_cli.problems.location_inventory.feasibility import lacks_home_lane, refuse_infeasible
from scnd_cli.problems.location_inventory.instance import InventoryNetwork

ANY_NUMBER = -1  # Of open sites.
NONE = -1  # In place of a site or a customer.


class InventoryData(NamedTuple):
    """An instance as arrays of costs, which kernels can read.

    A customer's moments are its mean demand for each item, then its variance for each item. A
    site's stock costs a weighted sum of the square roots of its pooled moments.
    """

    lane_cost: Floats  # For all that a customer needs, by site and customer; may be infinite.
    fixed_cost: Floats
    home: Ints
    moments: Floats
    weight: Floats  # By site and moment.
    surcharge: Floats  # What being the base item adds to the weight of a mean, by site and item.
    order_ratio: Floats  # a / c, by site and item. The base item has the least per unit of demand.
    may_open: Bools
    must_open: Bools
    open_sites: int


class InventoryPlan(NamedTuple):
    """A solution: the open sites, and which of them serves each customer."""

    sites: Ints  # The thesis's heuristics take clusters in this order.
    serving: Ints


def translate(network: InventoryNetwork) -> InventoryData:
    """The network as arrays. Raises Infeasible where that needs no search."""
    items, minor = network.items, network.item_order_cost
    shipped = network.transport_weight * (network.mean @ items.shipping_factor)
    cycle = np.sqrt(2 * items.holding_cost * minor)
    safety = np.sqrt(network.lead_time)[:, None] * items.holding_cost * items.safety_factor
    with np.errstate(all="ignore"):
        order_ratio = np.where(items.unit_value > 0, minor / items.unit_value, np.inf)
    refuse_infeasible(network)
    may_open = network.buildable & ~lacks_home_lane(network)
    return InventoryData(
        lane_cost=_times(np.where(may_open[:, None], network.unit_cost, np.inf), shipped),
        fixed_cost=network.levels.fixed_cost,
        home=network.home,
        moments=np.hstack([network.mean, network.variance]),
        weight=np.hstack([cycle, safety]),
        surcharge=np.sqrt(2 * items.holding_cost * (minor + network.order_cost[:, None])) - cycle,
        order_ratio=order_ratio,
        may_open=may_open,
        must_open=network.forced_open,
        open_sites=ANY_NUMBER if network.open_sites is None else network.open_sites,
    )


def outbound_only(network: InventoryNetwork, data: InventoryData) -> InventoryData:
    """The same choices, at the costs of the p-median problem: outbound, for all items alike."""
    unit_cost = np.where(np.isinf(data.lane_cost), np.inf, network.outbound.cost)
    return data._replace(
        lane_cost=_times(unit_cost, network.demand),
        fixed_cost=np.zeros_like(data.fixed_cost),
        moments=network.demand[:, None] * [1.0, 0.0],
        weight=np.zeros((len(data.fixed_cost), 2)),
        surcharge=np.zeros((len(data.fixed_cost), 1)),
        order_ratio=np.ones((len(data.fixed_cost), 1)),
    )


def _times(unit_cost: Floats, quantity: Floats) -> Floats:
    """In place. A forbidden lane stays so at a quantity of 0."""
    return np.multiply(unit_cost, quantity, out=unit_cost, where=np.isfinite(unit_cost))


def write_plan(network: InventoryNetwork, plan: InventoryPlan) -> Solution:
    customers = np.arange(len(plan.serving))
    shares = np.ones(len(customers))
    design = Design(levels=plan.sites, site=plan.serving, customer=customers, share=shares)
    return write_service(network, design)


def read_plan(network: InventoryNetwork, solution: Solution) -> InventoryPlan:
    """From a feasible solution, such as a warm start."""
    design = read_service(network, solution)
    serving, used = np.zeros(len(network.customers), dtype=np.int64), design.share > 0.5
    serving[design.customer[used]] = design.site[used]
    return InventoryPlan(design.levels, serving)
