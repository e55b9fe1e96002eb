"""New plans from old ones. They may lack customers, whom the annealer then inserts."""

from collections import Counter

import numpy as np

from scnd_cli.core.tables import Bools, Ints
from scnd_cli.families.routing.arrays import RoutePlan, RoutingArrays, flatten, positions

_NEIGHBOURS = 5  # Of each customer that an exchange leaves out or takes from a route that stays.


def exchange_routes(
    data: RoutingArrays, receiver: RoutePlan, donor: RoutePlan, centre: int, count: int
) -> tuple[RoutePlan, Ints]:
    """The receiver, with about `count` of the donor's routes round a customer in place of its own.

    The two sets of routes are matched, so that they serve nearly the same customers. Also
    returns the customers whom the exchange concerns: none, if the receiver had those routes.
    """
    own, other = positions(receiver)[0], positions(donor)[0]
    by_distance = other[np.argsort(data.distance[centre, : data.size], kind="stable")]
    nearby = np.isin(other, list(dict.fromkeys(by_distance.tolist()))[:count])
    matched = _on_routes_mostly_within(other, _on_routes_mostly_within(own, nearby))
    arriving = matched if matched.any() else nearby
    leaving = _on_routes_mostly_within(own, arriving)
    child = [route for route in donor if arriving[route.stops[0]]]
    if set(child) <= set(receiver):
        return receiver, np.array([], dtype=np.int64)
    in_use = Counter(route.vehicle for route in child)
    concerned = arriving | leaving
    concerned[data.nearest[arriving != leaving, :_NEIGHBOURS]] = True
    for route in (route for route in receiver if not leaving[route.stops[0]]):
        stops = tuple(stop for stop in route.stops if not arriving[stop])
        if in_use[route.vehicle] < data.fleet.count[route.vehicle]:
            child.append(route._replace(stops=stops))
            in_use[route.vehicle] += 1
        else:
            concerned[list(stops)] = True
    by_route = flatten(sorted(receiver))[1]
    return child, by_route[concerned[by_route]]


def drop_light_route(data: RoutingArrays, plan: RoutePlan, rng: np.random.Generator) -> RoutePlan:
    """Without one route, probably a light one; or whole, if the others could not hold its load."""
    routes = data.measure(plan)
    room = data.fleet.capacity[routes.vehicle]
    dropped = int(np.argmin(routes.load * rng.uniform(0.2, 1.5, len(plan))))
    if np.delete(room, dropped).sum() < data.total_demand:
        return plan
    return plan[:dropped] + plan[dropped + 1 :]


def _on_routes_mostly_within(route_of: Ints, customers: Bools) -> Bools:
    """The customers of the routes that have more than half of their stops among these."""
    return (2 * np.bincount(route_of, customers) > np.bincount(route_of))[route_of]
