"""The tree of open nodes: best first, with pseudo-costs that strong branching starts."""

import heapq
import itertools
import math
from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, Generic

from scnd_cli.solving.search.incumbent import Incumbent
from scnd_cli.solving.search.node_solver import Branch, NodeSolver, NodeT
from scnd_cli.solving.search.threads import SearchThreads


@dataclass(frozen=True, kw_only=True)
class TreeSettings:
    """The choices that tune a tree."""

    strong_branching: int = 4  # The most decisions that are tried out at one node.
    most_bytes: int = 250 * 2**20  # Of open nodes. Beyond this the search goes depth first.


@dataclass
class _PseudoCost:
    """What a decision's two sides added to the bound, per unit of change, summed over trials."""

    no: float = 0.0
    yes: float = 0.0
    trials: int = 0

    def record(self, branch: Branch, no: float, yes: float) -> None:
        self.no += no / max(branch.value, 0.05)
        self.yes += yes / max(1 - branch.value, 0.05)
        self.trials += 1

    def score(self, branch: Branch) -> float:
        no, yes = self.no / self.trials, self.yes / self.trials
        return _score(no * branch.value, yes * (1 - branch.value))


class Tree(Generic[NodeT]):
    """The open nodes below a solved root. Given `threads`, two may solve a pair of children."""

    def __init__(
        self,
        root: NodeT,
        incumbent: Incumbent[Any],
        settings: TreeSettings,
        threads: SearchThreads | None = None,
    ) -> None:
        self._incumbent, self._settings, self._threads = incumbent, settings, threads
        # The second children that no thread has begun, by parent: its decision, and their place.
        self._siblings: dict[int, tuple[NodeT, Hashable, list[NodeT]]] = {}
        self._heap: list[tuple[float, int, NodeT]] = []
        self._stack: list[NodeT] = []
        self._busy: dict[int, float] = {}  # The bounds of the nodes that are being expanded.
        self._leaf_bound = math.inf  # The least of the leaves.
        self._arrivals = itertools.count()
        self._pseudo_costs: dict[Hashable, _PseudoCost] = defaultdict(_PseudoCost)
        self._add(root, 0)

    @property
    def bound(self) -> float:
        """No plan below the cutoff costs less."""
        top = self._heap[0][0] if self._heap else math.inf
        stacked = (node.bound for node in self._stack)
        return min(top, self._leaf_bound, *stacked, *self._busy.values())

    @property
    def waiting(self) -> bool:
        """Whether there is a next node. With several threads, all may be taken."""
        return bool(self._stack or self._heap)

    @property
    def expanding(self) -> bool:
        return bool(self._busy)

    @property
    def exhausted(self) -> bool:
        return not (self.waiting or self._busy)

    @property
    def next_node(self) -> NodeT:
        return self._stack[-1] if self._stack else self._heap[0][2]

    def expand(self, solver: NodeSolver[NodeT]) -> None:
        """Replace the next node by its children. After an exception, `bound` still holds."""
        node = self._stack.pop() if self._stack else heapq.heappop(self._heap)[2]
        self._busy[id(node)] = node.bound
        children = [] if self._closed(node) else self._best_children(solver, node)
        del self._busy[id(node)]
        for child in sorted(children, key=lambda one: -one.bound):
            self._add(child, solver.node_bytes)

    def solve_sibling(self, solver: NodeSolver[NodeT]) -> bool:
        """Solve the second child of a node that another thread is expanding, if there is one."""
        if not (self._threads and self._siblings):
            return False
        parent, decision, solved = self._siblings.popitem()[1]
        solved.append(solver.child(parent, decision, True))
        self._threads.wake()
        return True

    def _children(self, solver: NodeSolver[NodeT], node: NodeT, decision: Hashable) -> list[NodeT]:
        solved: list[NodeT] = []
        if self._threads:
            self._siblings[id(node)] = node, decision, solved
            self._threads.wake()
        first = solver.child(node, decision, False)
        if not self._threads or self._siblings.pop(id(node), None) is not None:
            return [first, solver.child(node, decision, True)]
        while not solved:
            self._threads.wait()
            self._threads.check_clock()
        return [first, *solved]

    def _closed(self, node: NodeT) -> bool:
        return node.bound >= self._incumbent.cutoff or not node.branches

    def _add(self, node: NodeT, node_bytes: int) -> None:
        if self._closed(node):
            self._leaf_bound = min(self._leaf_bound, node.bound)
        elif self._stack or len(self._heap) * node_bytes > self._settings.most_bytes:
            self._stack.append(node)
        else:
            heapq.heappush(self._heap, (node.bound, -next(self._arrivals), node))

    def _best_children(self, solver: NodeSolver[NodeT], node: NodeT) -> list[NodeT]:
        """Tries the best of the decisions that have pseudo-costs, then those that have none."""
        costs = self._pseudo_costs
        candidates = [one for one in node.branches if not costs[one.decision].trials]
        if known := [one for one in node.branches if costs[one.decision].trials]:
            candidates.insert(0, max(known, key=lambda one: costs[one.decision].score(one)))
        best_score, best = -1.0, []
        for branch in candidates[: self._settings.strong_branching]:
            solver.nodes += 2
            children = self._children(solver, node, branch.decision)
            cutoff = self._incumbent.cutoff
            bounds = (cutoff if self._closed(child) else child.bound for child in children)
            gains = [max(0.0, bound - node.bound) for bound in bounds]
            if all(map(math.isfinite, gains)):
                costs[branch.decision].record(branch, *gains)
            if any(map(self._closed, children)):
                return children
            if (score := _score(*gains)) > best_score:
                best_score, best = score, children
        return best


def _score(no: float, yes: float) -> float:
    return (min(no, yes) + 0.001 * max(no, yes)) * max(no, yes)
