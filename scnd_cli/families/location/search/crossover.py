"""Partition crossover: the best mixture of two single-source assignments.

The customers on whom the two differ join sites into groups. Each group can follow either
assignment, whatever the others do, as long as the count of open sites allows it.
"""

import numpy as np

from scnd_cli.core.tables import Ints
from scnd_cli.families.location.search.arrays import LocationArrays


def best_mixture(data: LocationArrays, first: Ints, second: Ints) -> Ints:
    """For sites with one option. It opens no more of them than `first` may."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    options, sites = data.options, len(data.sites)
    links = coo_array((np.ones(len(first)), (first, second)), shape=(sites, sites))
    groups, group = connected_components(links, directed=False)
    costs, counts = [], []
    for site in (first, second):
        is_open = (np.bincount(site, minlength=sites) > 0) | ~options.allowed[:, 0]
        rate = data.costs.at(site, data.customers) + options.unit[site, 1]
        fixed = np.bincount(group, is_open * options.fixed[:, 1], groups)
        costs.append(fixed + np.bincount(group[site], rate * data.demand, groups))
        counts.append(np.bincount(group[is_open], minlength=groups))
    change, opened = costs[1] - costs[0], counts[1] - counts[0]
    best: dict[int, tuple[float, list[int]]] = {0: (0.0, [])}  # By the change in open sites.
    for one in np.flatnonzero((change < 0) | (opened < 0)).tolist():
        for count, (total, taken) in list(best.items()):
            if total + change[one] < best.get(count + opened[one], (np.inf,))[0]:
                best[count + opened[one]] = total + change[one], [*taken, one]
    room = options.most - counts[0].sum()
    taken = min(entry for count, entry in best.items() if count <= room)[1]
    return np.where(np.isin(group[first], taken), second, first)
