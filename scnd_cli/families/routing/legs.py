"""The legs between customers and depots: a matrix, or computed from coordinates on demand."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from scnd_cli.core.input_limits import PAIRS, PLACES
from scnd_cli.core.slabs import slabs
from scnd_cli.core.tables import Floats, Ints
from scnd_cli.families.network.metric import Metric

MOST_TABULATED = 1200  # Customers or depots. Above it, legs from coordinates are computed.
# The most by which rounding shortens a leg. Even rounding up ignores the tenth decimal.
_SHORTENING = {"none": 0.0, "up": 1e-9, "nearest": 0.5, "down": 1.0}


@dataclass(frozen=True)
class ComputedLegs:
    """The legs of a large instance with coordinates. `legs[tails, heads]` reads as a matrix does.

    The metric's origins and destinations are the same places: the customers, then the depots.
    """

    metric: Metric
    customers: int

    def __len__(self) -> int:
        return len(self.metric.origins)

    def __getitem__(self, ends: tuple[Any, Any]) -> Floats:
        return self.metric.pairs(*ends)

    def matrix(self) -> Floats:
        """No route runs between two depots, so that block is 0."""
        check_legs(customers=self.customers, sites=len(self) - self.customers)
        matrix = self.metric.matrix()
        matrix[self.customers :, self.customers :] = 0.0
        return matrix

    def among(self, places: Ints) -> "ComputedLegs":
        """Of some customers, followed by some depots."""
        points, customers = self.metric.origins[places], int((places < self.customers).sum())
        return ComputedLegs(replace(self.metric, origins=points, destinations=points), customers)

    @property
    def shortening(self) -> float:
        return _SHORTENING[self.metric.rounding]

    @property
    def longest(self) -> float:
        """No leg is longer."""
        return 2 * float(self[0, np.arange(len(self))].max() + 2 * self.shortening)

    def nearest(
        self, places: Ints, others: Ints, count: int, check_clock: Callable[[], None] = lambda: None
    ) -> tuple[Ints, Floats]:
        """For each place, a row of the nearest `others` by position, and their unrounded distances.

        Where there are fewer others than `count`, the rows end in -1 at an infinite distance.
        """
        from scipy.spatial import KDTree  # Late, as loading and checking have no use for it.

        tree, straight = KDTree(self._vectors[others]), replace(self.metric, rounding="none")
        found, apart = np.empty((len(places), count), np.int64), np.empty((len(places), count))
        for rows in slabs(*found.shape):
            check_clock()
            own = tree.query(self._vectors[places[rows]], count)[1].reshape(-1, count)
            found[rows] = own = np.where(own < len(others), own, -1)
            apart[rows] = np.where(own < 0, np.inf, straight.pairs(places[rows, None], others[own]))
        return found, apart

    @cached_property
    def _vectors(self) -> Floats:
        return self.metric.vectors()[0]


Legs = Floats | ComputedLegs


def is_large(customers: int, depots: int) -> bool:
    return max(customers, depots) > MOST_TABULATED


def legs_among(legs: Legs, places: Ints) -> Legs:
    """Of all customers and some depots; as a matrix, if that leaves few places."""
    if isinstance(legs, ComputedLegs):
        legs = legs.among(places)
        return legs if is_large(legs.customers, len(legs) - legs.customers) else legs.matrix()
    return legs if len(places) == len(legs) else legs[np.ix_(places, places)]


def as_matrix(legs: Legs) -> Floats:
    return legs.matrix() if isinstance(legs, ComputedLegs) else legs


def check_legs(**counts: int) -> None:
    """Refuse too many places of one kind, as the matrix of legs has a cell for each two."""
    for kind, count in counts.items():
        PAIRS.check(count**2, f"the legs between {count:,} {kind} count as")


def check_places(**counts: int) -> None:
    """Refuse more places of one kind than the search takes without that matrix."""
    for kind, count in counts.items():
        PLACES.check(count, f"the {kind} are")
