"""The order of work: a first plan, the root, then the tree with heuristics in between."""

import math

import numpy as np

from scnd_cli.core.errors import Infeasible, OutOfTime
from scnd_cli.core.method import Context
from scnd_cli.problems.delivery_delay.arrays import make_arrays
from scnd_cli.problems.delivery_delay.instance import DelayNetwork
from scnd_cli.problems.delivery_delay.plans import read_plan, write_plan
from scnd_cli.problems.delivery_delay.search.diving import dive, greedy_sketch, rounded
from scnd_cli.problems.delivery_delay.search.nodes import Node
from scnd_cli.problems.delivery_delay.search.polishing import Polisher, Sketch
from scnd_cli.problems.delivery_delay.search.relaxation import Effort
from scnd_cli.problems.delivery_delay.search.space import DelaySpace
from scnd_cli.problems.delivery_delay.settling import settle_point
from scnd_cli.solving.search.old_tree import Tree

_ROOT = Effort(40, 3, whole=False), Effort(400, 10, whole=False), Effort(600, 15)
_HEURISTIC_SHARE = 0.5  # Of all work.
_QUICK_MOVES, _MOVES = 500, 4000  # Per customer.
_REHEAT_SHARE = 0.3
_FEW_CUSTOMERS = 5  # Per site. With more, dives gain little from keeping customers whole.


def search(network: DelayNetwork, context: Context) -> None:
    if network.customers:
        Search(network, context).run()
        return
    data = make_arrays(network)  # Only `force` can cost anything.
    plan = settle_point(data, np.zeros(0, np.int64), np.zeros(data.rates.shape[:2]))
    assert plan is not None
    context.prove(context.offer(write_plan(network, data, plan)))


class Search:
    """Every decision rests on counts of work, so that a seed always takes the same path."""

    def __init__(self, network: DelayNetwork, context: Context) -> None:
        self._network, self._context = network, context
        self._data = data = make_arrays(network, every_level=False)
        self._space = DelaySpace(network, data, context)
        self._polisher = Polisher(data, context.rng, context.check_clock)
        self._heuristic_work = 0

    def run(self) -> None:
        space, context = self._space, self._context
        try:
            self._first_plans()
            root = self._root()
            tree = Tree(space, root)
            while self._report(tree.bound):
                if space.nodes >= (context.limits.iterations or math.inf):
                    context.stop("iterations")
                    return
                if self._heuristic_work <= _HEURISTIC_SHARE * (before := self._work):
                    self._look_for_plans(root, tree.next_node)
                    self._heuristic_work += self._work - before
                tree.expand()
        finally:
            iterations, calls = space.relaxation.iterations, space.solver_calls
            context.note(nodes=space.nodes, dual_iterations=iterations, solver_calls=calls)

    @property
    def _work(self) -> int:
        return self._space.relaxation.work + self._polisher.work

    def _first_plans(self) -> None:
        data, context = self._data, self._context
        if context.solution is not None:
            warm = read_plan(self._network, data, context.solution)
            self._space.offer(settle_point(data, warm.site, warm.flow, context.check_clock))
        sketch = greedy_sketch(data)
        self._space.offer(settle_point(data, sketch.site, sketch.sources, context.check_clock))

    def _root(self) -> Node:
        space, node = self._space, self._space.relaxation.root()
        space.nodes += 1
        try:
            for effort in _ROOT:
                mean = space.relaxation.solve(node, effort, space.cutoff)
                if not self._report(node.bound):
                    break
                self._polish(rounded(self._data, mean), node, _QUICK_MOVES)
        except OutOfTime:
            if math.isfinite(node.bound):
                self._context.prove(min(node.bound, space.cutoff))
            raise
        if space.plan is None:
            self._polish(greedy_sketch(self._data), node, _MOVES)
        if space.plan is None and space.suits_solver(node):
            space.solve_exactly(node, any_plan=True)
        space.prepare(node, mean)
        return node

    def _polish(self, sketch: Sketch, root: Node, moves: int, heat: float = 1.0) -> None:
        cost = root.bound if root.bound > 0 else self._space.cutoff
        self._space.offer(self._polisher.polish(sketch, cost, moves * len(sketch.site), heat))

    def _look_for_plans(self, root: Node, node: Node) -> None:
        space, data, rng, plan = self._space, self._data, self._context.rng, self._space.plan
        if plan is not None and rng.random() < _REHEAT_SHARE:
            sketch = Sketch(plan.site, plan.flow, plan.option)
            self._polish(sketch, root, _MOVES, heat=rng.uniform(0.3, 1))
            return
        whole = len(data.demand) <= _FEW_CUSTOMERS * len(data.allowed)
        if mean := dive(space.relaxation, node, space.cutoff, rng, whole=whole):
            self._polish(rounded(data, mean), root, _MOVES)

    def _report(self, bound: float) -> bool:
        """Hand in the least bound of the open nodes. False once the search may end."""
        space = self._space
        if min(bound, space.floor) >= space.cutoff and space.plan is None:
            raise Infeasible("a complete search found no solution that meets all the constraints")
        self._context.prove(min(bound, space.floor, space.cutoff))
        return bound < space.cutoff and not self._context.proven
