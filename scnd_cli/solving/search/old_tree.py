"""Best-first branch and bound, with pseudo-costs that are started by strong branching."""

import heapq
import itertools
import math
from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

_RELIABLE = 1  # Trials after which a decision's pseudo-costs are trusted.
_MOST_BYTES = 250 * 2**20  # Of open nodes. Beyond this the search goes depth first.


@dataclass(frozen=True, slots=True)
class Branch:
    """A yes-or-no decision, and how far the relaxation leans towards yes."""

    decision: Hashable
    leaning: float


class Node(Protocol):
    bound: float
    branches: list[Branch]  # The most promising first.


N = TypeVar("N", bound=Node)


class Space(Protocol[N]):
    """The problem's side of the search."""

    node_bytes: int

    @property
    def cutoff(self) -> float:
        """A node with this bound or more holds nothing better than the incumbent."""

    def child(self, parent: N, decision: Hashable, yes: bool) -> N:
        """Evaluate one side of a decision. Its bound is infinite once nothing in it is left."""


class Tree(Generic[N]):
    def __init__(
        self, space: Space[N], root: N, trials: int = 4, most_bytes: int = _MOST_BYTES
    ) -> None:
        """`trials` is the most decisions that are tried out at one node."""
        self._trials, self._most_bytes = trials, most_bytes
        self._space = space
        self._heap: list[tuple[float, int, N]] = []
        self._stack: list[N] = []
        self._busy: dict[int, float] = {}  # The bounds of the nodes that are being expanded.
        self._arrivals = itertools.count()
        # For no and yes: the sum of gains per unit of change; then the number of trials.
        self._history: dict[Hashable, list[float]] = defaultdict(lambda: [0.0, 0.0, 0.0])
        self._add(root)

    @property
    def bound(self) -> float:
        """Of all that is still open; infinite when the search is complete."""
        top = self._heap[0][0] if self._heap else math.inf
        return min([top, *(node.bound for node in self._stack), *self._busy.values()])

    @property
    def waiting(self) -> bool:
        """Whether there is a next node. With several threads, all may be taken."""
        return bool(self._stack or self._heap)

    @property
    def next_node(self) -> N:
        return self._stack[-1] if self._stack else self._heap[0][2]

    def expand(self) -> None:
        """Replace the next node by its children. After an exception, `bound` still holds."""
        node = self._stack.pop() if self._stack else heapq.heappop(self._heap)[2]
        self._busy[id(node)] = node.bound
        children = self._best_children(node) if node.bound < self._space.cutoff else []
        del self._busy[id(node)]
        for child in sorted(children, key=lambda one: -one.bound):
            self._add(child)

    def _add(self, node: N) -> None:
        if node.bound >= self._space.cutoff:
            return
        if self._stack or len(self._heap) * self._space.node_bytes > self._most_bytes:
            self._stack.append(node)
        else:
            heapq.heappush(self._heap, (node.bound, -next(self._arrivals), node))

    def _best_children(self, node: N) -> list[N]:
        known = [b for b in node.branches if self._history[b.decision][2] >= _RELIABLE]
        trials = [b for b in node.branches if self._history[b.decision][2] < _RELIABLE]
        if known:
            trials.insert(0, max(known, key=self._estimate))
        best_score, best = -1.0, []
        for branch in trials[: self._trials]:
            children = [self._space.child(node, branch.decision, yes) for yes in (False, True)]
            gains = [max(0.0, min(one.bound, self._space.cutoff) - node.bound) for one in children]
            if all(map(math.isfinite, gains)):
                history = self._history[branch.decision]
                history[0] += gains[0] / max(branch.leaning, 0.05)
                history[1] += gains[1] / max(1 - branch.leaning, 0.05)
                history[2] += 1
            if any(one.bound >= self._space.cutoff for one in children):
                return children
            if (score := _score(*gains)) > best_score:
                best_score, best = score, children
        return best

    def _estimate(self, branch: Branch) -> float:
        no, yes, trials = self._history[branch.decision]
        return _score(no / trials * branch.leaning, yes / trials * (1 - branch.leaning))


def _score(no: float, yes: float) -> float:
    return (min(no, yes) + 0.001 * max(no, yes)) * max(no, yes)
