"""The Lagrangian subproblem: with a price on each customer, every site decides alone."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.problems.location_inventory.arrays import ANY_NUMBER, Model
from scnd_cli.problems.location_inventory.descent import in_slices
from scnd_cli.problems.location_inventory.instance import TIE
from scnd_cli.problems.location_inventory.kernels import narrowing
from scnd_cli.problems.location_inventory.kernels.pricing import price_sites
from scnd_cli.solving.search.old_tree import Branch

_ROUNDING = 1e-14  # Of the terms in a bound, which may be far larger than their sum.
_MOST_NODES = 1000  # In the search for one site and base item.


@dataclass(slots=True)
class Node:
    """The solutions that keep to some decisions on sites and lanes."""

    may_open: Bools
    must_open: Bools
    owner: Ints  # The site that must serve each customer, or -1.
    banned: tuple[tuple[int, int], ...]  # Pairs of a site and a customer.
    price: Floats  # Per unit; the multipliers to go on from.
    bound: float = 0.0
    branches: list[Branch] = field(default_factory=list)

    @property
    def free(self) -> Bools:
        return self.may_open & ~self.must_open

    def copy(self) -> "Node":
        arrays = {name: getattr(self, name).copy() for name in ("may_open", "must_open", "owner")}
        return replace(self, **arrays, branches=[])


class Subproblem:
    """After `solve`, `chosen` are the open sites, and `member` holds their customers."""

    def __init__(self, model: Model, check_clock: Callable[[], None]) -> None:
        self._model, self._check_clock = model, check_clock
        self._pricing = _make_pricing(model, check_clock)
        self.member, self.banned = self._pricing.member, self._pricing.banned
        self.chosen = self._sure = self._free = np.zeros(0, dtype=np.int64)
        self._bans: tuple[tuple[int, int], ...] = ()

    def enter(self, node: Node) -> None:
        for bans, banned in ((self._bans, False), (node.banned, True)):
            for lane in bans:
                self.banned[lane] = banned
        self._bans = node.banned
        self._pricing.owner[:] = node.owner
        self._sure, self._free = np.flatnonzero(node.must_open), np.flatnonzero(node.free)

    def solve(self, price: Floats, slack: float, margin: float = 0.0) -> float:
        """A bound on the node. Each site's value may be `slack` too low.

        A site that stays closed is only priced until it is seen to lose by `margin`.
        """
        value = self._pricing.value
        self._pricing.price[:], self._pricing.state[narrowing.SLACK] = price, slack
        self._price(self._sure, np.inf)
        if self._model.open_sites == ANY_NUMBER:
            self._price(self._free, margin)
            picked = self._free[value[self._free] < 0]
        elif 0 <= (wanted := self._model.open_sites - len(self._sure)) <= len(self._free):
            picked = self._cheapest(wanted, margin)
        else:
            return np.inf
        self.chosen = np.concatenate([self._sure, picked])
        bound = price.sum() + value[self.chosen].sum()
        return float(bound - _ROUNDING * np.abs(price).sum())

    def _cheapest(self, wanted: int, margin: float) -> Ints:
        """The last winners come first among the free sites, and set the value to beat."""
        value, free = self._pricing.value, self._free
        if wanted:
            self._price(free[:wanted], np.inf)
            self._price(free[wanted:], value[free[:wanted]].max() + margin)
            self._free = free[np.argsort(value[free], kind="stable")]
        return self._free[:wanted]

    def _price(self, sites: Ints, threshold: float) -> None:
        step = partial(price_sites, self._model, self._pricing, sites, float(threshold))
        in_slices(step, len(sites), self._check_clock)

    def fix_sites(self, node: Node, room: float) -> None:
        """Settle the sites whose other choice would raise the last bound by `room` or more."""
        free, value = self._free, self._pricing.value[self._free]
        worst_in = best_out = 0.0
        if self._model.open_sites != ANY_NUMBER:
            wanted = self._model.open_sites - len(self._sure)
            worst_in = value[:wanted].max(initial=-np.inf)
            best_out = value[wanted:].min(initial=np.inf)
        node.may_open[free[value > worst_in + room]] = False
        node.must_open[free[value < best_out - room]] = True


def _make_pricing(model: Model, check_clock: Callable[[], None]) -> narrowing.Pricing:
    (sites, customers), items = model.lane.shape, model.rank.shape[1]
    return narrowing.Pricing(
        price=np.zeros(customers),
        owner=np.full(customers, -1),
        banned=np.zeros((sites, customers), dtype=bool),
        possible=_possible_base_items(model, check_clock),
        value=np.zeros(sites),
        member=np.zeros((sites, customers), dtype=bool),
        favourite=np.zeros(sites, dtype=np.int64),
        toll=np.zeros((sites, items, items)),
        numbers=np.zeros((narrowing.NUMBER_ROWS, customers)),
        indices=np.zeros((narrowing.INDEX_ROWS, customers), dtype=np.int64),
        sizes=np.zeros((narrowing.SIZE_ROWS, 2 * items)),
        items=np.zeros((narrowing.ITEM_ROWS, items)),
        path=np.zeros(_MOST_NODES, dtype=np.int64),
        path_bound=np.zeros(_MOST_NODES),
        path_toll=np.zeros((_MOST_NODES, items)),
        state=np.zeros(narrowing.SCALARS),
    )


def _possible_base_items(model: Model, check_clock: Callable[[], None]) -> Bools:
    """An item is never the base item if one other goes before it at each of its customers."""
    items = model.rank.shape[1]
    mean, possible = model.size[:, :items], np.zeros(model.rank.shape, dtype=bool)
    for base in np.flatnonzero(mean.any(axis=0)).tolist():
        check_clock()
        buyers, rank = mean[mean[:, base] > 0], model.rank[:, base, None]
        with np.errstate(all="ignore"):
            most = (buyers[:, base, None] / buyers).max(axis=0)
            rival = np.where(np.isfinite(most), most * model.rank, np.nan)
        beaten = rival * (1 + 2 * TIE) < rank
        beaten[:, :base] |= rival[:, :base] <= rank * (1 + TIE / 1e4)  # Ties go to the first.
        possible[:, base] = ~beaten.any(axis=1)
    return possible
