"""Set partitioning over given routes, for the best plan among them. It proves nothing."""

from contextlib import suppress

import numpy as np
from scipy import sparse

from scnd_cli.core.tables import Floats
from scnd_cli.families.routing.arrays import Route, RoutingArrays
from scnd_cli.families.routing.search.features import Features
from scnd_cli.families.routing.state import SearchState
from scnd_cli.solving.mip.request import Request, SolverFailure
from scnd_cli.solving.mip.sparse import SparseModel, run_highs

_TOTAL = 1e4  # What the incumbent costs in the solver's unit.


def recombine(state: SearchState, routes: list[Route], until: float, nodes: int) -> None:
    """Offer the best plan among these routes and the incumbent's, which are also the start."""
    data, incumbent = state.data, state.incumbent
    if not incumbent.plan or not incumbent.cost:
        return
    plan, features = incumbent.plan, Features(data)
    routes = plan + _distinct(data, routes)
    own = data.measure(routes)
    lots = np.append(data.lots(plan), data.standalone_lots(own)[len(plan) :])
    columns, costs = features.of_routes(routes, lots)
    rows = features.basic_rows()
    entries = (features.of_rows(rows) @ sparse.vstack([features.of_depots(), columns]).T).tocoo()
    model = SparseModel()
    scaled = np.append(data.depots.fixed, costs) / incumbent.cost
    model.add_columns(_TOTAL * scaled.clip(max=2), binary=True)
    model.add_rows(len(rows), lower=[one.lower for one in rows], upper=[one.upper for one in rows])
    model.put(entries.row, entries.col, entries.data)
    start = np.zeros(model.columns)
    start[[*own.depot[: len(plan)], *range(data.depot_count, data.depot_count + len(plan))]] = 1

    def on_solution(point: Floats) -> None:
        state.offer([routes[k] for k in np.flatnonzero(point[data.depot_count :] > 0.5)])

    request = Request(
        remaining=lambda: state.budget.seconds_until(until),
        on_solution=on_solution,
        on_bound=lambda _: None,
        gap=1e-5,
        nodes=nodes,
        threads=1,
        seed=0,
        start=start,
    )
    with suppress(SolverFailure):
        run_highs(model.load(), request)


def _distinct(data: RoutingArrays, routes: list[Route]) -> list[Route]:
    """Of the routes that visit nobody twice, the shortest for each depot, vehicle and set."""
    shortest: dict[tuple[int, int, frozenset[int]], Route] = {}
    for position in np.argsort(data.measure(routes).trip, kind="stable"):
        depot, vehicle, stops = routes[position]
        if len(members := frozenset(stops)) == len(stops):
            shortest.setdefault((depot, vehicle, members), routes[position])
    return list(shortest.values())
