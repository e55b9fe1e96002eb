"""Annealing for the cheapest set of changes that keeps every cover: a knapsack of many rows.

Where capacity is tight, doing with one site fewer takes many exchanges at once.
"""

from typing import NamedTuple

import numpy as np

from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.solving.kernels.jit import inlined_kernel, kernel
from scnd_cli.solving.kernels.rng import Stream, below, uniform

_STEPS_PER_ROUND = 100
_RAISE, _LOWER = 1.03, 0.99  # Of the penalty of a cover that is short after a round, or is not.


class Covering(NamedTuple):
    """The changes to choose from, and the state of the choice. The last change does nothing."""

    cost: Floats
    given: Floats  # By change and cover.
    site: Ints
    slack: Floats  # By cover, like the penalties for a shortfall.
    penalty: Floats
    least_penalty: Floats
    holder: Ints  # By site: the change that it has made, or the last.
    best: Bools


@inlined_kernel
def _toggled(state: Covering, change: int) -> tuple[int, int]:
    """What its site gives up and what it takes, if a change is made or undone."""
    held = state.holder[state.site[change]]
    return held, len(state.cost) - 1 if held == change else change


@kernel
def anneal(state: Covering, stream: Stream, rounds: int, heat: float, cooling: float) -> float:
    """Mark the best set of changes that meets the covers. Returns its cost, at most 0."""
    given, slack, count = state.given, state.slack, len(state.cost) - 1
    cost = least = 0.0
    for _ in range(rounds):
        for _ in range(_STEPS_PER_ROUND):
            first, second = below(stream, count), min(count, below(stream, count + count // 4 + 1))
            if state.site[first] == state.site[second]:
                continue
            (a, b), (c, d) = _toggled(state, first), _toggled(state, second)
            change = state.cost[b] - state.cost[a] + state.cost[d] - state.cost[c]
            rise, short = change, False
            for k in range(len(slack)):
                after = slack[k] + given[b, k] - given[a, k] + given[d, k] - given[c, k]
                rise += state.penalty[k] * (min(slack[k], 0.0) - min(after, 0.0))
                short |= after < 0
            if rise > 10 * heat or (rise > 0 and uniform(stream) > np.exp(-rise / heat)):
                continue
            for k in range(len(slack)):
                slack[k] += given[b, k] - given[a, k] + given[d, k] - given[c, k]
            state.holder[state.site[first]], state.holder[state.site[second]] = b, d
            cost += change
            if not short and cost < least:
                least = cost
                for one in range(count):
                    state.best[one] = state.holder[state.site[one]] == one
        heat *= cooling
        for k in range(len(slack)):
            penalty = state.penalty[k] * (_RAISE if slack[k] < 0 else _LOWER)
            state.penalty[k] = max(penalty, state.least_penalty[k])
    return least
