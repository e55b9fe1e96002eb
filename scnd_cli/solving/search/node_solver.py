"""The node solver, which is a problem's side of branch and bound, and the nodes that it solves."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar


@dataclass(frozen=True, slots=True)
class Branch:
    """A yes-or-no decision, with its fractional value in the relaxation, from 0 to 1."""

    decision: Hashable
    value: float


class Node(Protocol):
    """A part of the search space. Without branches it is a leaf, whose bound is final.

    A leaf's bound is infinite once its best plan has been offered, or if it has none.
    """

    bound: float
    branches: list[Branch]  # The most promising first.


NodeT = TypeVar("NodeT", bound=Node)


class NodeSolver(ABC, Generic[NodeT]):
    """Bounds nodes, lists their branches, and offers the incumbent the plans that it meets.

    Each thread has its own. It should do its compiled work inside `SearchThreads.unlocked`.
    """

    nodes = 0  # Solved so far. The tree counts them.
    node_bytes = 0  # The memory of one open node.

    @abstractmethod
    def root(self) -> NodeT:
        """The node of the whole instance, not yet bounded."""

    @abstractmethod
    def solve_root(self, root: NodeT) -> Iterator[None]:
        """Bound the root and list its branches. At each yield, the search reports and may end."""

    @abstractmethod
    def child(self, parent: NodeT, decision: Hashable, yes: bool) -> NodeT:
        """One side of a decision, bounded and with its branches."""

    @property
    def work(self) -> float:
        """Done so far, in any unit that is counted and not timed. Heuristics get shares of it."""
        return self.nodes

    @property
    def stats(self) -> dict[str, int]:
        """Counts for the run's `stats`, where those of all threads are summed."""
        return {}
