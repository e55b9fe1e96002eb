"""A method's decisions as arrays, and the way from there to solution tables and back."""

from dataclasses import dataclass

import numpy as np

from scnd_cli.core.problem import Solution
from scnd_cli.core.tables import Floats, Ints
from scnd_cli.problems.facility_location.instance import Network

_NOISE = 1e-9


@dataclass(frozen=True, kw_only=True)
class Design:
    """The rows of `network.levels` that are built, and a share for each lane in use."""

    levels: Ints
    site: Ints
    customer: Ints
    share: Floats

    @classmethod
    def of(cls, levels: Ints, shares: Floats) -> "Design":
        """From a matrix of shares by site and customer."""
        site, customer = np.nonzero(shares)
        return cls(levels=levels, site=site, customer=customer, share=shares[site, customer])

    @classmethod
    def read(cls, network: Network, solution: Solution) -> "Design":
        """From the tables of a feasible solution, such as a warm start."""
        sites = {label: position for position, label in enumerate(network.sites)}
        customers = {label: position for position, label in enumerate(network.customers)}
        levels = [
            level
            for row in solution["sites"]
            for level in network.levels.of(sites[row["site"]])
            if network.levels.name[level] in (None, row.get("level", network.levels.name[level]))
        ]
        rows = [row for row in solution["outbound"] if row["customer"] in customers]
        return cls(
            levels=np.array(levels, dtype=np.int64),
            site=np.array([sites[row["site"]] for row in rows], dtype=np.int64),
            customer=np.array([customers[row["customer"]] for row in rows], dtype=np.int64),
            share=np.array([row.get("share", 1) for row in rows], dtype=np.float64),
        )

    def load(self, network: Network) -> Floats:
        quantity = self.share * network.demand[self.customer]
        return np.bincount(self.site, quantity, len(network.sites)).astype(np.float64)

    def tables(self, network: Network) -> Solution:
        sites = []
        for level in np.sort(self.levels).tolist():
            name = network.levels.name[level]
            site = network.sites[network.levels.owner[level]]
            sites.append({"site": site} if name is None else {"site": site, "level": name})
        order = np.lexsort((self.customer, self.site))
        lanes = (column[order].tolist() for column in (self.site, self.customer, self.share))
        outbound = [
            {"site": network.sites[site], "customer": network.customers[customer], "share": share}
            for site, customer, share in zip(*lanes, strict=True)
        ]
        return {"sites": sites, "outbound": outbound}


def clean_design(network: Network, opening: Floats, shares: Floats) -> Design | None:
    """Turn a solver's nearly integral values, per level and per lane, into exact decisions.

    Within its tolerances a solver may build a level 'by 1e-7', and ship a small customer's whole
    demand on the strength of that. Such demand moves to open sites; None if they have no room.
    """
    levels = np.flatnonzero(opening > 0.5)
    capacity = np.zeros(len(network.sites))
    capacity[network.levels.owner[levels]] = network.levels.capacity[levels]
    if network.single_source:
        shares = (shares > 0.5).astype(np.float64)
    shares = np.where((shares > _NOISE) & (capacity[:, None] > 0), shares, 0.0)
    served = shares.sum(axis=0)
    shares /= np.where(served > 1 - 100 * _NOISE, served, 1.0)
    for site in np.flatnonzero(shares @ network.demand > capacity * (1 + 500 * _NOISE)):
        _shed(network, shares[site], capacity[site])
    room = capacity * (1 + 500 * _NOISE) - shares @ network.demand
    for customer in np.flatnonzero(shares.sum(axis=0) < 1 - _NOISE):
        if not _place(network, int(customer), shares[:, customer], room):
            return None
    return Design.of(levels, shares)


def _shed(network: Network, shares: Floats, capacity: float) -> None:
    """Drop a site's smallest shipments until the rest fit."""
    quantity = shares * network.demand
    order = np.argsort(-quantity, kind="stable")
    shares[order[np.cumsum(quantity[order]) > capacity]] = 0.0


def _place(network: Network, customer: int, shares: Floats, room: Floats) -> bool:
    """Serve what a customer still lacks from the cheapest sites with room."""
    demand, cost = network.demand[customer], network.unit_cost[:, customer]
    for site in np.argsort(cost, kind="stable")[: np.isfinite(cost).sum()]:
        share = min(1 - shares.sum(), room[site] / demand)
        if share >= (1 if network.single_source else _NOISE):
            shares[site] += share
            room[site] -= share * demand
    return bool(shares.sum() > 1 - 100 * _NOISE)
