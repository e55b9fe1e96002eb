"""Under single sourcing, a second tree in which demand may split.

Its nodes take a fraction of the time, so it is quick to find the choices of options that are worth
annealing. It relaxes the whole instance, so its bound holds too.
"""

import copy
import math
from dataclasses import replace

from scnd_cli.families.location.search.arrays import Node
from scnd_cli.families.location.search.heuristics import dive
from scnd_cli.families.location.search.relaxation import Effort, Relaxation
from scnd_cli.families.location.search.space import LocationSpace
from scnd_cli.solving.search.old_tree import Tree

_ROOT = Effort(iterations=1000, patience=15)
_LEAF = Effort(iterations=400, patience=10, stride=1e-3)
_EXACT = 1 - 1e-9  # The flows' rounding.
_STEPS_PER_DIVE = 20


class _SplitSpace(LocationSpace):
    def __init__(self, whole: LocationSpace) -> None:
        data = copy.copy(whole.data)
        data.whole = data.integral = False
        self.context, self.crew, self.incumbent = whole.context, whole.crew, whole.incumbent
        self.data, self.relaxation = data, Relaxation(data, whole.crew)
        self._whole, self.node_bytes, self.nodes = whole, whole.node_bytes, 0
        self.floor = math.inf  # The least bound of the leaves, which annealing does not settle.

    def settle(self, node: Node) -> None:
        """A leaf that would lower the floor is bounded with whole customers, from exact prices."""
        pick = node.allowed.argmax(axis=1)
        self.incumbent.try_pick(pick)
        if node.bound < self.floor:
            split, price = self.incumbent.split_optimum(pick)
            leaf = replace(node.copy(), price=price, bound=max(node.bound, split * _EXACT))
            if leaf.bound < min(self.floor, self.cutoff):
                self._whole.explore(leaf, _LEAF)
            self.floor = min(self.floor, leaf.bound)
        node.bound = math.inf


class Survey:
    def __init__(self, whole: LocationSpace) -> None:
        self._space = _SplitSpace(whole)
        self._tree: Tree[Node] | None = None
        self._steps = 0

    @property
    def bound(self) -> float:
        """No solution below the cutoff costs less."""
        return min(self._tree.bound, self._space.floor) if self._tree else 0.0

    @property
    def iterations(self) -> int:
        return self._space.relaxation.iterations

    @property
    def ready(self) -> bool:
        return self._tree.waiting if self._tree else not self._steps

    def step(self) -> None:
        space = self._space
        self._steps += 1
        if self._tree is None:
            root = space.relaxation.root()
            space.prepare_branches(root, space.explore(root, _ROOT, thorough=True))
            self._tree = Tree(space, root)
        elif self._steps % _STEPS_PER_DIVE == 2:
            dive(space, self._tree.next_node)
        else:
            self._tree.expand()
