"""Covers: linear conditions that every feasible configuration meets, and rounding under them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.problems.network_design.network import DesignNetwork
from scnd_cli.problems.network_design.search.arrays import Arrays

TOLERANCE = 1e-12


class Cover(NamedTuple):
    """A block's row: what options `give`, with the relief of unmet demand, reaches the `need`."""

    block: int
    give: Floats  # By site and option.
    need: float
    relief: Floats  # By product: what its unmet weight gives.


class Covers:
    """The covers of all periods. In each, what the sites' options `give` must reach the `need`.

    The covers are of the capacity to deliver and to make, for each product and for all, of the
    counts, and of the demand for minimum throughputs. Each is that of its tightest scenario.
    """

    def __init__(self, network: DesignNetwork, data: Arrays) -> None:
        options, demand, lanes, _ = self._data = data
        firm = (demand.weight * np.isinf(demand.unmet_cost)).sum(axis=2)
        is_open = np.arange(options.allowed.shape[2]) > 0
        covers = [(give, firm @ products) for give, products in _capacities(data)]
        last = (lanes.sender_of < 0)[:, None]
        covers.append((-options.least * last, -demand.weight.sum(axis=(1, 2))))
        for count in network.counts:
            members = np.broadcast_to(1.0 * np.outer(count.members, is_open), options.most.shape)
            ends = (1, count.fewest), (-1, min(count.most, len(network.sites)))
            covers += [(sign * members, np.full(len(firm), sign * end)) for sign, end in ends]
        tightest = [_tightest(give, need, len(network.periods)) for give, need in covers]
        self.give = np.stack([give for give, _ in tightest], axis=-1)  # By period, site, option.
        self.need = np.stack([need for _, need in tightest], axis=-1)

    def of_period(self, period: int) -> Iterator[Cover]:
        """Its covers and, without scenarios, those of the demand that may go unmet."""
        demand = self._data.demand
        weight, scenarios = demand.weight[period], len(demand.weight) // len(self.need)
        for at, need in enumerate(self.need[period]):
            yield Cover(
                period * scenarios, self.give[period, :, :, at], need, np.zeros(len(weight))
            )
        if scenarios == 1 and np.isfinite(demand.unmet_cost[period]).any():
            for give, products in _capacities(self._data):
                if need := weight.sum(axis=1) @ products:
                    yield Cover(period, give[period] / need, 1.0, products / need)

    def given(self, sites: Ints, paths: Ints) -> Floats:
        """By period, one of these sites, and cover. `paths` is by period and one of the sites."""
        return self.give[np.arange(len(paths))[:, None], sites, paths]

    def slack(self, configuration: Ints) -> Floats:
        """By period and cover."""
        given = self.given(np.arange(configuration.shape[1]), configuration)
        return given.sum(axis=1) - self.need + TOLERANCE  # type: ignore[no-any-return]

    def can_be_met(self, allowed: Bools) -> bool:
        most = np.where(allowed[..., None], self.give, -np.inf).max(axis=2).sum(axis=1)
        return bool((most >= self.need - TOLERANCE).all())

    def rounded(self, average: Floats, allowed: Bools, threshold: float) -> Ints | None:
        """Open the sites whose fraction is above a threshold, then mend the covers greedily."""
        liking = np.where(allowed, average, -np.inf)
        level = liking[:, :, 1:].argmax(axis=2) + 1
        opens = (1 - liking[:, :, 0] > threshold) & allowed[:, :, 1:].any(axis=2)
        configuration = np.where(opens, level, 0)
        for period, options in enumerate(configuration):
            if not self._mend(period, options, liking[period]):
                return None
        return configuration

    def _mend(self, period: int, options: Ints, liking: Floats) -> bool:
        give, sites = self.give[period], np.arange(len(options))
        while True:
            own = give[sites, options]
            lack = self.need[period] - own.sum(axis=0) - TOLERANCE
            if (lack <= 0).all():
                return True
            gain = lack.clip(min=0).sum() - (lack + own[:, None] - give).clip(min=0).sum(axis=2)
            regret = (liking[sites, options][:, None] - liking).clip(min=0) + 0.1
            score = np.where(gain > TOLERANCE, gain / regret, 0.0)
            if score.max() <= 0:
                return False
            site, option = np.unravel_index(score.argmax(), score.shape)
            options[site] = option


def _capacities(data: Arrays) -> Iterator[tuple[Floats, Floats]]:
    """What options can deliver or make, by block and site, with a 1 for each product concerned."""
    options, _, lanes, supply = data
    handles = supply.handling_capacity
    makes, products = np.minimum(supply.make_capacity, handles), handles.shape[1]
    yield options.most * lanes.delivers[:, None], np.ones(products)
    for p, alone in enumerate(np.eye(products)):
        for own in makes[:, p], np.where(lanes.delivers, handles[:, p], 0.0):
            yield np.minimum(options.most, own[:, None]), alone
    yield np.minimum(options.most, makes.sum(axis=1, keepdims=True)), np.ones(products)


def _tightest(give: Floats, need: Floats, periods: int) -> tuple[Floats, Floats]:
    """A cover's tightest scenario in each period, scaled so that its need is about 1."""
    size = np.where(need == 0, 1.0, np.abs(need))
    ends = give.max(axis=2).sum(axis=1) + give.min(axis=2).sum(axis=1)
    room = np.where(need == 0, np.inf, (ends - need) / size).reshape(periods, -1)
    blocks = room.argmin(axis=1) + np.arange(periods) * room.shape[1]
    return give[blocks] / size[blocks, None, None], need[blocks] / size[blocks]
