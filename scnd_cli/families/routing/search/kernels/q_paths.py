"""q-paths: the cheapest paths from each depot to each customer with each load.

A path may visit a customer again, but not straight after the next one. Depots are the fastest
index of the tables, so that one instruction serves several of them.
"""

import math
from typing import Any, NamedTuple

from scnd_cli.core.tables import Floats, Ints
from scnd_cli.solving.kernels.jit import inlined_kernel, kernel

HOME = -1  # The depot, as the place before a customer.
Singles = Any  # An array of 32-bit floats.
Shorts = Any  # Of 32-bit integers.
_LEAST_GAIN = 1e-7  # Of a ratio, as a part of itself.


class Paths(NamedTuple):
    """The two cheapest paths that differ in the last leg, by customer, then load and depot."""

    best: Singles
    second: Singles
    best_from: Shorts
    second_from: Shorts
    weight: Ints  # Of each customer, at least 1.
    visit: Singles  # By customer and depot: the cost of a visit, less the customer's dual.
    home: Singles  # Likewise: the leg from or to the depot.


class Legs(NamedTuple):
    """The legs that paths may take, sorted by the customer at which they end."""

    starts: Ints
    tails: Shorts
    costs: Singles


@inlined_kernel
def _relax(
    paths: Paths, tail: Any, head: Any, cost: Any, source: int, target: int, count: int
) -> None:
    """Extend so many cells of one customer by the leg to another."""
    first, other = paths.best[tail, source:], paths.second[tail, source:]
    before = paths.best_from[tail, source:]
    best, second = paths.best[head, target:], paths.second[head, target:]
    best_from, second_from = paths.best_from[head, target:], paths.second_from[head, target:]
    for cell in range(count):
        straight, around = first[cell], other[cell]
        value = (around if before[cell] == head else straight) + cost
        low, high, low_from, high_from = (
            best[cell],
            second[cell],
            best_from[cell],
            second_from[cell],
        )
        second[cell] = low if value < low else (value if value < high else high)
        second_from[cell] = low_from if value < low else (tail if value < high else high_from)
        best[cell] = value if value < low else low
        best_from[cell] = tail if value < low else low_from


@kernel
def extend(paths: Paths, legs: Legs, heads: Shorts, low: int, high: int) -> None:
    """Fill in the loads from `low` up to `high`, which are no more than the least weight apart."""
    depots = paths.visit.shape[1]
    for head in heads:
        weight = paths.weight[head]
        best, second, visit = paths.best[head], paths.second[head], paths.visit[head]
        best[low * depots : high * depots] = math.inf
        second[low * depots : high * depots] = math.inf
        first = max(low, weight + 1)
        for leg in range(legs.starts[head], legs.starts[head + 1] if first < high else 0):
            source, count = (first - weight) * depots, (high - first) * depots
            _relax(paths, legs.tails[leg], head, legs.costs[leg], source, first * depots, count)
        for load in range(max(low, weight), high):
            own, other = best[load * depots :], second[load * depots :]
            if load == weight:
                for depot in range(depots):
                    own[depot] = paths.home[head, depot]
                    paths.best_from[head, load * depots + depot] = HOME
            for depot in range(depots):
                own[depot] += visit[depot]
                other[depot] += visit[depot]


@inlined_kernel
def _best_pair(paths: Paths, stop: int, depot: int, ratio: float) -> tuple[float, int, int]:
    """The two paths to a customer that cost least, less `ratio` per load, and fit one vehicle.

    Each is given as twice its load, plus 1 if it is the second best.
    """
    depots, weight = paths.visit.shape[1], paths.weight[stop]
    total = paths.best.shape[1] // depots - 1 + weight
    least, out, back = math.inf, 0, 0
    low = high = math.inf  # The two cheapest light paths that come from different places.
    low_from, low_path, high_path, light = HOME, 0, 0, weight
    for heavy in range(total - weight, weight - 1, -1):
        while light <= min(heavy, total - heavy):
            for rank in range(2):
                cell = light * depots + depot
                value = (paths.second if rank else paths.best)[stop, cell] - ratio * light
                before = (paths.second_from if rank else paths.best_from)[stop, cell]
                if value < low:
                    if before != low_from:
                        high, high_path = low, low_path
                    low, low_from, low_path = value, before, 2 * light + rank
                elif value < high and before != low_from:
                    high, high_path = value, 2 * light + rank
            light += 1
        at = heavy * depots + depot
        clash = paths.best_from[stop, at] == low_from and low_from != HOME
        with_best = paths.best[stop, at] - ratio * heavy + (high if clash else low)
        if with_best < least:
            least, out, back = with_best, 2 * heavy, high_path if clash else low_path
        with_second = paths.second[stop, at] - ratio * heavy + low if clash else math.inf
        if with_second < least:
            least, out, back = with_second, 2 * heavy + 1, low_path
    return least, out, back


@inlined_kernel
def _may_gain(paths: Paths, stop: int, lightest: Singles, least: Singles) -> None:
    """By depot, the least that two paths to a customer cost, wherever they come from."""
    depots, weight = len(least), paths.weight[stop]
    most = paths.best.shape[1] // depots - 1
    lightest[:] = math.inf
    least[:] = math.inf
    for load in range(weight, most + 1):
        light, heavy = (
            paths.best[stop, load * depots :],
            paths.best[stop, (most + weight - load) * depots :],
        )
        for depot in range(depots):
            lightest[depot] = min(lightest[depot], light[depot])
            least[depot] = min(least[depot], lightest[depot] + heavy[depot])


@kernel
def find_ratios(
    paths: Paths, fixed: float, scratch: Singles, ratios: Floats, halves: Shorts
) -> None:
    """By depot and customer, the least cost per load of a route through it, if that is below 0.

    This is Dinkelbach's method. `halves` gets the route's two paths.
    """
    for stop in range(len(paths.weight)):
        weight = paths.weight[stop]
        _may_gain(paths, stop, scratch[0], scratch[1])
        for depot in range(len(ratios)):
            own, ratio = fixed - paths.visit[stop, depot], 0.0  # Both paths include the visit.
            while scratch[1, depot] + own < 0:
                value, out, back = _best_pair(paths, stop, depot, ratio)
                value += own + ratio * weight
                if value >= _LEAST_GAIN * ratio * weight:
                    ratio += min(0.0, value / weight)
                    break
                ratio += value / (out // 2 + back // 2 - weight)
                halves[depot, stop, 0], halves[depot, stop, 1] = out, back
            ratios[depot, stop] = ratio


@kernel
def count_visits(paths: Paths, halves: Shorts, taken: Floats, visits: Floats, used: Any) -> None:
    """Add up the routes through the customers, each by its part, and mark their legs as used.

    A row of `used` may be shorter than the list of customers, who then share its marks.
    """
    depots, marks = len(taken), used.shape[1]
    for depot in range(depots):
        for stop in range(len(used)):
            if taken[depot, stop] == 0:
                continue
            both, weight = halves[depot, stop], paths.weight[stop]
            part = taken[depot, stop] * weight / (both[0] // 2 + both[1] // 2 - weight)
            visits[depot, stop] -= part
            for half in both:
                at, load, is_second = stop, half // 2, half % 2 == 1
                while at != HOME:
                    visits[depot, at] += part
                    before = (paths.second_from if is_second else paths.best_from)[
                        at, load * depots + depot
                    ]
                    load -= paths.weight[at]
                    if before != HOME:
                        used[at, before % marks] = used[before, at % marks] = True
                        is_second = paths.best_from[before, load * depots + depot] == at
                    at = before
