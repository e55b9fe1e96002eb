"""Near lanes: where many sites open, the relaxation needs only each customer's cheapest few.

A customer's price is held at or below the cost of the first lane that is left out. No site would
then gain by such a lane, so the bound is that of the whole instance. A customer whose price reaches
this ceiling gets twice the lanes.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scnd_cli.core.slabs import slabs
from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.families.location.costs import LaneCosts

_TYPICAL_RANK = 0.7  # Of the lane that costs about a customer's price, in sites per open site.
_LANES_PER_RANK = 3
_DENSE = 5  # With more than one lane in so many, a whole matrix is as quick and no larger.
_MOST_MATRIX_CELLS = 40_000_000
_MOST_LANES = 16_000_000  # Then the ceilings stay, and may weaken the bound.
_MOST_BINARY_LANES = 6_000_000  # Where nodes keep track of each lane.


class LaneRows(NamedTuple):
    """Lanes in order of site, and then of customer."""

    start: Ints  # Of each site's lanes, and then the end of the last.
    customer: NDArray[np.uint32]
    cost: Floats  # Per unit; may be infinite.

    @classmethod
    def of_matrix(cls, cost: Floats) -> "LaneRows":
        sites, customers = cost.shape
        customer = np.tile(np.arange(customers, dtype=np.uint32), sites)
        return cls(customers * np.arange(sites + 1), customer, cost.ravel())

    @classmethod
    def of_lanes(cls, site: Ints, customer: Ints, cost: Floats, sites: int) -> "LaneRows":
        """From lanes that are in order already."""
        return cls(np.searchsorted(site, np.arange(sites + 1)), customer.astype(np.uint32), cost)


@dataclass(frozen=True, eq=False)
class NearLanes:
    """Every lane that costs less than its customer's `beyond`."""

    rows: LaneRows
    beyond: Floats
    count: Ints  # By customer: the lanes that were asked for. Ties may leave fewer.

    @classmethod
    def every(cls, costs: LaneCosts) -> "NearLanes":
        sites, customers = costs.shape
        cost = costs.rows(np.arange(sites)) if costs.matrix is None else costs.matrix
        return cls(LaneRows.of_matrix(cost), np.full(customers, np.inf), np.full(customers, sites))

    @cached_property
    def site(self) -> Ints:
        return np.repeat(np.arange(len(self.rows.start) - 1), np.diff(self.rows.start))

    @cached_property
    def finite(self) -> Bools:
        return np.isfinite(self.rows.cost)

    def can_widen(self, customers: Bools, *, binary: bool) -> bool:
        most = _MOST_BINARY_LANES if binary else _MOST_LANES
        return bool(customers.any() and self.count @ (1 + customers) <= most)

    def widened(
        self, costs: LaneCosts, customers: Bools, check_clock: Callable[[], None]
    ) -> "NearLanes":
        """With twice the lanes for these customers."""
        sites, width = np.arange(costs.shape[0]), costs.shape[1]
        beyond, count = self.beyond.copy(), np.where(customers, 2 * self.count, self.count)
        most = _MOST_BINARY_LANES if len(self.rows.cost) else _MOST_MATRIX_CELLS
        if len(sites) * width <= min(most, _DENSE * count.sum()):
            return NearLanes.every(costs)
        keys, cost = [self.site * width + self.rows.customer], [self.rows.cost]
        for size in np.unique(count[customers]).tolist():
            group = np.flatnonzero(customers & (count == size))
            for own in (group[part] for part in slabs(len(group), size // 2)):
                check_clock()
                found = costs.cheapest(size, own, sites)
                beyond[own] = np.maximum(found.beyond, self.beyond[own])
                new = (found.cost >= self.beyond[own, None]) & (found.cost < beyond[own, None])
                keys.append((found.site * width + own[:, None])[new])
                cost.append(found.cost[new])
        key = np.concatenate(keys)
        order = np.argsort(key)
        site, customer = np.divmod(key[order], width)
        rows = LaneRows.of_lanes(site, customer, np.concatenate(cost)[order], len(sites))
        return NearLanes(rows, beyond, count)


def first_lanes(
    costs: LaneCosts, open_sites: int, check_clock: Callable[[], None]
) -> tuple[NearLanes, Floats, Floats]:
    """The lanes for about so many open sites; each customer's cheapest cost; and a typical one."""
    sites, customers = map(np.arange, costs.shape)
    most = _MOST_LANES // (_LANES_PER_RANK * len(customers))
    rank = max(1, min(round(_TYPICAL_RANK * len(sites) / open_sites), most))
    ends = np.empty((len(customers), 2))
    for own in slabs(len(customers), rank // 2):
        check_clock()
        ends[own] = costs.cheapest(rank + 1, customers[own], sites).cost[:, [0, -1]]
    empty = LaneRows(np.zeros(len(sites) + 1, np.int64), np.zeros(0, np.uint32), np.zeros(0))
    half = np.full(len(customers), (_LANES_PER_RANK * rank + 1) // 2)
    none = NearLanes(empty, np.full(len(customers), -np.inf), half)
    least, typical = np.minimum(ends, costs.dearest).T
    return none.widened(costs, half > 0, check_clock), least, typical


@dataclass(frozen=True)
class OpenLanes:
    """Under single sourcing, the lanes that a node may still use, as packed bits."""

    near: NearLanes
    bits: NDArray[np.uint8]  # Of the near lanes; then, by customer, of all its other lanes.

    @classmethod
    def of(cls, near: NearLanes, lanes: Bools, far: Bools) -> "OpenLanes":
        return cls(near, np.packbits(np.concatenate([lanes, far])))

    def unpacked(self, near: NearLanes) -> tuple[Bools, Bools]:
        """The open lanes, and the customers that may use others. `near` may have widened since."""
        count = len(self.near.rows.cost)
        bits = np.unpackbits(self.bits, count=count + len(near.beyond)).view(np.bool_)
        lanes, far = bits[:count], bits[count:]
        if near is not self.near:
            known, lanes = lanes, far[near.rows.customer] & near.finite
            lanes[near.rows.cost < self.near.beyond[near.rows.customer]] = known
        return lanes, far & np.isfinite(near.beyond)
