"""The fixed-charge form of an instance: each price step is a line, with a charge and a price.

A concave schedule is the least of its steps' lines. So the cost is the same if any site may buy on
any line, and a line that is used in a period costs its charge. Then no site needs two lines.
"""

from typing import NamedTuple

import numpy as np

from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.core.tolerances import CAPACITY_FACTOR
from scnd_cli.problems.quantity_discount.costs import capacities, charges, opening_costs
from scnd_cli.problems.quantity_discount.instance import DiscountNetwork

_MARGIN = 1 + 1e-9  # So that round-off never makes a cut exclude sites that just cover demand.


class FixedChargeModel(NamedTuple):
    """An instance in lines and offers. An offer is a line at one site.

    Line 0 is each site's cheapest list price, at no charge.
    """

    demand: Floats  # By period and customer.
    required: Floats  # The open capacity that each period needs, given the checker's allowance.
    cost: Floats  # Outbound, by site and customer.
    capacity: Floats  # By period and site, as stated.
    opening: Floats  # By site and first period, of which the last is never.
    charge: Floats  # By line.
    landed: Floats  # Price and inbound cost, by line and site; infinite where it is no offer.
    supplier: Ints  # By line and site.
    worthwhile: Bools  # By period and line.
    first_offer: Ints  # By site, and one more. A site's offers go from cheap to dear.
    line: Ints  # By offer.
    site: Ints
    price: Floats


def make_model(network: DiscountNetwork) -> FixedChargeModel:
    steps, capacity = network.steps, capacities(network)
    charge = charges(steps)
    landed = steps.price[:, None] + network.inbound[steps.supplier]
    free = np.flatnonzero(charge == 0)
    listed = landed[free].min(axis=0)
    saving = np.subtract(listed, landed, out=np.zeros(landed.shape), where=landed < listed)
    saving *= capacity.any(axis=0)
    most = _most_saved(saving, capacity * CAPACITY_FACTOR, network.demand.sum(axis=1))
    worthwhile = most > charge
    kept = _undominated(np.flatnonzero(worthwhile.any(axis=0)), charge, saving, landed)
    prices = np.vstack([np.where(network.supplied, listed, 0.0), landed[kept]])
    prices[1:][saving[kept] == 0] = np.inf
    line, site = np.nonzero(np.isfinite(prices))
    order = np.lexsort((prices[line, site], site))
    line, site = line[order], site[order]
    return FixedChargeModel(
        demand=network.demand,
        required=_required(network.demand.sum(axis=1), capacity),
        cost=network.outbound,
        capacity=capacity,
        opening=opening_costs(network),
        charge=np.append(0.0, charge[kept]),
        landed=prices,
        supplier=steps.supplier[
            np.vstack([free[landed[free].argmin(axis=0)], np.tile(kept[:, None], len(listed))])
        ],
        worthwhile=np.ascontiguousarray(np.insert(worthwhile[:, kept], 0, True, axis=1)),
        first_offer=np.searchsorted(site, np.arange(len(listed) + 1)),
        line=line,
        site=site,
        price=prices[line, site],
    )


def _required(totals: Floats, capacity: Floats) -> Floats:
    """Whole capacities have whole sums, so for them it is rounded up, short of a margin."""
    least = totals / CAPACITY_FACTOR
    if (capacity == capacity.round()).all():
        return np.maximum(least, np.ceil(least) / _MARGIN)
    return least


def _most_saved(saving: Floats, capacity: Floats, totals: Floats) -> Floats:
    """By period and line: with all demand sent through the sites at which it saves the most."""
    order = np.argsort(-saving, axis=1, kind="stable")
    rates = np.take_along_axis(saving, order, axis=1)
    filled = (
        np.minimum(own[order].cumsum(axis=1), total)
        for own, total in zip(capacity, totals, strict=True)
    )
    return np.array([(np.diff(one, axis=1, prepend=0) * rates).sum(axis=1) for one in filled])


def _undominated(lines: Ints, charge: Floats, saving: Floats, landed: Floats) -> Ints:
    """Without those that another matches at every site, for no higher a charge.

    Prices are compared, as savings on a huge list price have lost their last digits.
    """
    kept: list[int] = []
    for line in lines[np.lexsort((-saving[lines].sum(axis=1), charge[lines]))].tolist():
        sites = np.flatnonzero(saving[line])
        others = landed[np.ix_(np.array(kept, dtype=np.int64), sites)]
        if not (others <= landed[line, sites]).all(axis=1).any():
            kept.append(line)
    return np.array(kept, dtype=np.int64)
