"""The incumbent of a search: its best plan, and the cutoff that follows from that plan's cost."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from scnd_cli.core.method import Context
from scnd_cli.core.problem import Solution

PlanT = TypeVar("PlanT")

_IMPROVEMENT = 1 - 1e-12  # A smaller gain is round-off.
_ROUND_OFF = 1e-9  # A slack up to this is not reported as a gap.


@dataclass(frozen=True)
class CutoffRule:
    """How high a node's bound must be to show that it holds no better plan."""

    slack: float = _ROUND_OFF  # The share of the incumbent's cost by which it may fall short.
    ceiling: float = math.inf  # More than any plan costs: the cutoff until there is one.
    integral: bool = False  # Every plan costs a whole number.

    def cutoff(self, cost: float) -> float:
        if cost == math.inf:
            return self.ceiling
        next_whole = math.ceil(cost - _noise(cost)) - 1 + 2 * _noise(cost)
        return min(cost * (1 - self.slack), next_whole if self.integral else math.inf)

    def proven_bound(self, bound: float, cost: float) -> float:
        """The bound on the instance, from that of the open nodes and the incumbent's cost."""
        if bound >= self.cutoff(cost):
            return cost if self.slack <= _ROUND_OFF else self.cutoff(cost)
        return min(cost, max(bound, math.ceil(bound - _noise(bound)))) if self.integral else bound


def _noise(cost: float) -> float:
    return 1e-6 + 1e-10 * abs(cost)


class Incumbent(Generic[PlanT]):
    """The best plan so far, in the search's own terms. At first it is the warm start, if any.

    `write` and `read` turn a plan into solution tables and back. Without `write`, plans are kept
    but not handed in. With it, the cost is the checker's, so that no error of the search's own can
    cut off a better plan. `exact` says that the search's costs must agree with the checker's.
    """

    def __init__(
        self,
        context: Context,
        write: Callable[[PlanT], Solution] | None,
        read: Callable[[Solution], PlanT] | None = None,
        rule: CutoffRule | None = None,
        *,
        exact: bool = True,
    ) -> None:
        self.context, self.rule = context, rule or CutoffRule()
        self._write, self._exact = write, exact
        self.plan: PlanT | None = None
        self._own_cost = math.inf
        if read and context.solution is not None:
            self.plan = read(context.solution)

    @property
    def cost(self) -> float:
        checked = self.context.objective if self._write else None
        return self._own_cost if checked is None else checked

    @property
    def cutoff(self) -> float:
        """A node with this bound or more holds no better plan."""
        return self.rule.cutoff(self.cost)

    def offer(self, plan: PlanT, cost: float) -> float:
        """Keep a plan if it is the best. Returns its cost: the checker's, if that was asked."""
        before = self.cost
        if cost < before * _IMPROVEMENT:
            if self._write:
                cost = self.context.offer(self._write(plan), cost if self._exact else None)
            if cost < before:
                self.plan, self._own_cost = plan, cost
        return cost
