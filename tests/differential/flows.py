"""Minimum-cost flow in exact fractions, which no range of numbers can mislead."""

import math
from fractions import Fraction

SOURCE, SINK = "source", "sink"
STATED = 1 + Fraction(1, 10**12)  # A factor on capacities, so that 0.1 + 0.2 fits into 0.3.


def exact(number, factor=1):
    """A blank or infinite capacity stays unlimited."""
    return math.inf if number in (None, math.inf) else Fraction(number) * factor


def cheapest_flow(arcs, amount):
    """The least cost of sending an amount from SOURCE to SINK, or infinity.

    An arc is its tail, head, capacity and unit cost.
    """
    edges = []  # Each is followed by its reverse.
    for tail, head, capacity, cost in arcs:
        if cost < math.inf:
            edges += [[tail, head, exact(capacity), exact(cost)], [head, tail, 0, -exact(cost)]]
    total, amount = 0, exact(amount)
    while amount:
        path = _shortest_path(edges)
        if path is None:
            return math.inf
        step = min(amount, *(edges[k][2] for k in path))
        for k in path:
            edges[k][2] -= step
            edges[k ^ 1][2] += step
            total += step * edges[k][3]
        amount -= step
    return total


def _shortest_path(edges):
    distance, last, changed = {SOURCE: 0}, {}, True
    while changed:
        changed = False
        for k, (tail, head, room, cost) in enumerate(edges):
            if room and tail in distance and distance[tail] + cost < distance.get(head, math.inf):
                distance[head], last[head], changed = distance[tail] + cost, k, True
    if SINK not in last:
        return None
    path = [last[SINK]]
    while edges[path[-1]][0] != SOURCE:
        path.append(last[edges[path[-1]][0]])
    return path
