"""The nodes of the tree, and what follows from their decisions."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.problems.quantity_discount.search.covers import ROWS, CoverCuts
from scnd_cli.problems.quantity_discount.search.fixed_charge import FixedChargeModel
from scnd_cli.solving.search.node_solver import Branch

OPEN_BY, USES = range(2)  # A decision is one of these, a period, and a site or a line.
_CHOICES = ("earliest", "latest", "may_use", "must_use", "may_offer")


@dataclass(frozen=True)
class Multipliers:
    """The duals that gave a node's bound. The long arrays have 32 bits, to save memory."""

    demand: Floats  # By period and customer.
    cuts: Floats
    keys: NDArray[Any]  # Of the links whose dual is above 0.
    links: NDArray[Any]
    capacity: NDArray[Any]  # Where the knapsacks' own duals last stood.


@dataclass
class Node:
    """A part of the search space: when each site may open, and which lines may be used."""

    earliest: Ints  # First period, by site.
    latest: Ints
    may_use: Bools  # By period and line.
    must_use: Bools
    may_offer: Bools  # By period and offer.
    cuts: CoverCuts
    multipliers: Multipliers
    threshold: float  # Per unit. What is further from being chosen is not in the working set.
    bound: float = 0.0
    branches: list[Branch] = field(default_factory=list)

    @classmethod
    def root(
        cls, model: FixedChargeModel, forced: Bools, duals: Floats, threshold: float
    ) -> "Node":
        """With these sites forced open, and these duals of demand."""
        periods, none = len(duals), np.zeros(0)
        offers = np.zeros((periods, len(model.line)))
        node = cls(
            earliest=np.where(forced | model.capacity.any(axis=0), 0, periods),
            latest=np.where(forced, 0, periods),
            may_use=model.worthwhile.copy(),
            must_use=model.worthwhile & (model.charge == 0),
            may_offer=offers == 0,
            cuts=CoverCuts.none(*model.capacity.shape),
            multipliers=Multipliers(duals, np.zeros((periods, ROWS)), none, none, offers),
            threshold=threshold,
        )
        node.propagate(model)
        return node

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
        held = (*vars(self).values(), *vars(self.multipliers).values(), self.cuts.weights)
        return 3000 + sum(one.nbytes for one in held if isinstance(one, np.ndarray))

    def uncovered(self, model: FixedChargeModel) -> tuple[Floats, Floats]:
        """By period: the demand beyond the sites that must be open, and the others' capacities."""
        sure = self.latest <= np.arange(len(model.demand))[:, None]
        required = model.required - (model.capacity * sure).sum(axis=1)
        return required, model.capacity * self.undecided_sites

    def propagate(self, model: FixedChargeModel) -> bool:
        """Draw what follows from capacities and from paid lines. False if no plan is left."""
        required, capacity = self.uncovered(model)
        spare = capacity.sum(axis=1) - required
        if (spare < 0).any():
            return False
        period, site = np.nonzero(capacity > spare[:, None])
        np.minimum.at(self.latest, site, period)
        wanted = self.must_use.copy()
        period, offer = np.nonzero(self.offers(model))
        wanted[period, model.line[offer]] = True
        self.may_use &= wanted
        return True

    def rounded(self, model: FixedChargeModel, opened: Floats) -> Ints | None:
        """Opening periods near these fractional values, brought forward until capacity suffices."""
        opening: Ints = np.clip((opened < 0.5).sum(axis=0), self.earliest, self.latest)
        for t, capacity in enumerate(model.capacity):
            while capacity @ (opening <= t) < model.required[t]:
                free = (opening > t) & (self.earliest <= t) & (capacity > 0)
                if not free.any():
                    return None
                opening[np.where(free, opened[t], -1).argmax()] = t
        return opening

    def offers(self, model: FixedChargeModel) -> Bools:
        """By period: those of sites that may be open, up to the first on a paid line."""
        paid = self.must_use[:, model.line]
        before = paid.cumsum(axis=1) - paid
        allowed = paid | (self.may_offer & self.may_use[:, model.line])
        allowed &= before == before[:, model.first_offer[model.site]]
        allowed &= self.earliest[model.site] <= np.arange(len(paid))[:, None]
        return np.ascontiguousarray(allowed)
