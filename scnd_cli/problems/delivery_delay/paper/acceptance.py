"""The compiled loops that draw candidates and accept them: by annealing, or as tabu search."""

import math
from typing import NamedTuple

import numpy as np

from scnd_cli.core.tables import Floats, Ints
from scnd_cli.problems.delivery_delay.arrays import Arrays
from scnd_cli.problems.delivery_delay.paper.moves import (
    FAILED,
    MoveWorkspace,
    State,
    apply_move,
    draw_start,
    evaluate,
)
from scnd_cli.solving.kernels.jit import kernel
from scnd_cli.solving.kernels.rng import uniform

CURRENT, BEST = range(2)
MOV1_LEFT, TABU_END = range(2)


class Walk(NamedTuple):
    """The state of a heuristic: the paper's X, X_n and X_best, and the tabu list."""

    current: State
    trial: State
    chosen: State  # Tabu search's best candidate.
    best: State
    best_flow: Floats
    weights: Floats  # The running sum of the moves' weights.
    cost: Floats
    counts: Ints
    tabu: Ints  # A ring of the keys of the latest moves; empty in plain annealing.


@kernel
def begin(data: Arrays, walk: Walk, work: MoveWorkspace, given: bool) -> bool:
    """Start from a random state, or from the `given` trial. False if that is infeasible."""
    walk.cost[CURRENT] = walk.cost[BEST] = np.inf
    if given or draw_start(data, walk.trial, work):
        walk.cost[CURRENT] = _price(data, walk, work)
        _copy(walk.trial, walk.current)
    return bool(walk.cost[CURRENT] < np.inf)


@kernel
def anneal(
    data: Arrays, walk: Walk, work: MoveWorkspace, moves: int, wanted: int, temperature: float
) -> tuple[int, int, float]:
    """Steps 2 to 5, for so many moves or until so many are accepted.

    Returns the numbers of moves and of accepted ones, and the sum of the accepted costs.
    """
    accepted, total = 0, 0.0
    for done in range(moves):
        if accepted == wanted:
            return done, accepted, total
        key, cost = _candidate(data, walk, work)
        rise = cost - walk.cost[CURRENT]
        if cost == np.inf:
            continue
        if _is_tabu(walk, key):
            if cost > walk.cost[BEST]:
                continue
        elif rise > 0 and uniform(work.stream) >= math.exp(-rise / temperature):
            continue
        _accept(walk, walk.trial, key, cost)
        accepted, total = accepted + 1, total + cost
    return moves, accepted, total


@kernel
def search(data: Arrays, walk: Walk, work: MoveWorkspace, moves: int, candidates: int) -> None:
    """Go to the best of each sample of candidates that is not tabu, or is the best ever."""
    for done in range(0, moves, candidates):
        least, chosen = np.inf, FAILED
        for _ in range(min(candidates, moves - done)):
            key, cost = _candidate(data, walk, work)
            if cost < least and (cost <= walk.cost[BEST] or not _is_tabu(walk, key)):
                least, chosen = cost, key
                _copy(walk.trial, walk.chosen)
        if chosen != FAILED:
            _accept(walk, walk.chosen, chosen, least)


@kernel
def _candidate(data: Arrays, walk: Walk, work: MoveWorkspace) -> tuple[int, float]:
    """A random move's key and cost, with its result in `walk.trial`."""
    low, move = 0.0 if walk.counts[MOV1_LEFT] > 0 else walk.weights[0], 1
    drawn = low + uniform(work.stream) * (walk.weights[3] - low)
    while move < 4 and drawn >= walk.weights[move - 1]:
        move += 1
    _copy(walk.current, walk.trial)
    key = apply_move(data, walk.trial, work, move)
    if key == FAILED:
        walk.counts[MOV1_LEFT] -= move == 1
        return key, np.inf
    return key, _price(data, walk, work)


@kernel
def _price(data: Arrays, walk: Walk, work: MoveWorkspace) -> float:
    """The trial's cost. Every rule accepts a record, so it is kept here, while H1's flows last."""
    cost = evaluate(data, walk.trial, work)
    if cost < walk.cost[BEST]:
        walk.cost[BEST] = cost
        _copy(walk.trial, walk.best)
        for j in range(work.flow.shape[0]):
            for i in range(work.flow.shape[1]):
                walk.best_flow[j, i] = work.flow[j, i]
    return cost


@kernel
def _is_tabu(walk: Walk, key: int) -> bool:
    found = False
    for place in range(len(walk.tabu)):
        found |= walk.tabu[place] == key
    return found


@kernel
def _accept(walk: Walk, state: State, key: int, cost: float) -> None:
    _copy(state, walk.current)
    walk.cost[CURRENT] = cost
    if len(walk.tabu):
        walk.counts[TABU_END] = (walk.counts[TABU_END] + 1) % len(walk.tabu)
        walk.tabu[walk.counts[TABU_END]] = key


@kernel
def _copy(source: State, target: State) -> None:
    for k in range(len(source.site)):
        target.site[k] = source.site[k]
    for j in range(len(source.option)):
        target.option[j], target.load[j] = source.option[j], source.load[j]
