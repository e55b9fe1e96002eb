"""The Lagrangian relaxation, which bounds a node. `ascent.py` says what is relaxed."""

import numpy as np

from scnd_cli.problems.delivery_delay.arrays import Arrays
from scnd_cli.problems.delivery_delay.search.ascent import Primal, ascend, make_workspace
from scnd_cli.problems.delivery_delay.search.freight_grid import limit_lanes, make_grid
from scnd_cli.problems.delivery_delay.search.nodes import Node
from scnd_cli.problems.delivery_delay.search.settings import DelaySettings
from scnd_cli.problems.delivery_delay.search.site_pricing import make_pricing
from scnd_cli.solving.kernels.volume import STEPS, make_volume
from scnd_cli.solving.search.ascent import AscentLimits, DualAscent
from scnd_cli.solving.search.threads import SearchThreads

_WORK_PER_CALL, _WORK_PER_TRY = 500_000, 5


class Relaxation:
    """The subproblems of sites and suppliers, and the ascent of their duals, for one thread."""

    def __init__(self, data: Arrays, settings: DelaySettings, threads: SearchThreads) -> None:
        self.data, self._step_size, self.ascent = data, settings.step_size, DualAscent(threads)
        grid = make_grid(data, *settings.grid_cells)
        self._workspace = make_workspace(data, make_pricing(data, grid, settings.core_size))
        (suppliers, points), customers = grid.dual_cost.shape, len(data.demand)
        cell = np.maximum(grid.width, data.supply / (points - 1))
        self._size = np.concatenate([data.demand, cell.repeat(points - 1)])  # Of each relaxed row.
        self._site_work = 2 * customers + points * (suppliers + 2 * points)
        self.work, self.multipliers = 0, len(self._size)

    def root(self) -> Node:
        """Each customer's first dual is the least that a unit could cost it at a full site."""
        data = self.data
        fixed_per_unit = np.full(data.fixed.shape, np.inf)
        np.divide(data.fixed, data.capacity, out=fixed_per_unit, where=data.capacity > 0)
        at_site = fixed_per_unit.min(axis=1) + data.rates.min(axis=(1, 2))
        landed = (data.unit_cost + at_site[:, None]).min(axis=0)
        highest = (np.isfinite(data.rates).sum(axis=2) - 1).clip(min=0)
        steps = np.array([np.zeros_like(highest), highest], dtype=np.int32)
        return Node(data.allowed.copy(), steps, np.pad(landed, (0, self.multipliers - len(landed))))

    def solve(
        self, node: Node, limits: AscentLimits, cutoff: float, *, single_source: bool = True
    ) -> Primal:
        """Raise the node's bound, move its duals and narrow its options. Returns the mean solution.

        It changes copies of the node's arrays, as another thread may be diving from the root.
        """
        data, customers = self.data, len(self.data.demand)
        lowest, highest = node.steps.astype(np.int64)
        pricing = self._workspace.pricing._replace(
            allowed=node.allowed.copy(),
            unit_cost=node.unit_cost(data),
            lowest=lowest,
            single_source=single_source,
        )
        limit_lanes(data, pricing.grid, lowest, highest)
        mean = Primal(*map(np.zeros_like, self._workspace.latest))
        workspace = self._workspace._replace(pricing=pricing, mean=mean)
        volume = make_volume(self._size, customers, node.duals, self._step_size, limits.patience)
        dual_value = float(data.demand @ np.abs(node.duals[:customers]))
        scale = 0.01 * min(cutoff, dual_value or cutoff)

        def iterate(count: int) -> None:
            ascend(data, workspace, volume, count, cutoff, scale)
            self.work += _WORK_PER_TRY * int(pricing.core.tries[0])

        self.ascent.run(node, volume, limits.iterations, iterate)
        sites = 1 + int(node.allowed[:, 1:].any(axis=1).sum())
        per_iteration = self._site_work * (1 + single_source) * sites
        self.work += _WORK_PER_CALL + per_iteration * int(volume.state[STEPS])
        node.allowed, node.duals = pricing.allowed, volume.best
        return mean
