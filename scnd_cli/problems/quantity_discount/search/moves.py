"""Random changes to the opening periods that keep enough capacity in every period."""

from typing import NamedTuple

from scnd_cli.core.tables import Floats, Ints
from scnd_cli.solving.kernels.jit import kernel

DRAWS = 17  # Random numbers per try.
_MOST_MENDS = 6


class Guide(NamedTuple):
    capacity: Floats  # By period and site.
    needs: Floats  # By period.
    earliest: Ints
    latest: Ints
    appeal: Floats  # By site and first period: how much the relaxation likes it, up to 1.
    regret: Floats  # Likewise: how much it adds to the bound.
    nearness: Floats  # By pair of sites, up to 1.
    slack: Floats  # These two are scratch space.
    weights: Floats


@kernel
def propose(g: Guide, current: Ints, opening: Ints, most_regret: float, draws: Floats) -> bool:
    """Write into `opening` the first try that covers demand and adds at most so much regret."""
    for row in range(len(draws)):
        for j in range(len(current)):
            opening[j] = current[j]
        _disturb(g, opening, draws[row])
        if not _mend_shortage(g, current, opening, draws[row, 10:]):
            continue
        if draws[row, 9] < 0.8:
            _trim_surplus(g, current, opening, draws[row, 8])
        regret, changed = 0.0, False
        for j in range(len(current)):
            if opening[j] != current[j]:
                regret, changed = regret + g.regret[j, opening[j]] - g.regret[j, current[j]], True
        if changed and regret <= most_regret:
            return True
    return False


@kernel
def _pick(weights: Floats, draw: float) -> int:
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
def _disturb(g: Guide, opening: Ints, draws: Floats) -> None:
    """Open, close or shift a site, or exchange the periods of one or two pairs."""
    never, kind, weights = len(g.needs), draws[0], g.weights
    period = int(draws[2] * never)
    for j in range(len(opening)):
        weights[j] = (
            (opening[j] < never) if kind >= 0.1 else g.appeal[j, period] * (opening[j] == never)
        )
    site = _pick(weights, draws[1])
    if site >= 0 and kind < 0.3:
        shifted = opening[site] + (1 if draws[2] < 0.5 else -1)
        opening[site] = period if kind < 0.1 else never if kind < 0.15 else shifted
    pairs = int(kind >= 0.3) + int(kind >= 0.7)
    for pair in range(pairs):
        if site < 0:
            break
        for j in range(len(opening)):
            near = g.nearness[site, j] ** int(3 * draws[3 + pair])
            weights[j] = near * g.appeal[j, opening[site]] * (opening[j] != opening[site])
        other = _pick(weights, draws[5 + pair])
        if other >= 0:
            opening[site], opening[other] = opening[other], opening[site]
            for j in range(len(opening)):
                weights[j] = g.nearness[site, j] ** 2 * (opening[j] < never) * (j != other)
            site = _pick(weights, draws[7])
    for j in range(len(opening)):
        opening[j] = min(max(opening[j], g.earliest[j]), g.latest[j])


@kernel
def _mend_shortage(g: Guide, current: Ints, opening: Ints, draws: Floats) -> bool:
    """Bring forward sites that are about large enough, above all those that open soon anyway."""
    mends = 0
    for t in range(len(g.needs)):
        capacity, g.slack[t] = g.capacity[t], -g.needs[t]
        for j in range(len(opening)):
            g.slack[t] += capacity[j] * (opening[j] <= t)
        while g.slack[t] < 0:
            for j in range(len(opening)):
                free = g.earliest[j] <= t < opening[j] <= current[j]
                size = capacity[j] / -g.slack[t]
                soon = 8 / (opening[j] - t) ** 2 if free and opening[j] < len(g.needs) else 1.0
                g.weights[j] = free * min(size, 1.0) ** 4 / (1 + size) ** 2 * soon * g.appeal[j, t]
            site = _pick(g.weights, draws[mends])
            if site < 0 or mends == _MOST_MENDS:
                return False
            opening[site], mends = t, mends + 1
            g.slack[t] += capacity[site]
    return True


@kernel
def _trim_surplus(g: Guide, current: Ints, opening: Ints, draw: float) -> None:
    """Put off each site that is not needed yet, unless the move has just brought it forward."""
    for step in range(len(opening)):
        j = (step + int(draw * len(opening))) % len(opening)
        while current[j] <= opening[j] < g.latest[j]:
            if g.capacity[opening[j], j] > g.slack[opening[j]]:
                break
            g.slack[opening[j]] -= g.capacity[opening[j], j]
            opening[j] += 1
