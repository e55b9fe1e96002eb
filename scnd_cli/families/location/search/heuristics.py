"""Dives and region searches, which cover a part of the instance and so give no bound."""

import numpy as np

from scnd_cli.families.location.search.arrays import LocationNode
from scnd_cli.families.location.search.node_solver import LocationSolver
from scnd_cli.solving.search.tree import Tree, TreeSettings

_ALL = 10**9
# By the number of tiers: the kinds of region, as open facilities per tier; and the tree's size.
# With one tier kept as it is, the other's relaxation is tight, and a small tree goes far.
_REGIONS: dict[int, tuple[list[tuple[int, ...]], int]] = {
    1: ([(8,)], 12),
    2: ([(_ALL, 0), (0, _ALL), (_ALL, 1)], 4),
}


class DivesAndRegions:
    """A heuristic that divides its work evenly between dives and region searches."""

    def __init__(self) -> None:
        self._lead = 0  # The work of the dives, less that of the region searches.

    def run(self, solver: LocationSolver, root: LocationNode, node: LocationNode) -> int:
        before, diving = solver.work, self._lead <= 0 or solver.data.near
        if diving:
            solver.dive(node)
        else:
            _search_region(solver, root)
        spent = max(solver.settings.node_ascent.iterations, solver.work - before)
        self._lead += spent if diving else -spent
        return spent


def _search_region(solver: LocationSolver, root: LocationNode) -> None:
    """Keep the incumbent's options except near a random customer, and search a small tree."""
    data, incumbent, rng = solver.data, solver.incumbent, solver.incumbent.context.rng
    if incumbent.plan is None:
        return
    configuration, centre = incumbent.plan.configuration, np.array(rng.integers(len(data.demand)))
    outside = []
    regions, expansions = _REGIONS[len(data.tiers)]
    for (tier, rows), size in zip(data.by_tier, regions[rng.integers(len(regions))], strict=True):
        nearest = np.argsort(tier.costs.at(np.arange(tier.costs.shape[0]), centre), kind="stable")
        far = nearest[np.cumsum(configuration[rows][nearest] > 0) > size] if size else nearest
        outside.append(far + (rows.start or 0))
        centre = nearest[0]  # The suppliers' region surrounds the nearest site.
    kept = np.concatenate(outside)
    if not kept.size:
        return
    node = root.copy()
    node.allowed[kept] = False
    node.allowed[kept, configuration[kept]] = True
    solver.solved(node, solver.settings.node_ascent)
    tree = Tree(node, incumbent, TreeSettings(strong_branching=1))
    for _ in range(expansions):
        if tree.waiting and tree.bound < incumbent.cutoff:
            tree.expand(solver)
