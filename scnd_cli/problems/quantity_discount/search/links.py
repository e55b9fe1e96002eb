"""The linking constraints, by which a site or a customer buys only on a line that is in use.

Few of their duals are above 0, so they go by key into one table: a site link per period and offer,
then a row of customer links per slot, which is a line in a period.
"""

from typing import NamedTuple

import numpy as np

from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.problems.quantity_discount.search.fixed_charge import FixedChargeModel
from scnd_cli.solving.kernels.jit import kernel

_MOST_CELLS = 20_000_000  # Lines beyond this get no customer links, which only weakens the bound.


class Links(NamedTuple):
    """A selection of the linking constraints."""

    key: Ints
    line: Ints  # Period x lines + line.
    goods: Floats  # The quantity that the dual prices.

    def only(self, kept: Ints) -> "Links":
        return Links(self.key[kept], self.line[kept], self.goods[kept])


class LinkTables:
    """The dual of every link, and what the link carries in the subproblem's solution."""

    def __init__(self, model: FixedChargeModel) -> None:
        (periods, customers), lines = model.demand.shape, len(model.charge)
        priced = np.flatnonzero(model.worthwhile & (model.charge > 0))[: _MOST_CELLS // customers]
        self._demand, self._slot_line = model.demand, np.append(0, priced)
        self._slot_period = self._slot_line // lines
        self.slot = np.zeros((periods, lines), dtype=np.int64)
        self.slot.flat[priced] = np.arange(len(priced)) + 1
        self._offer_line = (np.arange(periods)[:, None] * lines + model.line).ravel()
        self._capacity = model.capacity[:, model.site].ravel()
        self._offers = len(self._capacity)
        size = self._offers + len(self._slot_line) * customers
        self.dual, self.usage = tables = np.zeros((2, size))
        self.site_dual, self.taken = tables[:, : self._offers].reshape(2, periods, -1)
        self.customer_dual, self.carried = tables[:, self._offers :].reshape(2, -1, customers)

    def links(self, keys: Ints) -> Links:
        """The keys must be in order."""
        offers, cells = np.split(keys, [np.searchsorted(keys, self._offers)])
        slot, customer = np.divmod(cells - self._offers, self._demand.shape[1])
        line = np.append(self._offer_line[offers], self._slot_line[slot])
        goods = np.append(self._capacity[offers], self._demand[self._slot_period[slot], customer])
        return Links(keys, line, goods)

    def unpriced(self, lines: Bools, offers: Bools) -> Ints:
        """The site links of these offers on these lines whose dual is 0."""
        return np.flatnonzero(lines[self._offer_line] & (offers & (self.site_dual == 0)).ravel())

    def violated(self, limit: Floats) -> Ints:
        """The customer links with a dual of 0 that carry more than their line's limit."""
        by_line = np.bincount(self._offer_line, self.taken.ravel(), self.slot.size)
        slots = np.flatnonzero((by_line > limit)[self._slot_line])
        slots = slots[slots > 0]
        over = self.carried[slots] > limit[self._slot_line[slots], None]
        row, customer = np.nonzero(over & (self.customer_dual[slots] == 0))
        return np.asarray(self._offers + slots[row] * over.shape[1] + customer)


@kernel
def store_duals(links: Links, values: Floats, dual: Floats, usage: Floats, sums: Floats) -> None:
    """Enter the links' duals, add them up by line, and clear the links' usage."""
    for n in range(len(values)):
        dual[links.key[n]], usage[links.key[n]] = values[n], 0.0
        sums[links.line[n]] += links.goods[n] * values[n]


@kernel
def link_gradient(links: Links, usage: Floats, used: Floats, gradient: Floats) -> None:
    for n in range(len(gradient)):
        gradient[n] = links.goods[n] * (usage[links.key[n]] - used[links.line[n]])
