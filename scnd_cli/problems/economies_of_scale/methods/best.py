"""The location search, with many short secants as each site's options.

They lie so close under the curve that they use up only a part of the gap tolerance. The search is
exact whatever they are, because it ends in whole assignments, which the checker prices.
"""

import numpy as np

from scnd_cli.core.method import Context, Toy
from scnd_cli.core.tables import Floats
from scnd_cli.families.location.best import Translation, best_method, site_tier
from scnd_cli.families.location.feasibility import refuse_infeasible
from scnd_cli.families.location.search.arrays import LocationArrays
from scnd_cli.problems.economies_of_scale.instance import ScaleNetwork
from scnd_cli.problems.economies_of_scale.secants import Secants, curve

_SHARE_OF_TOLERANCE = 0.3
_MOST_PIECES = 96


def _breakpoints(network: ScaleNetwork, tolerance: float) -> Floats:
    """Halve the piece that strays the furthest, relative to the least that its load can cost."""
    most = float(network.capacity.max())
    least = min(most, network.demand.min(initial=most))  # No load lies between 0 and this.
    sites, customers = map(np.arange, network.lane_costs.shape)
    rates = network.lane_costs.cheapest(1, customers, sites).cost[:, 0]
    rate = float(rates @ network.demand / network.demand.sum()) if network.customers else 0.0
    points = np.unique([least, most])
    while 1 < len(points) < _MOST_PIECES:
        middle, ends = (points[1:] + points[:-1]) / 2, curve(network, points)
        cost = curve(network, middle)
        whole = network.levels.fixed_cost.min() + cost + rate * middle
        stray = (cost - (ends[1:] + ends[:-1]) / 2) / np.where(whole, whole, 1)
        if stray.max() <= max(_SHARE_OF_TOLERANCE * tolerance, 1e-12):
            break
        worst = stray.argmax()
        points = np.insert(points, worst + 1, np.sqrt(points[worst] * points[worst + 1]))
    return points


def translate(network: ScaleNetwork, context: Context) -> list[Translation]:
    refuse_infeasible(network)
    points = _breakpoints(network, context.limits.gap_tolerance)
    own = [
        np.array([0, *points[(points > 0) & (points < most)], most]) for most in network.capacity
    ]
    secants = Secants.of(network, own)
    sites = site_tier(network, secants.levels)
    data = LocationArrays(network.demand, sites, single_source=True, exact=False)
    return [(data, secants.write, secants.read)]


METHOD = best_method(translate, Toy("pallet-concave", {"customers": 4, "sites": 3}))
