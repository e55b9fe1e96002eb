"""Branch and bound, with heuristics between its nodes. A problem brings the node solver.

Every decision rests on counts of work, so on one thread a seed always takes the same path.
"""

import math
import threading
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from scnd_cli.core.errors import Infeasible, OutOfTime
from scnd_cli.core.tolerances import PROOF_TOLERANCE
from scnd_cli.solving.search.incumbent import Incumbent
from scnd_cli.solving.search.node_solver import NodeSolver
from scnd_cli.solving.search.threads import SearchThreads
from scnd_cli.solving.search.tree import Tree, TreeSettings

SolverT = TypeVar("SolverT", bound=NodeSolver[Any])

_FEW_UNITS = 10
_PAUSE_SECONDS = 1e-3  # After an idle heuristic, which may never have released the lock.


@dataclass(frozen=True, kw_only=True)
class SearchSettings(TreeSettings):
    """The choices that tune a branch and bound. Work is in the node solver's unit."""

    heuristics: bool = True  # Off, no good incumbent can hide a bound that cuts off too much.
    # The search has stalled once its work is this factor times that at the latest better plan,
    # plus this patience. Further work counts only with this weight towards the heuristics' shares.
    stall_factor: float = 1.0
    stall_patience: float = math.inf
    stall_weight: float = 1.0
    # Where the gap tolerance is a few whole units of cost, the work to spend beyond it on a proof.
    closing_work: float = 0.0
    most_nodes: float = math.inf
    # For slow nodes: a thread without one takes another's second child, in place of a heuristic.
    share_siblings: bool = False


@dataclass(frozen=True, eq=False)
class Heuristic(Generic[SolverT]):
    """A way to find plans, and its share of the search's work.

    `run(solver, root, node)` is given this thread's node solver, the root and the next open node.
    It returns the work that it spent, or None if it has nothing to do. A thread that has no node
    to solve runs heuristics beyond their shares, on the root, which may not yet be finished.
    """

    run: Callable[[SolverT, Any, Any], float | None]
    share: float
    head_start: float = 0.0  # The work that the tree does before this heuristic has a share.
    repeats: bool = False  # Until it has had its share. Otherwise it runs once between two nodes.
    bound: Callable[[], float] = lambda: 0.0  # No plan below the cutoff costs less.


class BranchAndBound(Generic[SolverT]):
    """A search that reports bounds, proves infeasibility, and shares its work among threads.

    `node_solver` makes the solver of each thread.
    """

    def __init__(
        self,
        node_solver: Callable[[SearchThreads], SolverT],
        heuristics: Sequence[Heuristic[SolverT]],
        settings: SearchSettings,
    ) -> None:
        self._make_solver, self._settings = node_solver, settings
        self._spent = {one: 0.0 for one in heuristics if settings.heuristics and one.share > 0}
        self._solvers: dict[int, SolverT] = {}  # By thread.
        self._root: Any = None
        self._started = self._root_bounded = False
        self._tree: Tree[Any] | None = None
        self._last_gain = math.inf, 0.0  # The incumbent's cost, and the work until then.
        self._proven_at = math.inf

    def run(self, incumbent: Incumbent[Any], earlier: Counter[str] | None = None) -> bool:
        """Search until the incumbent is proven or a limit is reached. May raise Infeasible.

        Returns whether it ended before both, out of nodes or at `most_nodes`. `earlier` holds the
        counts of the run's earlier searches, and gains this one's.
        """
        self._incumbent, self._context = incumbent, incumbent.context
        self._threads, stats = (
            SearchThreads(self._context),
            Counter() if earlier is None else earlier,
        )
        self._node_budget = (self._context.limits.iterations or math.inf) - stats["nodes"]
        try:
            self._threads.repeat(self._step)
        except OutOfTime:
            if self._root is not None and self._bound > 0:
                self._report()
            raise
        finally:
            stats.update(nodes=self._nodes)
            for solver in self._solvers.values():
                stats.update(solver.stats)
            self._context.note(**stats)
        return not self._context.proven and self._nodes < self._node_budget

    @property
    def _nodes(self) -> int:
        return sum(solver.nodes for solver in self._solvers.values())

    @property
    def _work(self) -> float:
        return sum(solver.work for solver in self._solvers.values())

    @property
    def _bound(self) -> float:
        own: float = self._tree.bound if self._tree else self._root.bound
        return max([own, *(heuristic.bound() for heuristic in self._spent)])

    def _step(self) -> bool:
        """One piece of work, on any thread. False once the search may end."""
        thread = threading.get_ident()
        if thread not in self._solvers:
            self._solvers[thread] = self._make_solver(self._threads)
        solver, tree = self._solvers[thread], self._tree
        if not self._started:
            self._started = True
            return self._solve_root(solver)
        if tree and (not self._report() or tree.exhausted):
            return False
        if self._nodes >= self._node_budget:
            self._context.stop("iterations")
        if self._nodes >= min(self._node_budget, self._settings.most_nodes):
            return False
        if not (tree and tree.waiting) or (tree.expanding and self._can_stay_open(tree.next_node)):
            self._use_idle_time(solver)
        elif not self._run_due_heuristics(solver, tree) and tree.waiting:
            tree.expand(solver)
            self._threads.wake()
        return True

    def _can_stay_open(self, node: Any) -> bool:
        """Whether the search can reach the gap tolerance without expanding this node."""
        goal = self._incumbent.cost * (1 - self._context.limits.gap_tolerance)
        return goal <= node.bound < self._incumbent.cutoff and not self._context.proven

    def _solve_root(self, solver: SolverT) -> bool:
        solver.nodes += 1
        self._root = solver.root()
        for _ in solver.solve_root(self._root):
            if not self._report():
                return False
            self._root_bounded = True
            self._threads.wake()
        sharing = self._threads if self._settings.share_siblings else None
        self._tree = Tree(self._root, self._incumbent, self._settings, sharing)
        self._threads.wake()
        return True

    def _report(self) -> bool:
        """Hand in the bound. False once the search may end."""
        incumbent, bound = self._incumbent, self._bound
        complete = bound >= incumbent.cutoff
        if complete and incumbent.cost == math.inf:
            raise Infeasible("a complete search found no solution that meets all the constraints")
        self._context.prove(incumbent.rule.proven_bound(bound, incumbent.cost))
        return not complete and (not self._context.proven or self._worth_closing())

    def _worth_closing(self) -> bool:
        self._proven_at = min(self._proven_at, self._work)
        return (
            self._incumbent.rule.integral
            and self._context.limits.gap_tolerance <= PROOF_TOLERANCE
            and self._incumbent.cost * PROOF_TOLERANCE <= _FEW_UNITS
            and self._work < self._proven_at + self._settings.closing_work
        )

    def _run_due_heuristics(self, solver: SolverT, tree: Tree[Any]) -> bool:
        """Run those that are short of their shares. True if one may be due again at once."""
        for heuristic in self._spent:
            counted = min(self._fruitful_work(), 2 * (self._work - heuristic.head_start))
            due = tree.waiting and self._spent[heuristic] < heuristic.share * counted
            if due and self._run(heuristic, solver, tree.next_node) and heuristic.repeats:
                return True
        return False

    def _use_idle_time(self, solver: SolverT) -> None:
        """Run the heuristic that has had the least of its share, or else wait for a node."""
        if self._tree and self._settings.share_siblings:
            if not self._tree.solve_sibling(solver):
                self._threads.wait()
            return
        by_need = sorted(self._spent, key=lambda one: self._spent[one] / one.share)
        ran = self._root_bounded and any(self._run(one, solver, self._root) for one in by_need)
        self._threads.wait(_PAUSE_SECONDS if ran else None)

    def _run(self, heuristic: Heuristic[SolverT], solver: SolverT, node: Any) -> bool:
        spent = heuristic.run(solver, self._root, node)
        self._spent[heuristic] += spent or 0.0
        return spent is not None

    def _fruitful_work(self) -> float:
        """The work so far, of which that since the search has stalled counts for less."""
        work, settings = self._work, self._settings
        if self._incumbent.cost < self._last_gain[0]:
            self._last_gain = self._incumbent.cost, work
        fruitful = min(work, settings.stall_factor * self._last_gain[1] + settings.stall_patience)
        return fruitful + settings.stall_weight * (work - fruitful)
