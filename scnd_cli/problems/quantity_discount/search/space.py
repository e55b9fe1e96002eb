"""The problem's side of the tree: bounding a node, narrowing it, and what to branch on."""

from collections.abc import Hashable

import numpy as np

from scnd_cli.core.method import Context
from scnd_cli.core.tables import Floats, Ints
from scnd_cli.families.network.facility_options import ROUNDING
from scnd_cli.problems.quantity_discount.search.certificate import Certificate
from scnd_cli.problems.quantity_discount.search.incumbent import Incumbent, Plan
from scnd_cli.problems.quantity_discount.search.market import Market
from scnd_cli.problems.quantity_discount.search.node import OPEN_BY, USES, Node
from scnd_cli.problems.quantity_discount.search.periods import Periods
from scnd_cli.problems.quantity_discount.search.relaxation import Relaxation
from scnd_cli.solving.search.old_tree import Branch

_EXACT = 1 - 3e-8  # A node this close to the incumbent is closed.
_BLUR = 1.8  # Of a node's gap per unit of goods, over the root of the open sites.
_LEAST_GAP = 0.003  # Of the cost. Multipliers have far to go after a branch, however small the gap.
_ROUNDS, _STEPS = 8, 28
_PROGRESS = 0.15  # Of what is left of the gap, for a round to earn the next.
_FINAL_WEIGHT = 6  # Whether a site ever opens matters more than when.
_CANDIDATES = 6


class Space:
    def __init__(
        self, market: Market, incumbent: Incumbent, periods: Periods, context: Context
    ) -> None:
        self._market, self._incumbent, self._context = market, incumbent, context
        self.relaxation = Relaxation(market, context.check_clock)
        self._periods = periods
        self.floor = np.inf  # The least bound of the plans that were closed within the tolerance.
        self.goods = float(market.demand.sum())
        self.nodes = self.node_bytes = 0

    @property
    def cutoff(self) -> float:
        return self._incumbent.cutoff * _EXACT

    @property
    def goal(self) -> float:
        """The bound that would end the run."""
        return min(self.cutoff, self._incumbent.cutoff * (1 - self._context.limits.gap_tolerance))

    def child(self, parent: Node, decision: Hashable, yes: bool) -> Node:
        node = parent.child(decision, yes)
        self.nodes += 1
        if not node.propagate(self._market):
            node.bound = np.inf
            return node
        gap = max(self.cutoff - node.bound, _LEAST_GAP * self.cutoff)
        blur = _BLUR * gap / self.goods / np.sqrt(max(4, self._incumbent.plan.open_sites))
        found = self.tighten(node)
        for number in range(_ROUNDS):
            if node.bound >= self.goal:
                break
            before = node.bound
            smoothed = self.relaxation.ascend(node, found, blur / 2**number, _STEPS, self.goal)
            found = self.tighten(node)
            slow = node.bound - before < _PROGRESS * (self.goal - node.bound)
            if number == 0 and node.bound < self.goal:
                self.separate(node)
            elif slow and found.bound >= smoothed:  # Else the working set lacked something.
                break
        self.finish(node)
        return node

    def tighten(self, node: Node) -> Certificate:
        """Raise the bound to the exact value of the multipliers, and drop what that rules out."""
        found = self.relaxation.certify(node)
        node.bound, room = max(node.bound, found.bound), self.cutoff - found.bound
        if room > 0:
            allowed, undecided = found.first_period < room, node.undecided_lines
            node.earliest[:] = allowed.argmax(axis=1)
            node.latest[:] = allowed.shape[1] - 1 - allowed[:, ::-1].argmax(axis=1)
            node.may_offer &= found.offer < room
            node.may_use &= ~(undecided & (found.use >= room))
            node.must_use |= undecided & (found.use <= -room)
            if not node.propagate(self._market):
                node.bound = np.inf
        return found

    def separate(self, node: Node) -> None:
        opened, idle = self.relaxation.response.opened, node.multipliers.rows == 0
        node.covers = node.covers.separated(*node.uncovered(self._market), opened, idle)

    def finish(self, node: Node) -> None:
        """Solve the node if nothing is left to decide; else list what is."""
        if node.bound >= self.cutoff:
            return
        opened = self.relaxation.response.opened
        node.branches, self.node_bytes = self._branches(node), node.size
        if not node.branches:
            prices = np.where(node.must_use[:, :, None], self._market.landed, np.inf)
            self._incumbent.offer(node.earliest, prices.argmin(axis=1))
            node.bound = np.inf
            return
        if np.minimum(opened, 1 - opened).max() < 0.3:
            self.rounded(node)
        if len(opened) > 1 and node.bound < self.goal and not node.undecided_sites.any():
            bound, proven = self._periods.solve(node.earliest)
            node.bound = max(node.bound, bound)
            if proven:
                self.floor, node.bound = min(self.floor, node.bound), np.inf

    def rounded(self, node: Node) -> Plan | None:
        """A feasible plan from the last response, which should be this node's."""
        response = self.relaxation.response
        opening = np.clip((response.opened < 0.5).sum(axis=0), node.earliest, node.latest)
        if not _cover(self._market, node, opening, response.opened):
            return None
        plan = self._incumbent.try_opening(opening, response.used > 0.5)
        self._incumbent.hand_in()
        return plan if plan.cost < np.inf else None

    def _branches(self, node: Node) -> list[Branch]:
        """Undecided choices, by how fractional they are times what they cost."""
        market, response = self._market, self.relaxation.response
        opened, used = response.opened.clip(0, 1), response.used
        stakes = market.opening[:, :-1].T + 0.01 * self.cutoff / len(market.cost)
        stakes[-1] *= _FINAL_WEIGHT
        sites = np.where(node.undecided_sites, opened * (1 - opened) * stakes, -1.0)
        sites[np.arange(len(sites))[:, None] != sites.argmax(axis=0)] = -1.0  # One period of each.
        lines = np.where(node.undecided_lines, used * (1 - used) * market.charge, -1.0)
        if len(sites) > 1 and node.undecided_sites.any():  # Lines wait until the periods part.
            lines[:] = -1.0
        found = [
            (float(score[t, which]), Branch((kind, t, which), float(leaning[t, which])))
            for kind, score, leaning in ((OPEN_BY, sites, opened), (USES, lines, used))
            for t, which in _top(score)
        ]
        found.sort(key=lambda one: -one[0])
        return [branch for score, branch in found[:_CANDIDATES] if score >= 0.05 * found[0][0]]


def _cover(market: Market, node: Node, opening: Ints, leaning: Floats) -> bool:
    """Bring sites forward until capacity suffices, those that lean towards open first."""
    for t, (capacity, demand) in enumerate(zip(market.capacity, market.demand, strict=True)):
        while capacity @ (opening <= t) * ROUNDING < demand.sum():
            free = (opening > t) & (node.earliest <= t) & (capacity > 0)
            if not free.any():
                return False
            opening[np.where(free, leaning[t], -1).argmax()] = t
    return True


def _top(score: Floats) -> list[tuple[int, int]]:
    best = np.argsort(-score, axis=None, kind="stable")[:_CANDIDATES]
    return [divmod(cell, score.shape[1]) for cell in best[score.flat[best] >= 0].tolist()]
