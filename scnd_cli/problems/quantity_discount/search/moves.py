"""The annealing's moves: random changes to the opening periods that keep enough capacity."""

from typing import NamedTuple

from scnd_cli.core.tables import Floats, Ints
from scnd_cli.solving.kernels.jit import kernel

DRAWS = 17  # Random numbers per try.
_MOST_REPAIRS = 6


class MoveSet(NamedTuple):
    """The opening periods that moves may choose, and the weights by which they do."""

    capacity: Floats  # By period and site.
    required: Floats  # By period.
    earliest: Ints
    latest: Ints
    preference: Floats  # By site and first period: a weight up to 1, from the reduced cost.
    reduced_cost: Floats  # Likewise: how much it adds to the bound.
    nearness: Floats  # By pair of sites, up to 1.
    slack: Floats  # These two are scratch space.
    weights: Floats


@kernel
def propose(moves: MoveSet, current: Ints, opening: Ints, limit: float, draws: Floats) -> bool:
    """Set `opening` to the first try that covers demand and adds at most `limit` to the bound."""
    for row in range(len(draws)):
        for j in range(len(current)):
            opening[j] = current[j]
        _perturb(moves, opening, draws[row])
        if not _repair(moves, current, opening, draws[row, 10:]):
            continue
        if draws[row, 9] < 0.8:
            _trim_surplus(moves, current, opening, draws[row, 8])
        added, changed = 0.0, False
        for j in range(len(current)):
            if opening[j] != current[j]:
                added += moves.reduced_cost[j, opening[j]] - moves.reduced_cost[j, current[j]]
                changed = True
        if changed and added <= limit:
            return True
    return False


@kernel
def _roulette(weights: Floats, draw: float) -> int:
    """In proportion to the weights; -1 if all are 0."""
    left, last = 0.0, -1
    for j in range(len(weights)):
        left += weights[j]
    left *= draw
    for j in range(len(weights)):
        if weights[j] > 0:
            left, last = left - weights[j], j
            if left < 0:
                break
    return last


@kernel
def _perturb(moves: MoveSet, opening: Ints, draws: Floats) -> None:
    """Open, close or shift a site, or exchange the periods of one or two pairs."""
    never, kind, weights = len(moves.required), draws[0], moves.weights
    period = int(draws[2] * never)
    for j in range(len(opening)):
        built = opening[j] < never
        weights[j] = built if kind >= 0.1 else moves.preference[j, period] * (not built)
    site = _roulette(weights, draws[1])
    if site >= 0 and kind < 0.3:
        shifted = opening[site] + (1 if draws[2] < 0.5 else -1)
        opening[site] = period if kind < 0.1 else never if kind < 0.15 else shifted
    pairs = int(kind >= 0.3) + int(kind >= 0.7)
    for pair in range(pairs):
        if site < 0:
            break
        for j in range(len(opening)):
            near = moves.nearness[site, j] ** int(3 * draws[3 + pair])
            weights[j] = near * moves.preference[j, opening[site]] * (opening[j] != opening[site])
        other = _roulette(weights, draws[5 + pair])
        if other >= 0:
            opening[site], opening[other] = opening[other], opening[site]
            for j in range(len(opening)):
                weights[j] = moves.nearness[site, j] ** 2 * (opening[j] < never) * (j != other)
            site = _roulette(weights, draws[7])
    for j in range(len(opening)):
        opening[j] = min(max(opening[j], moves.earliest[j]), moves.latest[j])


@kernel
def _repair(moves: MoveSet, current: Ints, opening: Ints, draws: Floats) -> bool:
    """Bring forward sites that are about large enough, above all those that open soon anyway."""
    repairs, never = 0, len(moves.required)
    for t in range(never):
        capacity, moves.slack[t] = moves.capacity[t], -moves.required[t]
        for j in range(len(opening)):
            moves.slack[t] += capacity[j] * (opening[j] <= t)
        while moves.slack[t] < 0:
            for j in range(len(opening)):
                free = moves.earliest[j] <= t < opening[j] <= current[j]
                size = capacity[j] / -moves.slack[t]
                fit = min(size, 1.0) ** 4 / (1 + size) ** 2
                soon = 8 / (opening[j] - t) ** 2 if free and opening[j] < never else 1.0
                moves.weights[j] = free * fit * soon * moves.preference[j, t]
            site = _roulette(moves.weights, draws[repairs])
            if site < 0 or repairs == _MOST_REPAIRS:
                return False
            opening[site], repairs = t, repairs + 1
            moves.slack[t] += capacity[site]
    return True


@kernel
def _trim_surplus(moves: MoveSet, current: Ints, opening: Ints, draw: float) -> None:
    """Put off each site that is not needed yet, unless the move has just brought it forward."""
    for step in range(len(opening)):
        j = (step + int(draw * len(opening))) % len(opening)
        while current[j] <= opening[j] < moves.latest[j]:
            if moves.capacity[opening[j], j] > moves.slack[opening[j]]:
                break
            moves.slack[opening[j]] -= moves.capacity[opening[j], j]
            opening[j] += 1
