"""The volume algorithm (Barahona and Anbil, 2000), which maximises a Lagrangian bound.

The caller evaluates the bound at `trial` and calls `advance`, in turn. Multipliers are prices per
unit, and a violation is the fraction of a row that is unmet, so large rows do not dominate.
"""

from typing import NamedTuple

import numpy as np

from scnd_cli.core.tables import Floats
from scnd_cli.solving.kernels.jit import summing_kernel

BOUND, STEP_SIZE, FAILURES, STEPS, DONE = range(5)
_LEAST_STEP_SIZE = 1e-7
_WEIGHT = 0.1  # The most that one iteration counts in the averages.


class Volume(NamedTuple):
    """The state of the volume algorithm."""

    size: Floats  # Of each row.
    equations: int  # The rows after these are inequalities, whose multipliers stay at 0 or above.
    best: Floats  # The multipliers of the best bound.
    trial: Floats
    direction: Floats  # The averaged violation.
    state: Floats
    patience: int  # Failures in a row before the step size drops.


def make_volume(
    size: Floats, equations: int, start: Floats, step_size: float, patience: int
) -> Volume:
    state = np.array([-np.inf, step_size, 0.0, 0.0, 0.0])
    return Volume(size, equations, start.copy(), start.copy(), np.zeros(len(size)), state, patience)


@summing_kernel
def advance(volume: Volume, bound: float, violation: Floats, target: float) -> float:
    """Take in the trial's result and set the next. Returns this iteration's weight in averages."""
    size, direction, state = volume.size, volume.direction, volume.state
    old = mixed = new = 0.0
    for i in range(len(size)):
        slack = (i >= volume.equations) & (volume.best[i] <= 0) & (direction[i] <= 0)
        own = 0.0 if slack & (violation[i] <= 0) else size[i]
        old += own * direction[i] * direction[i]
        mixed += own * direction[i] * violation[i]
        new += own * violation[i] * violation[i]
    shortest = (old - mixed) / max(old - 2 * mixed + new, 1e-300)
    weight = min(max(shortest, _WEIGHT / 10), _WEIGHT)
    exact = new <= 1e-20 * old or new == 0  # Nothing is violated, so no bound is better.
    if state[STEPS] == 0 or exact:
        weight = 1.0
    if bound > state[BOUND]:
        if mixed >= 0 and state[STEPS] > 0:
            state[STEP_SIZE] = min(2.0, state[STEP_SIZE] * 1.1)
        state[BOUND], state[FAILURES] = bound, 0
        for i in range(len(size)):
            volume.best[i] = volume.trial[i]
    else:
        state[FAILURES] += 1
        if state[FAILURES] >= volume.patience:
            state[STEP_SIZE], state[FAILURES] = state[STEP_SIZE] * 0.66, 0
    norm = 0.0
    for i in range(len(size)):
        direction[i] += weight * (violation[i] - direction[i])
        slack = (i >= volume.equations) & (volume.best[i] <= 0) & (direction[i] <= 0)
        norm += 0.0 if slack else size[i] * direction[i] * direction[i]
    state[STEPS] += 1
    if exact or norm < 1e-200 or state[STEP_SIZE] < _LEAST_STEP_SIZE:
        state[DONE] = 1
        return weight
    step = state[STEP_SIZE] * (target - state[BOUND]) / norm
    for i in range(len(size)):
        volume.trial[i] = volume.best[i] + step * direction[i]
    for i in range(volume.equations, len(size)):
        volume.trial[i] = max(0.0, volume.trial[i])
    return weight
