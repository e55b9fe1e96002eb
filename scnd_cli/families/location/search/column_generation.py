"""The set-partitioning bound: column generation over clusters, with subset-row cuts.

Under single sourcing with a few customers to a site, the Lagrangian bound mixes halves of clusters
in many separate places. Cuts remove those at once, where a tree would branch in each in turn.

The master only suggests duals. The bound is the Lagrangian value of those, from exact pricing.
"""

import numpy as np
from scipy.sparse import csc_array

from scnd_cli.core.tables import Floats
from scnd_cli.core.tolerances import CAPACITY_FACTOR
from scnd_cli.families.location.search.arrays import LocationNode
from scnd_cli.families.location.search.kernels.clusters import Clusters, price_clusters
from scnd_cli.families.location.search.node_solver import LocationSolver
from scnd_cli.families.location.search.partition_master import Columns, Duals, Master
from scnd_cli.families.location.search.residual import RelaxedSolution
from scnd_cli.families.location.search.subset_rows import incidence

_FIRST_ROUNDS, _NOISE = 12, 0.08  # Of pricing at the root's prices, each moved by about this share.
_SETTLED = 0.1  # Cuts are added once pricing is within this share of the gap from the master.
_ROUND_OFF = 1e-9
_STALLED_ROUNDS, _LEAST_RISE = 4, 0.03  # Of cuts; and the share of the gap that they must close.
# What a step of the simplex or of pricing takes, in lanes of an iteration of the ascent.
_LANES_PER_ROW, _LANES_PER_STEP = 15, 25


class ColumnGeneration:
    """The state of the bound, for sites that have one option and may all close."""

    def __init__(
        self, solver: LocationSolver, root: LocationNode, relaxed: RelaxedSolution
    ) -> None:
        data, near = solver.data, solver.data.lanes
        self._data, self._incumbent, self.bound, self.ended = data, solver.incumbent, 0.0, False
        self._values: list[float] = []  # The master's, before each round of cuts.
        self._pricing_steps = 0
        self._unit = root.bound / len(data.demand) or 1.0  # Of cost, in all that follows.
        lanes = np.flatnonzero(root.allowed[near.site, 1] & near.finite)
        self._site, self._customer = near.site[lanes], near.rows.customer[lanes].astype(np.int64)
        scale = data.demand / self._unit
        rate = near.rows.cost[lanes] + data.options.unit[self._site, 1]
        self._cost, self._fixed = rate * scale[self._customer], data.fixed[:, 1] / self._unit
        price = root.multipliers * scale
        self._ceiling = np.minimum((near.beyond + data.least_unit) * scale, 3 * np.abs(price) + 3)
        self._master = Master(self._ceiling, len(data.sites), data.options.most)
        rng = solver.incumbent.context.rng
        # A site is worth a column where it gains nearly what the relaxation charges it.
        charge = 0.9 * relaxed.net_fixed[:, 1] / self._unit - self._fixed
        for _ in range(_FIRST_ROUNDS):
            moved = price * (1 + _NOISE * rng.standard_normal(len(price)))
            self._master.add(self._price(Duals(moved, charge, 0.0, np.zeros(0)), charge)[1])

    def step(self) -> float:
        """Solve the master further; then add columns, or else cuts. Returns the work in lanes."""
        self._pricing_steps = 0
        duals, rows = self._master.solve(self._incumbent.context.remaining)
        if duals is not None:
            value, ceiling = self._master.value * self._unit, self._ceiling
            gains, columns = self._price(duals, duals.count)
            added = len(columns.site)
            terms = np.minimum(duals.customer, ceiling).sum(), -duals.cut.sum(), -gains
            bound = self._unit * (sum(terms) - duals.count * self._data.options.most)
            self.bound = max(self.bound, bound - _ROUND_OFF * self._unit * terms[0])
            gap = self._incumbent.cost - value
            if not added or value - self.bound < _SETTLED * gap:
                self._values.append(value)
                earlier = self._values[:-_STALLED_ROUNDS]
                stalled = bool(earlier) and value - earlier[-1] < _LEAST_RISE * gap
                self.ended = stalled or not (self._master.tighten() or added)
            self._master.add(columns)
        return _LANES_PER_ROW * rows + _LANES_PER_STEP * self._pricing_steps + 100 * len(self._cost)

    def _price(self, duals: Duals, charge: Floats | float) -> tuple[float, Columns]:
        """The most that all sites gain at these duals, and the clusters that the master lacks.

        A site's gain is counted from its fixed cost and this charge on.
        """
        data, binding = self._data, duals.cut > 0
        gain = np.minimum(duals.customer, self._ceiling)[self._customer] - self._cost
        weight, lanes = data.demand[self._customer], np.flatnonzero(gain > 0)
        lanes = lanes[np.lexsort((-gain[lanes] / weight[lanes], self._site[lanes]))]
        cuts = incidence(self._master.triples[binding], len(data.demand)).tocsc()
        least = np.maximum(self._fixed + charge, 0.0)
        clusters = Clusters(
            start=np.searchsorted(self._site[lanes], np.arange(len(data.sites) + 1)),
            customer=self._customer[lanes],
            gain=gain[lanes],
            weight=weight[lanes],
            capacity=data.capacity[:, 1] * CAPACITY_FACTOR,
            cut_start=cuts.indptr.astype(np.int64),
            cut=cuts.indices.astype(np.int64),
            penalty=duals.cut[binding],
            met=np.zeros(cuts.shape[0], np.int64),
            path=np.zeros(len(data.demand) + 1, np.int64),
            best=least.copy(),
            taken=np.zeros(len(lanes), np.bool_),
        )
        self._pricing_steps += price_clusters(clusters)
        useful = clusters.best > self._fixed + duals.count + duals.site + 1e-6
        taken = lanes[clusters.taken & useful[self._site[lanes]]]
        site, column = np.unique(self._site[taken], return_inverse=True)
        cost = self._fixed[site] + np.bincount(column, self._cost[taken], len(site))
        entries = np.ones(len(taken)), (self._customer[taken], column)
        columns = Columns(site, cost, csc_array(entries, shape=(len(data.demand), len(site))))
        return float((clusters.best - least).sum()), columns
