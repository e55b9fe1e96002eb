"""The starts of annealing: greedy, rounded from a node's relaxation, and found by diving."""

import numpy as np
from numpy.random import Generator

from scnd_cli.core.tables import Floats
from scnd_cli.core.tolerances import CAPACITY_FACTOR
from scnd_cli.problems.delivery_delay.arrays import Arrays
from scnd_cli.problems.delivery_delay.plans import DelayPlan
from scnd_cli.problems.delivery_delay.search.ascent import Primal
from scnd_cli.problems.delivery_delay.search.nodes import Decision, Node, step_values
from scnd_cli.problems.delivery_delay.search.relaxation import Relaxation
from scnd_cli.problems.delivery_delay.search.settings import DelaySettings

_LEAST_FLOW = 0.05  # Of a site's inflow. Less is noise in the mean.


def greedy_start(data: Arrays) -> DelayPlan:
    """Large customers first, each to the cheapest site with room, or else with the most."""
    room = np.minimum(data.capacity.max(axis=1), np.isfinite(data.rates[:, :, 0]) @ data.supply)
    site, room = np.zeros(len(data.demand), np.int64), room * CAPACITY_FACTOR
    for k in np.argsort(-data.demand, kind="stable").tolist():
        cost = np.where(room >= data.demand[k], data.unit_cost[:, k], np.inf)
        if cost.min() == np.inf:
            cost = np.where(np.isfinite(data.unit_cost[:, k]), -room, np.inf)
        site[k] = cost.argmin()
        room[site[k]] -= data.demand[k]
    return DelayPlan(site, data.allowed[:, 1].astype(np.int64), np.zeros(data.rates.shape[:2]))


def rounded(data: Arrays, mean: Primal) -> DelayPlan:
    """Each site at its likeliest option, and each customer at its likeliest site among the open."""
    option, order = mean.options.argmax(axis=1), np.argsort(mean.options[:, 0], kind="stable")
    room = data.capacity.max(axis=1)[order]
    needed = order[(np.cumsum(room) - room < data.demand.sum()) & (room > 0)]
    option[needed] = option[needed].clip(min=1)
    rank = data.unit_cost.argsort(axis=0, kind="stable").argsort(axis=0)
    score = mean.shares + 2 * (option > 0)[:, None] - 1e-9 * rank
    site = np.where(np.isfinite(data.unit_cost), score, -np.inf).argmax(axis=0)
    option[site] = option[site].clip(min=1)
    used = mean.flow > _LEAST_FLOW * mean.flow.sum(axis=1, keepdims=True) + 1e-9
    return DelayPlan(site, option, mean.flow * used)


def dive(
    relaxation: Relaxation, start: Node, cutoff: float, settings: DelaySettings, rng: Generator
) -> Primal | None:
    """Fix the likeliest steps, then the likeliest options. None if that reaches the cutoff."""
    node, (sites, customers) = start.copy(), relaxation.data.unit_cost.shape
    few = customers <= settings.dive_whole_customers * sites
    mean = relaxation.solve(node, settings.dive_ascent, cutoff, single_source=few)
    for fix in (_fix_steps, _fix_options):
        while node.bound < cutoff and fix(node, mean, settings, rng):
            mean = relaxation.solve(node, settings.dive_ascent, cutoff, single_source=few)
    return mean if node.bound < cutoff else None


def _fix_steps(node: Node, mean: Primal, settings: DelaySettings, rng: Generator) -> bool:
    """One lane for each site that has none yet."""
    reach, undecided = step_values(node, mean)
    undecided &= ~node.steps[0].any(axis=1)[:, None, None]
    preference = undecided * (1 + 0.1 * np.arange(reach.shape[2]))  # For the higher steps.
    score = mean.steps * preference.reshape(mean.steps.shape)
    chosen = _likeliest(score * (score > settings.dive_least_step), settings, rng)
    for j, place in chosen:
        node.decide(Decision("step", j, *divmod(place, reach.shape[2])), yes=True)
    return bool(chosen)


def _fix_options(node: Node, mean: Primal, settings: DelaySettings, rng: Generator) -> bool:
    undecided = node.allowed & (node.allowed.sum(axis=1) > 1)[:, None]
    chosen = _likeliest(np.where(undecided, mean.options, 0.0), settings, rng)
    for j, option in chosen:
        node.allowed[j] = np.arange(node.allowed.shape[1]) == option
    return bool(chosen)


def _likeliest(score: Floats, settings: DelaySettings, rng: Generator) -> list[tuple[int, int]]:
    """The sites and places of all scores that are nearly 1, and of a few more by chance."""
    noisy = score * (1 + settings.dive_noise * rng.random(score.shape))
    order = np.argsort(-noisy.max(axis=1), kind="stable")[: np.count_nonzero(noisy.any(axis=1))]
    few = 1 + len(order) // settings.dive_fixes_one_in
    return [
        (j, int(noisy[j].argmax()))
        for rank, j in enumerate(order.tolist())
        if rank < few or score[j].max() > settings.dive_fixes_above
    ]
