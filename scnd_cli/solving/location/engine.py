"""The order of work: a first solution, the root, then the tree with heuristics in between."""

import math

import numpy as np

from scnd_cli.core.errors import Infeasible, OutOfTime
from scnd_cli.core.limits import PROOF_TOLERANCE
from scnd_cli.core.method import Context
from scnd_cli.solving.location import fallback
from scnd_cli.solving.location.data import Data, Node
from scnd_cli.solving.location.heuristics import dive, search_region
from scnd_cli.solving.location.incumbent import Write
from scnd_cli.solving.location.relaxation import Effort
from scnd_cli.solving.location.space import NODE, LocationSpace
from scnd_cli.solving.tree import Tree

_GLANCE = Effort(iterations=8, patience=2)
_ROOT = Effort(iterations=500, patience=15)
_ROOT_ROUNDS = 3
_HEURISTIC_SHARE = 0.25  # Of all iterations.
_PATIENCE = 10_000
_NODES_BEFORE_FALLBACK = 50
_FEW_UNITS = 10
_CLOSING_ITERATIONS = 30_000


class Search:
    """Every decision rests on counts of work, so that a seed always takes the same path."""

    def __init__(self, data: Data, write: Write, context: Context) -> None:
        self._context = context
        self._space = LocationSpace(data, write, context)
        self._spent = {dive: 0, search_region: 0}  # Iterations.
        self._last_gain = math.inf, 0  # The incumbent's cost, and the iterations until then.
        self._proven_at: int | None = None
        self._may_fall_back = len(data.tiers) == 1 and data.lanes.sum() <= fallback.MOST_LANES

    def run(self) -> None:
        space, context = self._space, self._context
        if not len(space.data.demand):  # Only `force` and `open_sites` can cost anything.
            context.prove(space.incumbent.offer_assignment(np.zeros(0, dtype=np.int64)))
            return
        try:
            root = self._root()
            tree = Tree(space, root)
            while self._report(tree.bound):
                if space.nodes >= (context.limits.iterations or math.inf):
                    context.stop("iterations")
                    return
                self._look_for_solutions(root, tree.next_node)
                tree.expand()
        finally:
            context.note(nodes=space.nodes, dual_iterations=space.relaxation.iterations)

    def _root(self) -> Node:
        space = self._space
        node, relaxed = space.relaxation.root(), None
        space.nodes += 1
        try:
            for effort in (_GLANCE, NODE, *[_ROOT] * _ROOT_ROUNDS):
                relaxed = space.explore(node, effort, thorough=True)
                if effort is _GLANCE:
                    self._try_everything_open()
                if not self._report(node.bound):
                    break
                if effort is NODE:
                    dive(space, node)
        except OutOfTime:
            if math.isfinite(node.bound):
                self._context.prove(min(node.bound, space.cutoff))
            raise
        space.prepare_branches(node, relaxed)
        return node

    def _try_everything_open(self) -> None:
        """Where demand may split and any number may open, this settles feasibility."""
        data, incumbent = self._space.data, self._space.incumbent
        if incumbent.cost == math.inf:
            incumbent.try_pick(data.largest_options())
        if incumbent.cost == math.inf and not data.whole and data.menu.fewest < data.menu.most:
            raise Infeasible(
                "even with everything open, the lanes and capacities cannot meet demand"
            )

    def _report(self, bound: float) -> bool:
        """Hand in the least bound of the open nodes. False once the search may end."""
        space, cost = self._space, self._space.incumbent.cost
        if bound < space.cutoff:
            self._context.prove(min(cost, space.data.rounded_up(bound)))
            return not self._context.proven or self._worth_closing(cost)
        if cost == math.inf:
            raise Infeasible("a complete search found no solution that meets all the constraints")
        self._context.prove(cost)
        return False

    def _worth_closing(self, cost: float) -> bool:
        """Where the tolerance is a few whole units, a little more work finds the optimum."""
        done = self._space.relaxation.iterations
        self._proven_at = done if self._proven_at is None else self._proven_at
        return (
            self._space.data.integral
            and self._context.limits.gap_tolerance <= PROOF_TOLERANCE
            and cost * PROOF_TOLERANCE <= _FEW_UNITS
            and done < self._proven_at + _CLOSING_ITERATIONS
        )

    def _look_for_solutions(self, root: Node, node: Node) -> None:
        space = self._space
        stuck = space.incumbent.cost == math.inf and space.nodes >= _NODES_BEFORE_FALLBACK
        if stuck and self._may_fall_back:
            self._may_fall_back = False
            fallback.find_any_solution(space)
        before = space.relaxation.iterations
        if space.incumbent.cost < self._last_gain[0]:
            self._last_gain = space.incumbent.cost, before
        # Heuristics get their share for as long as new solutions keep coming.
        fruitful = min(before, self._last_gain[1] + _PATIENCE)
        if sum(self._spent.values()) <= _HEURISTIC_SHARE * (fruitful + (before - fruitful) / 4):
            heuristic = min(self._spent, key=self._spent.__getitem__)
            heuristic(space, node if heuristic is dive else root)
            self._spent[heuristic] += max(NODE.iterations, space.relaxation.iterations - before)
