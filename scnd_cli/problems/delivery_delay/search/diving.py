"""Sketches of plans: from nothing, from a node's relaxation, and by diving."""

import numpy as np

from scnd_cli.core.tables import Floats
from scnd_cli.families.network.facility_options import ROUNDING
from scnd_cli.problems.delivery_delay.arrays import Arrays
from scnd_cli.problems.delivery_delay.search.ascent import Primal
from scnd_cli.problems.delivery_delay.search.nodes import Decision, Node, step_leanings
from scnd_cli.problems.delivery_delay.search.polishing import Sketch
from scnd_cli.problems.delivery_delay.search.relaxation import Effort, Relaxation

_ITERATIONS = 40  # After each round of fixing.
_NOISE = 0.3
_SURE, _UNLIKELY = 0.9, 0.15
_FIXED_ONE_IN = 12
_LEAST_SOURCE = 0.05  # Of a site's inflow.


def greedy_sketch(data: Arrays) -> Sketch:
    """Large customers first, each to the cheapest site with room, or else with the most."""
    room = np.minimum(data.capacity.max(axis=1), np.isfinite(data.rates[:, :, 0]) @ data.supply)
    site, room = np.zeros(len(data.demand), np.int64), room * ROUNDING
    for k in np.argsort(-data.demand, kind="stable").tolist():
        cost = np.where(room >= data.demand[k], data.unit_cost[:, k], np.inf)
        if cost.min() == np.inf:
            cost = np.where(np.isfinite(data.unit_cost[:, k]), -room, np.inf)
        site[k] = cost.argmin()
        room[site[k]] -= data.demand[k]
    return Sketch(site, np.zeros(data.rates.shape[:2]), data.allowed[:, 1].astype(np.int64))


def rounded(data: Arrays, mean: Primal) -> Sketch:
    """Each site at its likeliest option, and each customer at its likeliest site among the open."""
    option, order = mean.options.argmax(axis=1), np.argsort(mean.options[:, 0], kind="stable")
    room = data.capacity.max(axis=1)[order]
    needed = order[(np.cumsum(room) - room < data.demand.sum()) & (room > 0)]
    option[needed] = option[needed].clip(min=1)
    rank = data.unit_cost.argsort(axis=0, kind="stable").argsort(axis=0)
    liking = mean.shares + 2 * (option > 0)[:, None] - 1e-9 * rank
    site = np.where(np.isfinite(data.unit_cost), liking, -np.inf).argmax(axis=0)
    option[site] = option[site].clip(min=1)
    telling = mean.flow > _LEAST_SOURCE * mean.flow.sum(axis=1, keepdims=True) + 1e-9
    return Sketch(site, mean.flow * telling, option)


def dive(
    relaxation: Relaxation, start: Node, cutoff: float, rng: np.random.Generator, *, whole: bool
) -> Primal | None:
    """Fix the likeliest steps, then the likeliest options. None if that reaches the cutoff."""
    node, effort = start.copy(), Effort(_ITERATIONS, 5, whole)
    mean = relaxation.solve(node, effort, cutoff)
    for fix in (_fix_steps, _fix_options):
        while node.bound < cutoff and fix(node, mean, rng):
            mean = relaxation.solve(node, effort, cutoff)
    return mean if node.bound < cutoff else None


def _fix_steps(node: Node, mean: Primal, rng: np.random.Generator) -> bool:
    """One lane for each site that has none yet."""
    reach, undecided = step_leanings(node, mean)
    undecided &= ~node.steps[0].any(axis=1)[:, None, None]
    preference = undecided * (1 + 0.1 * np.arange(reach.shape[2]))  # For the higher steps.
    score = mean.steps * preference.reshape(mean.steps.shape)
    chosen = _likeliest(score, _UNLIKELY, rng)
    for j, place in chosen:
        node.decide(Decision("step", j, *divmod(place, reach.shape[2])), yes=True)
    return bool(chosen)


def _fix_options(node: Node, mean: Primal, rng: np.random.Generator) -> bool:
    undecided = node.allowed & (node.allowed.sum(axis=1) > 1)[:, None]
    chosen = _likeliest(np.where(undecided, mean.options, 0.0), 0.0, rng)
    for j, option in chosen:
        node.allowed[j] = np.arange(node.allowed.shape[1]) == option
    return bool(chosen)


def _likeliest(score: Floats, least: float, rng: np.random.Generator) -> list[tuple[int, int]]:
    """The sites and places of all scores that are nearly sure, and of a few more by chance."""
    noisy = np.where(score > least, score * (1 + _NOISE * rng.random(score.shape)), 0.0)
    order = np.argsort(-noisy.max(axis=1), kind="stable")[: np.count_nonzero(noisy.any(axis=1))]
    few = 1 + len(order) // _FIXED_ONE_IN
    return [
        (j, int(noisy[j].argmax()))
        for rank, j in enumerate(order.tolist())
        if rank < few or score[j].max() > _SURE
    ]
