"""The order of work: a first solution, the root, then the tree with heuristics in between."""

import math
from functools import partial

import numpy as np

from scnd_cli.core.errors import Infeasible, OutOfTime
from scnd_cli.core.limits import PROOF_TOLERANCE
from scnd_cli.core.method import Context
from scnd_cli.families.location.search import fallback
from scnd_cli.families.location.search.arrays import Data, Node
from scnd_cli.families.location.search.heuristics import dive, search_region
from scnd_cli.families.location.search.incumbent import Write
from scnd_cli.families.location.search.relaxation import Effort
from scnd_cli.families.location.search.space import NODE, LocationSpace
from scnd_cli.families.location.search.survey import Survey
from scnd_cli.solving.search.old_tree import Tree

_GLANCE = Effort(iterations=8, patience=2)
_ROOT = Effort(iterations=500, patience=15)
_ROOT_ROUNDS = 3
_HEURISTIC_SHARE = 0.25  # Of all iterations.
_PATIENCE = 10_000
_NODES_BEFORE_FALLBACK = 50
_FEW_UNITS = 10
_CLOSING_ITERATIONS = 30_000
# Under single sourcing the tree has a head start, in which it proves most small instances.
_HEAD_START, _HEAD_START_LANES = 15_000, 80_000_000  # Iterations, and iterations x lanes.
# After it, the work of the survey and of the contest per iteration of the tree.
_SURVEY_ITERATIONS = 3.0
_MOVES_PER_LANE = 0.12


class Search:
    """Every decision rests on counts of work, so on one thread a seed always takes one path."""

    def __init__(self, data: Data, write: Write, context: Context) -> None:
        self._context = context
        self._space = LocationSpace(data, write, context)
        self._spent = {dive: 0, search_region: 0}  # Iterations.
        self._last_gain = math.inf, 0  # The incumbent's cost, and the iterations until then.
        self._survey = Survey(self._space)
        self._polished = 0  # Moves.
        self._proven_at: int | None = None
        self._may_fall_back = len(data.tiers) == 1 and data.lanes.sum() <= fallback.MOST_LANES

    def run(self) -> None:
        space, context = self._space, self._context
        if not len(space.data.demand):  # Only `force` and `open_sites` can cost anything.
            context.prove(space.incumbent.offer_assignment(np.zeros(0, dtype=np.int64)))
            return
        try:
            root = self._root()
            space.crew.repeat(partial(self._step, root, Tree(space, root)))
        finally:
            context.note(nodes=space.nodes, dual_iterations=space.relaxation.iterations)

    def _step(self, root: Node, tree: Tree[Node]) -> bool:
        """One piece of work, on any thread. False once the search may end."""
        space, context = self._space, self._context
        if not self._report(max(tree.bound, self._survey.bound)):
            return False
        if space.nodes >= (context.limits.iterations or math.inf):
            context.stop("iterations")
            return False
        if space.data.whole and self._serve_whole_customers():
            return True
        if not tree.waiting:
            space.crew.wait()
            return True
        self._look_for_solutions(root, tree.next_node)
        if tree.waiting:
            tree.expand()
            space.crew.wake()
        return True

    def _serve_whole_customers(self) -> bool:
        """Survey or polish, if either is due."""
        space, survey = self._space, self._survey
        lanes = space.data.cost.size
        ahead = space.relaxation.iterations - min(_HEAD_START, _HEAD_START_LANES / lanes)
        work = min(self._fruitful_work(), 2 * ahead)
        if survey.ready and survey.iterations < _SURVEY_ITERATIONS * work:
            survey.step()
            return True
        if self._polished < _MOVES_PER_LANE * lanes * work:
            moves = space.incumbent.polish()
            self._polished += moves
            return moves > 0
        return False

    def _fruitful_work(self) -> float:
        """The iterations so far. They count for less once new solutions have stopped coming."""
        done, cost = self._space.relaxation.iterations, self._space.incumbent.cost
        if cost < self._last_gain[0]:
            self._last_gain = cost, done
        fruitful = min(done, self._last_gain[1] + _PATIENCE)
        return fruitful + (done - fruitful) / 4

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
        if sum(self._spent.values()) <= _HEURISTIC_SHARE * self._fruitful_work():
            heuristic = min(self._spent, key=self._spent.__getitem__)
            before = space.relaxation.own_iterations
            heuristic(space, node if heuristic is dive else root)
            spent = space.relaxation.own_iterations - before
            self._spent[heuristic] += max(NODE.iterations, spent)
