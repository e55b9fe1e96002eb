"""The order of work: a first plan, the root, then the tree. No decision reads the clock."""

from collections.abc import Iterator

from scnd_cli.core.errors import OutOfTime
from scnd_cli.core.limits import Limits
from scnd_cli.core.method import Context
from scnd_cli.core.problem import Verdict
from scnd_cli.problems.location_inventory.arrays import Model, toy
from scnd_cli.problems.location_inventory.search.incumbent import Incumbent, OnPlan
from scnd_cli.problems.location_inventory.search.space import InventorySpace
from scnd_cli.problems.location_inventory.search.subproblem import Node
from scnd_cli.solving.kernels.jit import compiled_apart
from scnd_cli.solving.kernels.volume import DONE, STEP_SIZE
from scnd_cli.solving.search.old_tree import Tree

_ROOT_ROUNDS = 30
_ROUND_ITERATIONS = 50
_ROOT_PATIENCE = 15
_STALLED = 1e-3  # The pace at which branching does more for the bound.


class Search:
    def __init__(self, model: Model, context: Context, on_plan: OnPlan) -> None:
        """The context is only asked for its clock and seed."""
        self._model, self._context = model, context
        self.incumbent = Incumbent(model, context, on_plan)
        self._space: InventorySpace | None = None

    @property
    def nodes(self) -> int:
        return self._space.nodes if self._space else 0

    @property
    def iterations(self) -> int:
        return self._space.iterations if self._space else 0

    def bounds(self) -> Iterator[float]:
        """Searches for as long as it is asked for the next bound. The last is the optimum."""
        self.incumbent.start()
        if len(self.incumbent.plan.serving):
            space = self._space = InventorySpace(self._model, self.incumbent, self._context)
            root = space.root()
            yield from _root_bounds(space, root)
            tree = Tree(space, root)
            while tree.bound < space.cutoff:
                yield tree.bound
                tree.expand()
        yield self.incumbent.cost


def _root_bounds(space: InventorySpace, root: Node) -> Iterator[float]:
    volume = space.volume(root, _ROOT_PATIENCE)
    for _ in range(_ROOT_ROUNDS):
        try:
            space.ascend(root, volume, _ROUND_ITERATIONS)
        except OutOfTime:
            yield min(root.bound, space.cutoff)
            raise
        if root.bound >= space.cutoff or volume.state[DONE] or volume.state[STEP_SIZE] < _STALLED:
            break
        yield root.bound
    space.prepare_branches(root)
    space.nodes += 1


@compiled_apart
def warm_up() -> None:
    """Compiles the search's kernels, or loads them from the cache."""
    context = Context(Limits(time_limit=1e6), 0, lambda _: Verdict({}, []), lambda _: None)
    list(Search(toy(), context, lambda *_: None).bounds())
