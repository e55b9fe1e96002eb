"""The costs per unit from facilities to their receivers, as a search asks for them.

They come from a matrix, or on large instances from coordinates.
"""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from scnd_cli.core.slabs import by_slabs, slabs
from scnd_cli.core.tables import Floats, Ints
from scnd_cli.families.network.lanes import MeasuredLanes

_SITES_PER_TREE = 100  # With fewer than this beyond those wanted, all are measured.
_MOST_SCANNED = 30_000_000  # Pairs, before exactness gives way to a k-d tree.
_ROUND_OFF = 1 - 1e-9  # The tree may rank distances that are this close in the other order.


class Cheapest(NamedTuple):
    """Some lanes to each customer, by customer and in order of cost."""

    site: Ints
    cost: Floats
    beyond: Floats  # By customer. No other lane costs less.


class LaneCosts(ABC):
    """Costs per unit, by site and customer; infinite where no goods may flow."""

    shape: tuple[int, int]
    matrix: Floats | None = None
    complete: bool  # Whether every cost is sure to be finite.
    dearest: float  # No finite cost is above this.

    @abstractmethod
    def at(self, site: Ints, customer: Ints) -> Floats:
        """The costs of these pairs. The two arrays broadcast."""

    @abstractmethod
    def whole_for(self, demand: Floats) -> bool:
        """Whether each lane is sure to cost a whole number for all of its customer's demand."""

    def rows(self, sites: Ints) -> Floats:
        """The matrix of these sites."""
        customers = np.arange(self.shape[1])
        return by_slabs(
            len(sites), len(customers), lambda own: self.at(sites[own, None], customers)
        )

    def cheapest(
        self, count: int, customers: Ints, sites: Ints, handling: Floats | None = None
    ) -> Cheapest:
        """The `count` cheapest of these sites for each customer, with `handling` added by site."""
        extra = np.zeros(len(sites)) if handling is None else handling
        shape = len(customers), min(count, len(sites))
        found = Cheapest(np.empty(shape, np.int64), np.empty(shape), np.full(shape[0], np.inf))
        for own in slabs(len(customers), len(sites)):
            cost = self.at(sites, customers[own, None]) + extra
            if count < len(sites):
                ranks = np.argpartition(cost, count, axis=1)
                found.beyond[own] = np.take_along_axis(cost, ranks[:, count, None], axis=1)[:, 0]
                site, cost = sites[ranks[:, :count]], np.take_along_axis(cost, ranks[:, :count], 1)
            else:
                site = np.broadcast_to(sites, cost.shape)
            found.site[own], found.cost[own] = _in_order(site, cost)
        return found


class MatrixCosts(LaneCosts):
    """Costs that stand in a matrix."""

    matrix: Floats

    def __init__(self, matrix: Floats) -> None:
        self.matrix, self.shape = matrix, (len(matrix), matrix.shape[1])
        finite = np.isfinite(matrix)
        self.complete, self.dearest = bool(finite.all()), float(matrix.max(initial=0, where=finite))

    def at(self, site: Ints, customer: Ints) -> Floats:
        return self.matrix[site, customer]

    def rows(self, sites: Ints) -> Floats:
        return self.matrix[sites]

    def cheapest(
        self, count: int, customers: Ints, sites: Ints, handling: Floats | None = None
    ) -> Cheapest:
        if count > 1 or len(customers) < self.shape[1] or not len(sites):
            return super().cheapest(count, customers, sites, handling)
        cost = self.matrix[sites]
        cost += 0.0 if handling is None else handling[:, None]
        least = cost.min(axis=0)
        site = sites[(cost == least).argmax(axis=0)]
        return Cheapest(site[customers, None], least[customers, None], least[customers])

    def whole_for(self, demand: Floats) -> bool:
        return all(are_whole(self.matrix[own] * demand) for own in slabs(*self.shape))


class MeasuredCosts(LaneCosts):
    """Costs that are measured when asked for: of the outbound lane, plus each site's own."""

    def __init__(self, lanes: MeasuredLanes, site_cost: Floats) -> None:
        self._lanes, self._site_cost, self.shape = lanes, site_cost, lanes.shape
        usable = np.isfinite(site_cost)
        self.complete = bool(usable.all()) and lanes.max_distance is None
        outbound = lanes.rate * lanes.metric.longest / lanes.divisor.min()
        self.dearest = float(outbound + site_cost.max(initial=0, where=usable))
        self._site_points, self._customer_points = lanes.metric.vectors()

    def at(self, site: Ints, customer: Ints) -> Floats:
        cost, allowed = self._lanes.at(site, customer)
        return np.where(allowed, cost + self._site_cost[site], np.inf)

    def whole_for(self, demand: Floats) -> bool:
        lanes = self._lanes
        return (
            lanes.metric.rounding != "none"
            and are_whole(lanes.rate * demand / lanes.divisor)
            and all(are_whole(own * demand) for own in np.unique(self._site_cost))
        )

    def cheapest(
        self, count: int, customers: Ints, sites: Ints, handling: Floats | None = None
    ) -> Cheapest:
        """Among very many sites whose own costs differ, these are the nearest lanes instead."""
        extra = np.zeros(len(sites)) if handling is None else handling
        own = self._site_cost[sites] + extra
        usable = np.isfinite(own)
        if usable.sum() <= _SITES_PER_TREE + count or (
            np.ptp(own[usable]) > 0 and len(sites) * len(customers) <= _MOST_SCANNED
        ):
            return super().cheapest(count, customers, sites, handling)
        return self._nearest(count, customers, sites[usable], extra[usable])

    def _nearest(self, count: int, customers: Ints, sites: Ints, handling: Floats) -> Cheapest:
        from scipy.spatial import KDTree

        tree, least = KDTree(self._site_points[sites]), (self._site_cost[sites] + handling).min()
        shape = len(customers), count
        found = Cheapest(np.empty(shape, np.int64), np.empty(shape), np.empty(shape[0]))
        for own in slabs(len(customers), count):
            ranks = tree.query(self._customer_points[customers[own]], count + 1)[1]
            near, first_left_out = ranks[:, :-1], sites[ranks[:, -1]]
            cost = self.at(sites[near], customers[own, None]) + handling[near]
            found.site[own], found.cost[own] = _in_order(sites[near], cost)
            outbound, allowed = self._lanes.at(first_left_out, customers[own])
            found.beyond[own] = np.where(allowed, outbound + least, np.inf) * _ROUND_OFF
        return found


def are_whole(costs: Floats) -> bool:
    """Whether the finite costs are whole numbers, but for round-off."""
    finite = costs[np.isfinite(costs)]
    return bool((np.abs(finite - np.round(finite)) <= 1e-13 * finite).all())


def _in_order(site: Ints, cost: Floats) -> tuple[Ints, Floats]:
    order = np.argsort(cost, axis=1, kind="stable")
    return np.take_along_axis(site, order, axis=1), np.take_along_axis(cost, order, axis=1)
