"""A part of the search space, with the multipliers that gave its bound."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.families.network.facility_options import ROUNDING
from scnd_cli.problems.quantity_discount.search.covers import Covers
from scnd_cli.problems.quantity_discount.search.market import Market
from scnd_cli.solving.search.old_tree import Branch

OPEN_BY, USES = range(2)  # A decision is one of these, a period, and a site or a line.
_CHOICES = ("earliest", "latest", "may_use", "must_use", "may_offer")


@dataclass(frozen=True)
class Multipliers:
    """The long arrays have 32 bits, as hundreds of nodes hold them."""

    revenue: Floats  # Of demand, by period and customer.
    rows: Floats  # Of the covers.
    keys: NDArray[Any]  # Of the fees that are above 0.
    fees: NDArray[Any]
    rent: NDArray[Any]  # Where the knapsacks' own multipliers last stood.


@dataclass
class Node:
    earliest: Ints  # First period, by site.
    latest: Ints
    may_use: Bools  # By period and line.
    must_use: Bools
    may_offer: Bools  # By period and offer.
    covers: Covers
    multipliers: Multipliers
    bound: float = 0.0
    branches: list[Branch] = field(default_factory=list)

    def child(self, decision: Hashable, yes: bool) -> "Node":
        node = replace(self, branches=[], **{name: getattr(self, name).copy() for name in _CHOICES})
        kind, t, which = cast(tuple[int, int, int], decision)
        if kind == USES:
            node.may_use[t, which] = node.must_use[t, which] = yes
        elif yes:
            node.latest[which] = t
        else:
            node.earliest[which] = t + 1
        return node

    @property
    def undecided_sites(self) -> Bools:
        """By period and site."""
        steps = np.arange(len(self.may_use))[:, None]
        return (self.earliest <= steps) & (steps < self.latest)

    @property
    def undecided_lines(self) -> Bools:
        return self.may_use & ~self.must_use

    @property
    def size(self) -> int:
        """In bytes."""
        held = (*vars(self).values(), *vars(self.multipliers).values(), self.covers.weights)
        return 3000 + sum(one.nbytes for one in held if isinstance(one, np.ndarray))

    def uncovered(self, market: Market) -> tuple[Floats, Floats]:
        """By period: the demand beyond the sites that must be open, and the others' capacities."""
        sure = self.latest <= np.arange(len(market.demand))[:, None]
        needs = market.demand.sum(axis=1) / ROUNDING - (market.capacity * sure).sum(axis=1)
        return needs, market.capacity * self.undecided_sites

    def propagate(self, market: Market) -> bool:
        """Draw what follows from capacities and from paid lines. False if no plan is left."""
        needs, capacity = self.uncovered(market)
        spare = capacity.sum(axis=1) - needs
        if (spare < 0).any():
            return False
        period, site = np.nonzero(capacity > spare[:, None])
        np.minimum.at(self.latest, site, period)
        wanted = self.must_use.copy()
        period, offer = np.nonzero(self.offers(market))
        wanted[period, market.line[offer]] = True
        self.may_use &= wanted
        return True

    def offers(self, market: Market) -> Bools:
        """By period: those of sites that may be open, up to the first on a paid line."""
        paid = self.must_use[:, market.line]
        before = paid.cumsum(axis=1) - paid
        allowed = paid | (self.may_offer & self.may_use[:, market.line])
        allowed &= before == before[:, market.first_offer[market.site]]
        allowed &= self.earliest[market.site] <= np.arange(len(paid))[:, None]
        return np.ascontiguousarray(allowed)
