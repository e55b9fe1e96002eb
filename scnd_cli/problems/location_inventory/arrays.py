"""An instance as the methods see it, and their decisions as arrays."""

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


class Model(NamedTuple):
    """A site's stock costs a weighted sum of the square roots of its pooled sizes.

    A customer's sizes are its mean for each item, then its variance for each item.
    """

    lane: Floats  # Of shipping all that a customer needs, by site and customer; may be infinite.
    fixed: Floats
    home: Ints
    size: Floats
    weight: Floats  # By site and size.
    surcharge: Floats  # What being the base item adds to the weight of a mean, by site and item.
    rank: Floats  # a / c, by site and item. The base item has the least rank per unit of demand.
    may_open: Bools
    must_open: Bools
    open_sites: int


class Plan(NamedTuple):
    sites: Ints  # Those that are open. The thesis's heuristics take clusters in this order.
    serving: Ints  # The site of each customer.

    def copy(self) -> "Plan":
        return Plan(self.sites.copy(), self.serving.copy())


def empty_plan() -> Plan:
    return Plan(*np.zeros((2, 0), dtype=np.int64))


def translate(network: InventoryNetwork) -> Model:
    """Raises Infeasible where that needs no search."""
    items, minor = network.items, network.item_order_cost
    shipped = network.transport_weight * (network.mean @ items.shipping_factor)
    cycle = np.sqrt(2 * items.holding_cost * minor)
    safety = np.sqrt(network.lead_time)[:, None] * items.holding_cost * items.safety_factor
    with np.errstate(all="ignore"):
        rank = np.where(items.unit_value > 0, minor / items.unit_value, np.inf)
    refuse_infeasible(network)
    may_open = network.buildable & ~lacks_home_lane(network)
    return Model(
        lane=_times(np.where(may_open[:, None], network.unit_cost, np.inf), shipped),
        fixed=network.levels.fixed_cost,
        home=network.home,
        size=np.hstack([network.mean, network.variance]),
        weight=np.hstack([cycle, safety]),
        surcharge=np.sqrt(2 * items.holding_cost * (minor + network.order_cost[:, None])) - cycle,
        rank=rank,
        may_open=may_open,
        must_open=network.forced_open,
        open_sites=ANY_NUMBER if network.open_sites is None else network.open_sites,
    )


def outbound_only(network: InventoryNetwork, model: Model) -> Model:
    """The same choices, at the costs of the p-median problem: outbound, for all items alike."""
    return model._replace(
        lane=_times(np.where(np.isinf(model.lane), np.inf, network.outbound.cost), network.demand),
        fixed=np.zeros_like(model.fixed),
        size=network.demand[:, None] * [1.0, 0.0],
        weight=np.zeros((len(model.fixed), 2)),
        surcharge=np.zeros((len(model.fixed), 1)),
        rank=np.ones((len(model.fixed), 1)),
    )


def toy() -> Model:
    """Three towns in a row, with one item, on which to compile the kernels."""
    ones = np.ones((3, 1))
    return Model(
        lane=np.abs(np.arange(3.0) - np.arange(3.0)[:, None]),
        fixed=np.ones(3),
        home=np.arange(3),
        size=np.ones((3, 2)),
        weight=np.ones((3, 2)),
        surcharge=ones,
        rank=ones,
        may_open=np.ones(3, dtype=bool),
        must_open=np.zeros(3, dtype=bool),
        open_sites=ANY_NUMBER,
    )


def _times(unit_cost: Floats, quantity: Floats) -> Floats:
    """In place. A forbidden lane stays so at a quantity of 0."""
    return np.multiply(unit_cost, quantity, out=unit_cost, where=np.isfinite(unit_cost))


def write_plan(network: InventoryNetwork, plan: Plan) -> Solution:
    customers = np.arange(len(plan.serving))
    shares = np.ones(len(customers))
    design = Design(levels=plan.sites, site=plan.serving, customer=customers, share=shares)
    return write_service(network, design)


def read_plan(network: InventoryNetwork, solution: Solution) -> Plan:
    """From a feasible solution, such as a warm start."""
    design = read_service(network, solution)
    serving, whole = np.zeros(len(network.customers), dtype=np.int64), design.share > 0.5
    serving[design.customer[whole]] = design.site[whole]
    return Plan(design.levels, serving)
