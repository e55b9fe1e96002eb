"""PyVRP as a peer of `best` for location-routing. It chooses no depots, so it is given ours.

Before the clock starts, `best` runs for `depot_seconds`, and only its open depots are kept. PyVRP
then has the whole time limit, and a start of its own. It may leave a depot unused, and then does
not pay for it. Its settings are the defaults, but for a first penalty that suits short runs better.
"""

import math
from itertools import permutations
from typing import Any

import numpy as np
import pyvrp

import scnd_cli as scnd

PROBLEM = "location-routing"
MEAN_LEG = 10_000  # PyVRP takes whole numbers, so other costs are scaled to this and rounded.
FIRST_PENALTY = 1.0  # For overloading by a mean demand, in mean legs.
OFFER_EVERY = 0.05  # Of the time limit, so that our checker takes little of PyVRP's time.

depots: list[int] = []  # From `find_depots` to the method, which run in one process.


def refuse_what_pyvrp_lacks(network: Any) -> None:
    if len(network.vehicles) != 1 or network.vehicle_count[0] < len(network.customers):
        raise scnd.NotApplicable("this peer needs one kind of vehicle, in any number")
    if not network.customers or not whole(network.demand):
        raise scnd.NotApplicable("PyVRP needs whole demands")
    if np.ptp(network.unit_cost + network.supply_cost) != 0:
        raise scnd.NotApplicable("PyVRP has no cost per unit that differs by depot")
    if (network.capacity - network.min_stock).min() < network.demand.sum():
        raise scnd.NotApplicable("a depot's capacity may bind, which PyVRP cannot heed")


def as_instance(network: Any) -> dict[str, Any]:
    """The network as tables again, where each place's ID is its position in `distance`."""
    size, distance = len(network.customers), network.distance.tolist()
    sites = np.flatnonzero(~network.forced_closed).tolist()
    ids = {place: f"{place:06}" for place in (*range(size), *(size + site for site in sites))}
    vehicle = {
        "id": "vehicle",
        "capacity": min(network.vehicle_capacity[0], network.demand.sum()),
        "fixed_cost": network.vehicle_cost[0],
        "distance_rate": network.distance_rate[0],
    }
    return {
        "problem": PROBLEM,
        "customers": [{"id": ids[k], "demand": demand} for k, demand in enumerate(network.demand)],
        "sites": [
            {
                "id": ids[size + site],
                "fixed_cost": network.opening_cost[site],
                "unit_cost": network.unit_cost[site] + network.supply_cost[site],
                "force": "open" if network.forced_open[site] else None,
            }
            for site in sites
        ],
        "vehicles": [vehicle],
        "distances": [  # A pair that is given one way holds both ways.
            {"from": ids[start], "to": ids[end], "distance": distance[start][end]}
            for start, end in permutations(ids, 2)
            if start < end or distance[start][end] != distance[end][start]
        ],
    }


def find_depots(network: Any, options: Any) -> None:
    refuse_what_pyvrp_lacks(network)
    run = scnd.solve(as_instance(network), "best", time_limit=options.depot_seconds)
    if run.status == "infeasible":
        raise scnd.Infeasible("best proved that there is no solution")
    if run.solution is None:
        raise scnd.NotApplicable(f"best found no depots to hand over: it ended as {run.status}")
    depots[:] = [int(row["site"]) - len(network.customers) for row in run.solution["sites"]]


def whole(values: Any) -> bool:
    return bool(np.all(values == np.round(values)))


def problem_data(network: Any) -> pyvrp.ProblemData:
    """The places are the customers, then the depots. PyVRP's search reads no coordinates."""
    size = len(network.customers)
    places = [*range(size), *(size + depot for depot in depots)]
    legs = network.distance_rate[0] * network.distance[np.ix_(places, places)]
    np.fill_diagonal(legs, 0)
    fixed = network.vehicle_cost[0]
    scale = 1 if whole(legs) and whole(fixed) else MEAN_LEG / (legs.mean() or fixed)
    legs = np.round(scale * legs).astype(np.int64)
    capacity = math.floor(min(network.vehicle_capacity[0], network.demand.sum()))
    return pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in places],
        clients=[pyvrp.Client(k, [int(demand)]) for k, demand in enumerate(network.demand)],
        depots=[pyvrp.Depot(size + k) for k in range(len(depots))],
        vehicle_types=[
            # Routes that could not be joined in pairs are fewer than this.
            pyvrp.VehicleType(
                min(size, 2 * math.ceil(network.demand.sum() / capacity) + 1),
                [capacity],
                start_depot=k,
                end_depot=k,
                fixed_cost=round(scale * fixed),
            )
            for k in range(len(depots))
        ],
        distance_matrices=[legs],
        duration_matrices=[np.zeros_like(legs)],
    )


def tables(network: Any, found: pyvrp.Solution) -> dict[str, Any]:
    routes = [
        {
            "site": network.sites[depots[route.start_depot()]],
            "vehicle": network.vehicles[0],
            "customers": [network.customers[stop.idx] for stop in route if stop.is_client()],
        }
        for route in found.routes()
    ]
    forced = {network.sites[site] for site in np.flatnonzero(network.forced_open)}
    built = sorted(forced | {route["site"] for route in routes})
    return {"sites": [{"site": site} for site in built], "routes": routes}


class ScaledPenalties(pyvrp.PenaltyParams):
    """By default a unit of overload starts at 50,000, which a short run has no time to lower."""

    def midpoint_penalties(self, data: pyvrp.ProblemData) -> tuple[list[float], float, float]:
        _, lateness, length = super().midpoint_penalties(data)
        demand = np.mean([client.delivery[0] for client in data.clients()])
        overload = FIRST_PENALTY * data.distance_matrix(0).mean() / demand
        return [float(np.clip(overload, self.min_penalty, self.max_penalty))], lateness, length


class Reporter(pyvrp.IteratedLocalSearchCallbacks):
    """Hands in PyVRP's best solution now and then, and at the end."""

    def __init__(self, network: Any, context: scnd.Context) -> None:
        self.network, self.context = network, context
        self.waiting: pyvrp.Solution | None = None
        self.due = 0.0

    def on_best(self, best: pyvrp.Solution) -> None:
        self.waiting = best

    def out_of_time(self, _cost: float) -> bool:
        if self.waiting is not None and self.context.elapsed >= self.due:
            self.hand_in(self.waiting)
            self.waiting = None
            self.due = self.context.elapsed + OFFER_EVERY * self.context.limits.time_limit
        return self.context.remaining <= 0

    def hand_in(self, found: pyvrp.Solution) -> None:
        if found.is_feasible():
            self.context.offer(tables(self.network, found))


@scnd.method(
    PROBLEM, name="pyvrp", options={"depot_seconds": 10.0}, packages=["pyvrp"], prepare=find_depots
)
def pyvrp_routes(network: Any, _options: Any, context: scnd.Context) -> None:
    """PyVRP's routes, from the depots that best opens"""
    context.note(depots=" ".join(network.sites[depot] for depot in depots))
    reporter = Reporter(network, context)
    result = pyvrp.solve(
        problem_data(network),
        reporter.out_of_time,
        seed=context.seed,
        collect_stats=False,
        params=pyvrp.SolveParams(
            penalty=ScaledPenalties(), ils=pyvrp.IteratedLocalSearchParams(callbacks=reporter)
        ),
    )
    reporter.hand_in(result.best)
    context.check_clock()
