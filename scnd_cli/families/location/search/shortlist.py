"""Interchange on shortlists of sites, for large instances in which few sites open."""

from collections.abc import Callable

import numpy as np

from scnd_cli.core.tables import Ints
from scnd_cli.families.location.search.arrays import LocationArrays
from scnd_cli.families.location.search.kernels.interchange import interchange

_MOST_CELLS = 4_000_000  # Of a shortlist's matrix.
_MOST_OPEN = 60  # With more, regions do better.
_FEWEST_PER_OPEN = 3  # Sites on the shortlist.
_MOST_ROUNDS = 6


def local_optimum(
    data: LocationArrays, start: Ints, rng: np.random.Generator, check_clock: Callable[[], None]
) -> Ints:
    """A configuration that is no dearer than `start`, where no capacity binds."""
    if data.costs.matrix is not None:
        return interchange(data.costs.matrix, data.demand, data.options, start, check_clock)
    size = _MOST_CELLS // len(data.demand)
    for _ in range(_MOST_ROUNDS):
        if not 0 < np.count_nonzero(start) <= min(_MOST_OPEN, size // _FEWEST_PER_OPEN):
            break
        sites = _shortlist(data, start, size, rng)
        own = data.options.subset(sites)
        check_clock()
        found = interchange(data.costs.rows(sites), data.demand, own, start[sites], check_clock)
        if (found == start[sites]).all():
            break
        start = np.zeros_like(start)
        start[sites] = found
    return start


def _shortlist(
    data: LocationArrays, configuration: Ints, size: int, rng: np.random.Generator
) -> Ints:
    """The open sites; their neighbours, which fill half of the list; and others at random."""
    opened, usable = np.flatnonzero(configuration), data.sites[data.largest_options() > 0]
    centres = data.costs.rows(opened).argmin(axis=1)
    neighbours = data.costs.cheapest(size // (2 * len(opened)), centres, usable).site
    rank = rng.random(len(data.sites))
    rank[neighbours] -= 1
    rank[opened] = -2
    return np.sort(usable[np.argsort(rank[usable])[:size]])
