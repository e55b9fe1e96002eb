"""Projected L-BFGS, which maximises a smooth concave function of multipliers.

The caller evaluates the function at `trial` and calls `lbfgs_step`, in turn. scipy's L-BFGS-B takes
longer per step than those evaluations do, and cannot be preconditioned.
"""

from typing import NamedTuple

import numpy as np

from scnd_cli.core.tables import Floats
from scnd_cli.solving.kernels.jit import summing_kernel

VALUE, SCALE, STEP, SLOPE, PAIRS, STALLED = range(6)
_MEMORY = 8
_SHORTEST_STEP = 1e-9


class Lbfgs(NamedTuple):
    """The state of an L-BFGS ascent."""

    equations: int  # The multipliers after these stay at 0 or above.
    preconditioner: Floats  # Of each multiplier: about 1 / its curvature, up to a common factor.
    best: Floats
    trial: Floats
    gradient: Floats  # At `best`.
    direction: Floats
    point_changes: Floats  # The last changes of the multipliers, s,
    gradient_changes: Floats  # and of the gradient, y.
    scratch: Floats  # For each of those pairs: 1 / their product, and their weight.
    scalars: Floats


def start_lbfgs(start: Floats, equations: int, preconditioner: Floats, scale: float) -> Lbfgs:
    """The first step is `scale` x `preconditioner` x the gradient."""
    size, scalars = len(start), np.array([-np.inf, scale, 1.0, 0.0, 0.0, 0.0])
    vectors = start.copy(), start.copy(), np.empty(size), np.empty(size)
    history = np.empty((_MEMORY, size)), np.empty((_MEMORY, size)), np.empty((2, _MEMORY))
    return Lbfgs(equations, preconditioner, *vectors, *history, scalars)


@summing_kernel
def lbfgs_step(lbfgs: Lbfgs, value: float, gradient: Floats) -> None:
    """Take in the result at `trial`, and set the next."""
    scalars = lbfgs.scalars
    gain, predicted = value - scalars[VALUE], scalars[STEP] * scalars[SLOPE]
    if gain >= 0:
        if scalars[VALUE] > -np.inf:
            _store_pair(lbfgs, gradient)
        scalars[VALUE], scalars[STEP] = value, 1.0
        for i in range(len(gradient)):
            lbfgs.best[i], lbfgs.gradient[i] = lbfgs.trial[i], gradient[i]
        scalars[SLOPE] = _set_direction(lbfgs)
        if not scalars[SLOPE] > 0:
            scalars[PAIRS] = 0
            scalars[SLOPE] = _set_direction(lbfgs)
    else:  # Back to the top of the parabola that fits.
        shrink = predicted / (2 * (predicted - gain))
        scalars[STEP] *= min(shrink, 0.5) if shrink > 0.05 else 0.05
    scalars[STALLED] = not scalars[SLOPE] > 0 or scalars[STEP] < _SHORTEST_STEP
    step = scalars[STEP]
    for i in range(len(gradient)):
        moved = lbfgs.best[i] + step * lbfgs.direction[i]
        lbfgs.trial[i] = 0.0 if (moved < 0) & (i >= lbfgs.equations) else moved


@summing_kernel
def _store_pair(lbfgs: Lbfgs, gradient: Floats) -> None:
    product = norm = 0.0
    for i in range(len(gradient)):
        point_change = lbfgs.trial[i] - lbfgs.best[i]
        gradient_change = lbfgs.gradient[i] - gradient[i] if point_change != 0 else 0.0
        product += point_change * gradient_change
        norm += gradient_change * gradient_change * lbfgs.preconditioner[i]
    if not (norm > 0 and product > 1e-6 * lbfgs.scalars[STEP] * lbfgs.scalars[SLOPE]):
        lbfgs.scalars[SCALE] *= 4  # The function is straight here, so go further.
        return
    slot = int(lbfgs.scalars[PAIRS]) % _MEMORY
    point_changes, gradient_changes = lbfgs.point_changes[slot], lbfgs.gradient_changes[slot]
    for i in range(len(gradient)):
        point_changes[i] = lbfgs.trial[i] - lbfgs.best[i]
        gradient_changes[i] = lbfgs.gradient[i] - gradient[i] if point_changes[i] != 0 else 0.0
    lbfgs.scratch[0, slot], lbfgs.scalars[SCALE] = 1 / product, product / norm
    lbfgs.scalars[PAIRS] += 1


@summing_kernel
def _set_direction(lbfgs: Lbfgs) -> float:
    """Nocedal's two loops, on the multipliers that are free to move. Returns the slope."""
    direction, pairs = lbfgs.direction, int(lbfgs.scalars[PAIRS])
    inverses, weights = lbfgs.scratch[0], lbfgs.scratch[1]
    for i in range(len(direction)):
        at_bound = (i >= lbfgs.equations) & (lbfgs.best[i] <= 0) & (lbfgs.gradient[i] <= 0)
        direction[i] = 0.0 if at_bound else lbfgs.gradient[i]
    for age in range(min(pairs, _MEMORY)):
        slot = (pairs - 1 - age) % _MEMORY
        weights[slot] = inverses[slot] * _dot(lbfgs.point_changes[slot], direction)
        _add(direction, -weights[slot], lbfgs.gradient_changes[slot])
    scale = lbfgs.scalars[SCALE]
    for i in range(len(direction)):
        at_bound = (i >= lbfgs.equations) & (lbfgs.best[i] <= 0) & (lbfgs.gradient[i] <= 0)
        direction[i] = 0.0 if at_bound else scale * lbfgs.preconditioner[i] * direction[i]
    for age in range(min(pairs, _MEMORY) - 1, -1, -1):
        slot = (pairs - 1 - age) % _MEMORY
        weight = weights[slot] - inverses[slot] * _dot(lbfgs.gradient_changes[slot], direction)
        _add(direction, weight, lbfgs.point_changes[slot])
    for i in range(lbfgs.equations, len(direction)):
        at_bound = (lbfgs.best[i] <= 0) & ((lbfgs.gradient[i] <= 0) | (direction[i] < 0))
        direction[i] = 0.0 if at_bound else direction[i]
    return _dot(direction, lbfgs.gradient)


@summing_kernel
def _dot(first: Floats, second: Floats) -> float:
    total = 0.0
    for i in range(len(first)):
        total += first[i] * second[i]
    return total


@summing_kernel
def _add(target: Floats, factor: float, source: Floats) -> None:
    for i in range(len(target)):
        target[i] += factor * source[i]
