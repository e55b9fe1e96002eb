"""The set-partitioning bound, as a heuristic that takes turns with the tree."""

from typing import TYPE_CHECKING

from scnd_cli.families.location.search.arrays import LocationNode
from scnd_cli.families.location.search.node_solver import LocationSolver
from scnd_cli.families.location.search.region_search import iteration_lanes

if TYPE_CHECKING:
    from scnd_cli.families.location.search.column_generation import ColumnGeneration


class PartitionBound:
    """Column generation, which begins once the root has been solved."""

    _columns: "ColumnGeneration | None" = None

    def bound(self) -> float:
        return self._columns.bound if self._columns else 0.0

    def run(self, solver: LocationSolver, root: LocationNode, _: LocationNode) -> float | None:
        # Late, as it imports scipy.
        from scnd_cli.families.location.search.column_generation import ColumnGeneration

        plan, relaxed = solver.incumbent.plan, solver.plans.memory.root
        ended = self._columns and self._columns.ended
        if plan is None or relaxed is None or not root.branches or ended:
            return None
        if solver.data.fill(plan.configuration) > solver.settings.loose_fill:
            return None  # The gap then lies in the choice of sites, which the tree is better at.
        self._columns = self._columns or ColumnGeneration(solver, root, relaxed)
        return self._columns.step() / iteration_lanes(solver.data)
