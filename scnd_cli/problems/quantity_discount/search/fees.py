"""The multipliers of the links to the lines. Few are above 0, so they go by key into one table.

The table has a site fee per period and offer, then a row of customer fees per slot, which is a
line in a period. What each link carries stands in a second table of the same shape.
"""

from typing import NamedTuple

import numpy as np

from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.problems.quantity_discount.search.market import Market
from scnd_cli.solving.kernels.jit import kernel

_MOST_CELLS = 20_000_000  # Lines beyond this get no customer fees, which only weakens the bound.


class Links(NamedTuple):
    key: Ints
    line: Ints  # Period x lines + line.
    goods: Floats  # What the fee is paid on.

    def only(self, kept: Ints) -> "Links":
        return Links(self.key[kept], self.line[kept], self.goods[kept])


class FeeTables:
    def __init__(self, market: Market) -> None:
        (periods, customers), lines = market.demand.shape, len(market.charge)
        priced = np.flatnonzero(market.worthwhile & (market.charge > 0))[: _MOST_CELLS // customers]
        self._demand, self._slot_line = market.demand, np.append(0, priced)
        self._slot_period = self._slot_line // lines
        self.slot = np.zeros((periods, lines), dtype=np.int64)
        self.slot.flat[priced] = np.arange(len(priced)) + 1
        self._offer_line = (np.arange(periods)[:, None] * lines + market.line).ravel()
        self._room = market.capacity[:, market.site].ravel()
        self._offers = len(self._room)
        size = self._offers + len(self._slot_line) * customers
        self.fee, self.usage = np.zeros(size), np.zeros(size)
        self.site_fee, self.taken = (
            t[: self._offers].reshape(periods, -1) for t in (self.fee, self.usage)
        )
        self.customer_fee, self.carried = (
            t[self._offers :].reshape(-1, customers) for t in (self.fee, self.usage)
        )

    def links(self, keys: Ints) -> Links:
        """The keys must be in order."""
        offers, cells = np.split(keys, [np.searchsorted(keys, self._offers)])
        slot, customer = np.divmod(cells - self._offers, self._demand.shape[1])
        line = np.append(self._offer_line[offers], self._slot_line[slot])
        return Links(
            keys,
            line,
            np.append(self._room[offers], self._demand[self._slot_period[slot], customer]),
        )

    def unpriced(self, lines: Bools, offers: Bools) -> Ints:
        """The site fees of these offers on these lines that are now 0."""
        return np.flatnonzero(lines[self._offer_line] & (offers & (self.site_fee == 0)).ravel())

    def _taken_by_line(self) -> Floats:
        return np.bincount(self._offer_line, self.taken.ravel(), self.slot.size).astype(float)

    def violated(self, allowance: Floats) -> Ints:
        """The customer fees of 0 whose link carries more than its line's allowance."""
        slots = np.flatnonzero((self._taken_by_line() > allowance)[self._slot_line])
        slots = slots[slots > 0]
        over = self.carried[slots] > allowance[self._slot_line[slots], None]
        row, customer = np.nonzero(over & (self.customer_fee[slots] == 0))
        return np.asarray(self._offers + slots[row] * over.shape[1] + customer)


@kernel
def charge_fees(links: Links, values: Floats, fee: Floats, usage: Floats, earned: Floats) -> None:
    """Also clears those links' usage."""
    for n in range(len(values)):
        fee[links.key[n]], usage[links.key[n]] = values[n], 0.0
        earned[links.line[n]] += links.goods[n] * values[n]


@kernel
def overuse(links: Links, usage: Floats, used: Floats, gradient: Floats) -> None:
    for n in range(len(gradient)):
        gradient[n] = links.goods[n] * (usage[links.key[n]] - used[links.line[n]])
