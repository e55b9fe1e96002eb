"""The cover problem with whole options, which costs more than its LP where few facilities open.

Against the LP's optimum, a cover loses its options' reduced costs, and the duals' worth of the
capacity and the count that it has to spare. A depth-first search finds the least loss.
"""

from typing import NamedTuple

import numpy as np

from scnd_cli.core.tables import Floats, Ints
from scnd_cli.families.location.search.kernels.cover import Cover
from scnd_cli.families.location.search.kernels.knapsacks import Knapsacks, sharpen
from scnd_cli.solving.kernels.jit import kernel

_MOST_OPEN = 7  # With more facilities needed, the LP is close and the search long.
_MOST_STEPS = 40_000
_MOST_FAILURES = 3  # Searches that were cut short, before the LP has to do.
_MARGIN = 1 - 1e-9  # For round-off.


class WholeCover(NamedTuple):
    """The workspace of the search. Its rows have a place for each facility, and one more."""

    reduced: Floats  # By facility and option.
    behind: Floats  # The least and the most capacity from each facility on.
    sums: Floats  # The loss and the capacity before each facility.
    path: Ints  # Each facility's next option, and the count of open ones before it.
    failures: Ints  # One number.


def make_whole_cover(facilities: int, options: int) -> WholeCover:
    rows = 2, facilities + 1
    return WholeCover(
        np.zeros((facilities, options)),
        np.zeros(rows),
        np.zeros(rows),
        np.zeros(rows, np.int64),
        np.zeros(1, np.int64),
    )


@kernel
def make_whole(whole: WholeCover, sacks: Knapsacks, cover: Cover) -> float:
    """After `best_cover`, make its configuration 0 the best whole one, and return the loss.

    If the search takes too long, this returns -1 and changes no configuration.
    """
    if whole.failures[0] >= _MOST_FAILURES or cover.fewest > _MOST_OPEN:
        return -1.0
    loss = _search(whole, cover, sacks.duals, _first_loss(whole, sacks, cover))
    whole.failures[0] += loss < 0
    for j in range(len(whole.reduced) if loss >= 0 else 0):
        cover.configurations[0, j] = cover.configurations[2, j]
    return loss * _MARGIN


@kernel
def _first_loss(whole: WholeCover, sacks: Knapsacks, cover: Cover) -> float:
    """Set the reduced costs, exactly where they could matter. Returns configuration 0's loss."""
    reduced, capacity, duals = whole.reduced, cover.capacity, sacks.duals
    loss, count = -duals[0] * cover.demand, 0
    for j in range(len(reduced)):
        least = np.inf
        for option in range(reduced.shape[1]):
            own = sacks.value[j, option] - duals[0] * capacity[j, option] - duals[1]
            reduced[j, option] = (own if option else 0.0) if cover.allowed[j, option] else np.inf
            least = min(least, reduced[j, option])
        for option in range(reduced.shape[1]):
            reduced[j, option] -= least
        option = cover.configurations[2, j] = cover.configurations[0, j]
        loss, count = (
            loss + reduced[j, option] + duals[0] * capacity[j, option],
            count + (option > 0),
        )
    loss = max(0.0, loss + duals[1] * (count - (cover.fewest if duals[1] > 0 else cover.most)))
    for j in range(len(reduced) - 1, -1, -1):
        least, most = np.inf, 0.0
        for option in range(reduced.shape[1]):
            while option and reduced[j, option] < loss and sacks.stage[j, option] < sacks.final:
                reduced[j, option] -= sacks.value[j, option]
                sharpen(sacks, capacity[j, option], j, option)
                reduced[j, option] += sacks.value[j, option]
            if reduced[j, option] < loss:
                least, most = min(least, capacity[j, option]), max(most, capacity[j, option])
        whole.behind[0, j] = whole.behind[0, j + 1] + least
        whole.behind[1, j] = whole.behind[1, j + 1] + most
    return loss


@kernel
def _search(whole: WholeCover, cover: Cover, duals: Floats, best: float) -> float:
    """The least loss, or -1 if cut short. A cover below `best` becomes configuration 2."""
    reduced, behind, facilities = whole.reduced, whole.behind, len(whole.reduced)
    option, opened, loss, held = whole.path[0], whole.path[1], whole.sums[0], whole.sums[1]
    depth = option[0] = 0
    for _ in range(_MOST_STEPS):
        if depth == facilities:
            spare = opened[depth] - (cover.fewest if duals[1] > 0 else cover.most)
            total = loss[depth] + duals[0] * max(0.0, held[depth] - cover.demand) + duals[1] * spare
            if opened[depth] >= cover.fewest and total < best:
                best = max(0.0, total)
                for j in range(facilities):
                    cover.configurations[2, j] = option[j] - 1
            depth -= 1
        while option[depth] < reduced.shape[1]:
            own = option[depth]
            option[depth] += 1
            lost, room = loss[depth] + reduced[depth, own], held[depth] + cover.capacity[depth, own]
            excess, count = room + behind[0, depth + 1] - cover.demand, opened[depth] + (own > 0)
            covers = room + behind[1, depth + 1] >= cover.demand * _MARGIN and count <= cover.most
            if covers and lost + duals[0] * max(0.0, excess) < best:
                depth += 1
                loss[depth], held[depth], opened[depth], option[depth] = lost, room, count, 0
                break
        else:
            if depth == 0:
                return best
            depth -= 1
    return -1.0
