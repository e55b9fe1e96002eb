"""The labelling algorithm that finds one depot's routes of negative reduced cost.

An ng-path (Baldacci, Mingozzi and Roberti, 2011) may return to a customer only after a stop that
does not have it among its neighbours. So every true route is an ng-path. Labels are taken in order
of weight, a whole-numbered stand-in for load.
"""

import math
from typing import NamedTuple

from scnd_cli.core.tables import Floats, Ints
from scnd_cli.families.routing.search.kernels.routes import NONE, Records, record, running_cost
from scnd_cli.solving.kernels.jit import inlined_kernel, kernel

# `dual` sums the duals along the path. `key` orders the labels of a stop, and `least_key` is the
# least of a label and those behind it.
LABEL = record("length load variance dual key least_key", "stop parent next memory weight")
# `out` and `back` are the legs from and to the depot, `home` the shortest way back, `trip` the
# shortest there and back, and `edge_dual` the highest of an edge at the stop. `done` heads the
# list of its extended labels, and `cost` belongs to `best`, the best route to end there.
PLACE = record("demand variance dual out back home trip edge_dual gain cost", "weight done best")
# `spread` is the least variance per unit of demand, and `least` the least demand.
TERMS = record(
    "capacity fixed rate lot holding safety spread least dual ratio work", "weight labels"
)
_ROUNDING = 1 + 1e-9


class PricingGraph(NamedTuple):
    """One pricing problem, with its completion bounds and its labels."""

    distance: Floats  # Between customers,
    shortest: Floats  # and through others if that helps.
    edge_duals: Floats
    arcs_into: Floats  # The reduced cost of each arc, transposed; infinite from a stop to itself.
    neighbours: Ints
    bit: Ints  # A customer's flag in the memory at another, or 0.
    places: Records
    # Completion bounds by spare weight and stop: the best way home, the best that starts
    # otherwise, and the first's next stop.
    bounds: Floats
    # With stock, the same three by class of final load, number of further customers and stop.
    stock_bounds: Floats
    buckets: Ints  # The first waiting label, by weight and stop.
    labels: Records
    terms: Records  # One record.


@kernel
def _route_cost(terms: Records, length: float, load: float, variance: float) -> float:
    return running_cost(terms, terms.holding, terms, length, load, variance)


@kernel
def _relax_arcs(
    arcs: Floats, rest: float, via: float, best: Floats, second: Floats, following: Floats
) -> None:
    """Without branches, so that it vectorises."""
    for stop in range(len(arcs)):
        cost, least = arcs[stop] + rest, best[stop]
        second[stop] = min(second[stop], max(cost, least))
        following[stop] = via if cost < least else following[stop]
        best[stop] = min(cost, least)


@inlined_kernel
def _relax_via(arcs: Floats, ways: Floats, rest: int, row: int, via: int, dual: float) -> None:
    """To each stop in a row of ways home, offer a customer and then its way in the row `rest`."""
    best, second, following = ways[0], ways[1], ways[2]
    turn = via if following[rest, via] == NONE else int(following[rest, via])
    arc = arcs[via, turn]  # From there, the best way would turn straight back.
    arcs[via, turn] += 0.0 if turn == via else second[rest, via] - best[rest, via]
    cost = best[rest, via] - dual
    _relax_arcs(arcs[via], cost, float(via), best[row], second[row], following[row])
    arcs[via, turn] = arc


@kernel
def _tabulate_completions(graph: PricingGraph) -> None:
    """Without stock, the cheapest ways home that never turn straight back."""
    places, terms, arcs = graph.places, graph.terms[0], graph.arcs_into
    best, second, following = graph.bounds[0], graph.bounds[1], graph.bounds[2]
    for spare in range(terms.weight):
        for stop in range(len(places)):
            best[spare, stop], second[spare, stop] = terms.rate * places[stop].back, math.inf
            following[spare, stop] = NONE
        for via in range(len(places)):
            left = spare - places[via].weight
            if left >= 0:
                _relax_via(arcs, graph.bounds, left, spare, via, places[via].dual)


@kernel
def _length_cost(graph: PricingGraph, load_class: int) -> float:
    """What a unit of length costs at least, on a route whose load is in this class."""
    terms = graph.terms[0]
    return terms.rate * terms.capacity * load_class / len(graph.stock_bounds) / terms.lot  # type: ignore[no-any-return]


@kernel
def _tabulate_stock_completions(graph: PricingGraph) -> None:
    """With stock, the cheapest ways home through a given number of customers.

    A route's cost less trip x load / lot rises with the trip and with the load. That product is
    made linear: length has the cost of the load's class, and each customer pays for what its
    demand is above the least, on the shortest trip that could reach it.
    """
    places, terms, arcs = graph.places, graph.terms[0], graph.arcs_into
    classes, counts = len(graph.stock_bounds), graph.stock_bounds.shape[2]
    for load_class in range(classes):
        ways, rate = graph.stock_bounds[load_class], _length_cost(graph, load_class)
        for via in range(len(places)):
            for stop in range(len(places)):
                arcs[via, stop] = rate * graph.distance[stop, via] - graph.edge_duals[stop, via]
            arcs[via, via] = math.inf
        for count in range(counts):
            for stop in range(len(places)):
                ways[0, count, stop] = math.inf if count else rate * places[stop].back
                ways[1, count, stop], ways[2, count, stop] = math.inf, NONE
            if count == 0 or count * terms.least > terms.capacity * (load_class + 1) / classes:
                continue
            for via in range(len(places)):
                place = places[via]
                trip = terms.fixed + terms.rate * place.trip
                dual = place.dual - trip * (place.demand - terms.least) / terms.lot
                _relax_via(arcs, ways, count - 1, count, via, dual)


@inlined_kernel
def _may_gain(graph: PricingGraph, label: Records) -> bool:
    """With stock, whether the label may end in a route of negative reduced cost."""
    terms, home, classes = graph.terms[0], graph.places[label.stop].home, len(graph.stock_bounds)
    if not classes:
        return True
    most = int((terms.capacity * _ROUNDING - label.load) / terms.least)
    for count in range(most, -1, -1):
        added = count * terms.least
        load, variance = label.load + added, label.variance + terms.spread * added
        load_class = min(classes - 1, int(classes * load / terms.capacity))
        way = graph.stock_bounds[load_class, 0, count, label.stop]
        way -= _length_cost(graph, load_class) * home
        if _route_cost(terms, label.length + home, load, variance) + way < label.dual:
            return True
    return False


@kernel
def _tabulate_gains(graph: PricingGraph, label: Records) -> tuple[float, float, float]:
    """With stock, what each further customer can gain at most.

    The cost is concave in the load, so it lies above its chord to a full route. Returns the reduced
    cost without them, the sum of the gains, and the highest gain per unit.
    """
    places, terms = graph.places, graph.terms[0]
    now = _route_cost(terms, label.length + places[label.stop].home, label.load, label.variance)
    room = terms.capacity - label.load
    total = steepest = 0.0
    for stop in range(len(places)):
        place = places[stop]
        if place.demand > room or label.memory & graph.bit[label.stop, stop]:
            continue
        length = label.length + graph.shortest[label.stop, stop] + place.home
        full = _route_cost(terms, length, terms.capacity, label.variance + terms.spread * room)
        place.gain = place.dual + place.edge_dual - place.demand * (full - now) / room
        if place.gain > 0:
            total, steepest = total + place.gain, max(steepest, place.gain / place.demand)
    return now - label.dual, total, steepest


@kernel
def _dominates(terms: Records, one: Records, other: Records) -> bool:
    """Whether every way on from `other` is open to `one`, and no dearer. It weighs no more."""
    if one.key > other.key or one.load > other.load or one.memory & ~other.memory:
        return False
    if terms.lot == 0:
        return True
    trips, trip = other.load / terms.lot, terms.fixed + terms.rate * one.length
    if one.length > other.length and terms.rate > 0:  # The most trips, in place of the fewest.
        cheapest = terms.fixed + terms.rate * other.length
        if cheapest == 0:
            return False
        trips = math.sqrt(terms.capacity * terms.holding / (2 * cheapest))
        trips = max(trips, terms.capacity / terms.lot)
    per_unit = max(trip / terms.lot, math.sqrt(trip * terms.holding / (2 * terms.capacity)))
    advantage = terms.rate * (other.length - one.length) * trips
    advantage += (other.load - one.load) * per_unit
    advantage -= terms.safety * max(0.0, math.sqrt(one.variance) - math.sqrt(other.variance))
    return advantage + one.dual >= other.dual  # type: ignore[no-any-return]


@kernel
def _is_dominated(terms: Records, labels: Records, first: int, label: Records) -> bool:
    while first != NONE and labels[first].least_key <= label.key:
        terms.work -= 3
        if _dominates(terms, labels[first], label):
            return True
        first = labels[first].next
    return False


@kernel
def _enqueue(terms: Records, labels: Records, bucket: Ints, stop: int) -> None:
    """Put the newest label among those of its weight and stop, unless one of them dominates it."""
    new, before, rival = labels[terms.labels], NONE, bucket[stop]
    while rival != NONE:
        terms.work -= 3
        if _dominates(terms, labels[rival], new):
            return
        if not _dominates(terms, new, labels[rival]):
            before = rival
        elif before == NONE:
            bucket[stop] = labels[rival].next
        else:
            labels[before].next = labels[rival].next
        rival = labels[rival].next
    new.next, bucket[stop] = bucket[stop], terms.labels
    terms.labels += 1


@kernel
def _extend(graph: PricingGraph, index: int) -> None:
    places, terms, label = graph.places, graph.terms[0], graph.labels[index]
    here, base, total, steepest = label.stop, 0.0, 0.0, 0.0
    if terms.lot > 0:
        base, total, steepest = _tabulate_gains(graph, label)
    for stop in range(len(places)):
        place = places[stop]
        weight, load = label.weight + place.weight, label.load + place.demand
        if weight > terms.weight or place.demand > terms.capacity - label.load:
            continue
        if label.memory & graph.bit[here, stop]:
            continue
        length = label.length + graph.distance[here, stop]
        dual = label.dual + place.dual + graph.edge_duals[here, stop]
        variance = label.variance + place.variance
        if terms.lot > 0:
            others = min(total - max(0.0, place.gain), steepest * (terms.capacity - load))
            if base - place.gain - others >= 0:
                continue
            key = _route_cost(terms, length + place.back, load, variance) - dual
        else:
            key, spare = terms.rate * length - dual, terms.weight - weight
            turns = int(graph.bounds[2, spare, stop] == here)
            if terms.fixed + key + graph.bounds[turns, spare, stop] >= 0:
                continue
        new = graph.labels[terms.labels]
        new.length, new.load, new.variance, new.dual, new.key = length, load, variance, dual, key
        new.stop, new.parent, new.weight, new.memory = stop, index, weight, 1
        if terms.lot > 0 and not _may_gain(graph, new):
            continue
        for flag in range(graph.neighbours.shape[1]):
            if label.memory >> flag & 1:
                new.memory |= graph.bit[stop, graph.neighbours[here, flag]]
        terms.work -= 10
        _enqueue(terms, graph.labels, graph.buckets[weight], stop)
    terms.work -= len(places) * (4 if terms.lot > 0 else 1)


@kernel
def _begin(graph: PricingGraph) -> None:
    """A label for the first leg to each customer."""
    terms = graph.terms[0]
    terms.labels, terms.ratio = 0, 0.0
    for stop in range(len(graph.places)):
        place, new = graph.places[stop], graph.labels[terms.labels]
        place.done, place.best, place.cost = NONE, NONE, 0.0
        for weight in range(terms.weight + 1):
            graph.buckets[weight, stop] = NONE
        if place.demand > terms.capacity:
            continue
        new.length, new.load, new.variance = place.out, place.demand, place.variance
        new.stop, new.parent, new.weight, new.memory = stop, NONE, place.weight, 1
        new.dual = terms.dual + place.dual
        new.key = terms.rate * new.length - new.dual
        if terms.lot > 0:
            new.key = _route_cost(terms, place.out + place.back, new.load, new.variance) - new.dual
        _enqueue(terms, graph.labels, graph.buckets[place.weight], stop)


@kernel
def label_routes(graph: PricingGraph) -> bool:
    """Whether its work and room sufficed. If so, no route's cost per weight is below `ratio`."""
    terms, labels = graph.terms[0], graph.labels
    if terms.lot == 0:
        _tabulate_completions(graph)
    else:
        _tabulate_stock_completions(graph)
    _begin(graph)
    for weight in range(1, terms.weight + 1):
        for stop in range(len(graph.places)):
            place, waiting = graph.places[stop], graph.buckets[weight, stop]
            while waiting != NONE:
                index, label, waiting = waiting, labels[waiting], labels[waiting].next
                if _is_dominated(terms, labels, place.done, label):
                    continue
                behind = math.inf if place.done == NONE else labels[place.done].least_key
                label.least_key, label.next, place.done = min(behind, label.key), place.done, index
                length = label.length + place.back
                cost = _route_cost(terms, length, label.load, label.variance) - label.dual
                terms.ratio = min(terms.ratio, cost / weight)
                if cost < place.cost:
                    place.cost, place.best = cost, index
                if terms.work < 0 or terms.labels + len(graph.places) >= len(labels):
                    return False
                _extend(graph, index)
    return True
