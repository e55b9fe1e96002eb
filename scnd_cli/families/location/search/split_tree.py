"""The split-demand tree: under single sourcing, a second tree in which demand may split.

Its nodes take a fraction of the time, so it is quick to find the configurations that are worth
annealing. It relaxes the whole instance, so its bound holds too.
"""

import copy
import math
from dataclasses import replace

from scnd_cli.families.location.search.arrays import LocationArrays, LocationNode
from scnd_cli.families.location.search.node_solver import LocationSolver
from scnd_cli.solving.search.tree import Tree

_EXACT = 1 - 1e-9  # The flows' rounding.
_STEPS_PER_DIVE = 20


class SplitDemandTree:
    """The tree, which the search advances as one of its heuristics."""

    def __init__(self, data: LocationArrays) -> None:
        self.data = copy.copy(data)
        self.data.single_source = self.data.binary = False
        self.leaf_bound = math.inf  # The least of the leaves, which annealing does not settle.
        self._solvers: dict[LocationSolver, _SplitSolver] = {}
        self._tree: Tree[LocationNode] | None = None
        self._steps = 0

    def bound(self) -> float:
        return min(self._tree.bound, self.leaf_bound) if self._tree else 0.0

    def step(self, single_source: LocationSolver, *_: object) -> int | None:
        if self._steps and not (self._tree and self._tree.waiting):
            return None
        if single_source not in self._solvers:
            self._solvers[single_source] = _SplitSolver(self, single_source)
        solver, settings = self._solvers[single_source], single_source.settings
        before = solver.work
        self._steps += 1
        if self._tree is None:
            root = solver.solved(solver.root(), settings.split_root_ascent, thorough=True)
            self._tree = Tree(root, solver.incumbent, settings)
        elif self._steps % _STEPS_PER_DIVE == 2:
            solver.dive(self._tree.next_node)
        else:
            self._tree.expand(solver)
        return solver.work - before


class _SplitSolver(LocationSolver):
    """A node solver that lets demand split. Its plans still have single sourcing."""

    def __init__(self, tree: SplitDemandTree, main: LocationSolver) -> None:
        super().__init__(tree.data, main.incumbent, main.threads, main.plans.memory, main.settings)
        self._tree, self._single_source, self.plans = tree, main, main.plans

    def solve_leaf(self, node: LocationNode) -> float:
        """A leaf that would lower the bound is bounded with single sourcing, from exact duals."""
        tree, configuration = self._tree, node.allowed.argmax(axis=1)
        self.plans.try_configuration(configuration)
        if node.bound < tree.leaf_bound:
            cost, duals = self.plans.split_optimum(configuration)
            leaf = replace(node.copy(), multipliers=duals, bound=max(node.bound, cost * _EXACT))
            if leaf.bound < min(tree.leaf_bound, self.incumbent.cutoff):
                self._single_source.relax(leaf, self.settings.split_leaf_ascent)
            tree.leaf_bound = min(tree.leaf_bound, leaf.bound)
        return math.inf
