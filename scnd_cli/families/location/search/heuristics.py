"""Searches of a part of the instance. They give solutions, and never a bound."""

import numpy as np

from scnd_cli.families.location.search.arrays import Node
from scnd_cli.families.location.search.relaxation import Effort
from scnd_cli.families.location.search.space import NODE, LocationSpace
from scnd_cli.solving.search.old_tree import Tree

_DIVE = Effort(iterations=40, patience=3, stride=1e-3)
_UNLIKELY, _CERTAIN = 0.05, 0.9
_NOISE = 0.3
_ALL = 10**9
# By the number of tiers: the kinds of region, as open facilities per tier; and the tree's size.
# With one tier kept as it is, the other's relaxation is tight, and a small tree goes far.
_REGIONS: dict[int, tuple[list[tuple[int, ...]], int]] = {
    1: ([(8,)], 12),
    2: ([(_ALL, 0), (0, _ALL), (_ALL, 1)], 4),
}


def dive(space: LocationSpace, start: Node) -> None:
    """Settle the likeliest options, a few at a time, until the relaxation's choice is whole."""
    node = start.copy()
    while (relaxed := space.explore(node, _DIVE)) is not None:
        unsettled = node.allowed & (node.allowed.sum(axis=1) > 1)[:, None]
        unsettled[:, 0] = False
        likely = np.where(unsettled, relaxed.options, 0.0)
        certain = likely >= _CERTAIN
        doubtful = (likely > _UNLIKELY) & ~certain
        if not doubtful.any():
            space.round(relaxed, thorough=True)
            return
        score = 2 * certain + doubtful * (likely + _NOISE * space.context.rng.random(likely.shape))
        settled = certain.sum() + 1 + doubtful.sum() // 20
        for flat in np.argsort(-score, axis=None, kind="stable")[:settled]:
            site, option = divmod(int(flat), score.shape[1])
            if node.allowed[site, option]:
                node.allowed[site] = False
                node.allowed[site, option] = True


def search_region(space: LocationSpace, root: Node) -> None:
    """Keep the incumbent's options except near a random customer, and search a small tree."""
    pick, data = space.incumbent.pick, space.data
    if pick is None:
        return
    centre = space.context.rng.integers(len(data.demand))
    outside = []
    regions, expansions = _REGIONS[len(data.tiers)]
    sizes = regions[space.context.rng.integers(len(regions))]
    for (tier, rows), size in zip(data.by_tier, sizes, strict=True):
        nearest = np.argsort(tier.cost[:, centre], kind="stable")
        far = nearest[np.cumsum(pick[rows][nearest] > 0) > size] if size else nearest
        outside.append(far + (rows.start or 0))
        centre = nearest[0]  # The suppliers' region surrounds the nearest site.
    kept = np.concatenate(outside)
    if not kept.size:
        return
    node = root.copy()
    node.allowed[kept] = False
    node.allowed[kept, pick[kept]] = True
    space.prepare_branches(node, space.explore(node, NODE))
    tree = Tree(space, node, trials=1)
    for _ in range(expansions):
        if tree.bound < space.cutoff:
            tree.expand()
