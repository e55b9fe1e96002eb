"""Projected L-BFGS, which maximises a smooth concave function of multipliers.

The caller evaluates the function at `trial` and calls `climb`, in turn. scipy's L-BFGS-B takes
longer per step than those evaluations do, and cannot be preconditioned.
"""

from typing import NamedTuple

import numpy as np

from scnd_cli.core.tables import Floats
from scnd_cli.solving.kernels.jit import summing_kernel

VALUE, SCALE, STEP, SLOPE, PAIRS, STALLED = range(6)
_MEMORY = 8
_SHORTEST_STEP = 1e-9


class Climber(NamedTuple):
    equations: int  # The multipliers after these stay at 0 or above.
    ease: Floats  # Of each multiplier: about 1 / its curvature, up to a common factor.
    best: Floats
    trial: Floats
    gradient: Floats  # At `best`.
    direction: Floats
    moves: Floats  # The last changes of the multipliers,
    bends: Floats  # and of the gradient.
    scratch: Floats  # For each of those pairs: 1 / their product, and their weight.
    state: Floats


def make_climber(start: Floats, equations: int, ease: Floats, scale: float) -> Climber:
    """The first step is `scale` x `ease` x the gradient."""
    size, state = len(start), np.array([-np.inf, scale, 1.0, 0.0, 0.0, 0.0])
    vectors = start.copy(), start.copy(), np.empty(size), np.empty(size)
    history = np.empty((_MEMORY, size)), np.empty((_MEMORY, size)), np.empty((2, _MEMORY))
    return Climber(equations, ease, *vectors, *history, state)


@summing_kernel
def climb(c: Climber, value: float, gradient: Floats) -> None:
    """Take in the result at `trial`, and set the next."""
    state = c.state
    gain, promise = value - state[VALUE], state[STEP] * state[SLOPE]
    if gain >= 0:
        if state[VALUE] > -np.inf:
            _remember(c, gradient)
        state[VALUE], state[STEP] = value, 1.0
        for i in range(len(gradient)):
            c.best[i], c.gradient[i] = c.trial[i], gradient[i]
        state[SLOPE] = _aim(c)
        if not state[SLOPE] > 0:
            state[PAIRS] = 0
            state[SLOPE] = _aim(c)
    else:  # Back to the top of the parabola that fits.
        shrink = promise / (2 * (promise - gain))
        state[STEP] *= min(shrink, 0.5) if shrink > 0.05 else 0.05
    state[STALLED] = not state[SLOPE] > 0 or state[STEP] < _SHORTEST_STEP
    step = state[STEP]
    for i in range(len(gradient)):
        moved = c.best[i] + step * c.direction[i]
        c.trial[i] = 0.0 if (moved < 0) & (i >= c.equations) else moved


@summing_kernel
def _remember(c: Climber, gradient: Floats) -> None:
    product = norm = 0.0
    for i in range(len(gradient)):
        move = c.trial[i] - c.best[i]
        bend = c.gradient[i] - gradient[i] if move != 0 else 0.0
        product += move * bend
        norm += bend * bend * c.ease[i]
    if not (norm > 0 and product > 1e-6 * c.state[STEP] * c.state[SLOPE]):
        c.state[SCALE] *= 4  # The function is straight here, so go further.
        return
    slot = int(c.state[PAIRS]) % _MEMORY
    moves, bends = c.moves[slot], c.bends[slot]
    for i in range(len(gradient)):
        moves[i] = c.trial[i] - c.best[i]
        bends[i] = c.gradient[i] - gradient[i] if moves[i] != 0 else 0.0
    c.scratch[0, slot], c.state[SCALE] = 1 / product, product / norm
    c.state[PAIRS] += 1


@summing_kernel
def _aim(c: Climber) -> float:
    """Nocedal's two loops, on the multipliers that are free to move. Returns the slope."""
    direction, pairs = c.direction, int(c.state[PAIRS])
    for i in range(len(direction)):
        held = (i >= c.equations) & (c.best[i] <= 0) & (c.gradient[i] <= 0)
        direction[i] = 0.0 if held else c.gradient[i]
    for age in range(min(pairs, _MEMORY)):
        slot = (pairs - 1 - age) % _MEMORY
        c.scratch[1, slot] = c.scratch[0, slot] * _dot(c.moves[slot], direction)
        _add(direction, -c.scratch[1, slot], c.bends[slot])
    scale = c.state[SCALE]
    for i in range(len(direction)):
        held = (i >= c.equations) & (c.best[i] <= 0) & (c.gradient[i] <= 0)
        direction[i] = 0.0 if held else scale * c.ease[i] * direction[i]
    for age in range(min(pairs, _MEMORY) - 1, -1, -1):
        slot = (pairs - 1 - age) % _MEMORY
        weight = c.scratch[1, slot] - c.scratch[0, slot] * _dot(c.bends[slot], direction)
        _add(direction, weight, c.moves[slot])
    for i in range(c.equations, len(direction)):
        held = (c.best[i] <= 0) & ((c.gradient[i] <= 0) | (direction[i] < 0))
        direction[i] = 0.0 if held else direction[i]
    return _dot(direction, c.gradient)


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
