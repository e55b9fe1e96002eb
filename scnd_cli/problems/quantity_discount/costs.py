"""The costs and capacities as all methods see them."""

import numpy as np

from scnd_cli.core.tables import Floats, Ints
from scnd_cli.problems.quantity_discount.instance import DiscountNetwork, Steps


def charges(steps: Steps) -> Floats:
    """K of each step: within it, a total Q costs K + price x Q, which is continuous."""
    charge = np.zeros(len(steps.price))
    for step in np.flatnonzero(steps.start > 0):
        discount = steps.price[step - 1] - steps.price[step]
        charge[step] = charge[step - 1] + discount * steps.start[step]
    return charge


def purchase_costs(steps: Steps, totals: Floats) -> Floats:
    """Of totals by period and supplier: the least of each supplier's lines."""
    lines = charges(steps) + steps.price * totals[:, steps.supplier]
    return np.minimum.reduceat(lines, np.flatnonzero(steps.start == 0), axis=1)


def opening_costs(network: DiscountNetwork) -> Floats:
    """By site and first period, operation included. A last column of zeros stands for never."""
    operated = np.arange(network.periods, -1, -1)
    costs = network.levels.fixed_cost[:, None] + np.outer(network.operating_cost, operated)
    return np.where(operated > 0, costs, 0.0)


def fixed_cost(costs: Floats, opening: Ints) -> float:
    """Of these first periods, given the `opening_costs`."""
    return float(costs[np.arange(len(opening)), opening].sum())


def capacities(network: DiscountNetwork) -> Floats:
    """By period and site: at most that period's demand, and 0 where no goods can pass."""
    usable = network.supplied & ~network.forced_closed
    most = network.demand.sum(axis=1)[:, None]
    return np.where(usable, np.minimum(network.levels.capacity, most), 0.0)
