"""Simulated annealing over opening periods, with the relaxation as a guide to promising moves."""

import numpy as np
from scipy.spatial.distance import cdist

from scnd_cli.core.method import Context
from scnd_cli.core.tables import Floats, Ints
from scnd_cli.families.network.facility_options import ROUNDING
from scnd_cli.problems.quantity_discount.search.incumbent import Incumbent, Plan
from scnd_cli.problems.quantity_discount.search.market import Market
from scnd_cli.problems.quantity_discount.search.moves import DRAWS, Guide, propose
from scnd_cli.problems.quantity_discount.search.node import Node

_HOT, _COLD = 0.4, 0.08  # Temperatures, as shares of the gap over the root of the open sites.
_REGRET = 0.05  # Of the gap: how much more a move may add to the bound than it may to the cost.
_APPEAL = 0.09  # Of the gap: the regret at which a choice is tried e times less often.
_TRIES = 16
_MOVES_BETWEEN_OFFERS = 2000
_SAMPLE = 100  # Customers by whose costs two sites count as near.


class Annealing:
    def __init__(self, market: Market, incumbent: Incumbent, context: Context) -> None:
        self._market, self._incumbent, self._context = market, incumbent, context
        self._steps = np.arange(len(market.demand))[:, None]
        sample = market.cost[:, :: max(1, market.cost.shape[1] // _SAMPLE)]
        sample = np.minimum(sample, 2 * sample[np.isfinite(sample)].max(initial=1))
        apart = cdist(sample, sample, "cityblock")
        self._nearness = 1 / (1 + np.square(apart / (0.4 * apart.mean() or 1)))
        self.moves = 0

    def guide(self, root: Node, regret: Floats, gap: float) -> None:
        """`regret` is what each first period of each site adds to a bound that leaves this gap."""
        market, self._gap = self._market, gap
        self._guide = Guide(
            capacity=market.capacity,
            needs=market.demand.sum(axis=1) / ROUNDING,
            earliest=root.earliest,
            latest=root.latest,
            appeal=0.002 + np.exp(-regret / (_APPEAL * gap)),
            regret=np.minimum(regret, gap),
            nearness=self._nearness,
            slack=np.empty(len(market.demand)),
            weights=np.empty(len(market.cost)),
        )

    def run(self, plan: Plan, moves: int, *, heat: float = 1.0) -> None:
        """One cooling, from this plan."""
        if np.array_equal(self._guide.earliest, self._guide.latest):
            return
        rng, scale = self._context.rng, heat * self._gap / np.sqrt(max(1, plan.open_sites))
        temperatures = scale * np.geomspace(_HOT, _COLD, moves)
        for allowance in (temperatures * rng.exponential(size=moves)).tolist():
            self._context.check_clock()
            self.moves += 1
            opening, draws = np.empty_like(plan.opening), rng.random((_TRIES, DRAWS))
            if propose(self._guide, plan.opening, opening, allowance + _REGRET * self._gap, draws):
                plan = self._below(plan.cost + allowance, opening, plan) or plan
            if self.moves % _MOVES_BETWEEN_OFFERS == 0:
                self._incumbent.hand_in()
        self._incumbent.hand_in()

    def _below(self, limit: float, opening: Ints, plan: Plan) -> Plan | None:
        """The plan with this opening, if it costs less than the limit. Estimates come first."""
        operations, found = self._incumbent.operations, list(plan.operations)
        opened = opening <= self._steps
        changed = np.flatnonzero((opened != (plan.opening <= self._steps)).any(axis=1)).tolist()
        for t in changed:
            found[t] = operations.estimate(t, opened[t], found[t])
        room = limit - self._incumbent.fixed_cost(opening)
        for t in reversed(changed):
            if not sum(one.cost for one in found) < room:
                return None
            found[t] = operations.exact(t, opened[t], found[t])
        return (
            self._incumbent.consider(opening, found)
            if sum(one.cost for one in found) < room
            else None
        )
