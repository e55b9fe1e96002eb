"""The problem of Orman's (2005) model M2, section 3.2, as set partitioning over all routes.

A route r is a depot with a set of customers, in their shortest order. It has the demand D_r, the
cost K_r per trip, and the cost c_r in its best lots.

    minimise    sum f_j z_j + sum c_r x_r
    subject to  sum of x_r over the routes through i = 1                for each i
                sum of x_r over j's routes through i <= z_j             for each i, j
                sum x_r <= max_routes

Where a depot's capacity may bind, its routes have lots q_r that share it, and ordering costs t_r
above tangents to D_r K_r / q_r. Tangents are added at the lots chosen until none is new. The
printed M2 does not give the cost that the thesis computes, so it is not coded as printed.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
import pulp

from scnd_cli.core.errors import NotApplicable
from scnd_cli.core.method import Context
from scnd_cli.core.problem import Solution
from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.core.tolerances import CAPACITY_FACTOR, as_good
from scnd_cli.families.routing.arrays import Route, RoutingArrays, flatten
from scnd_cli.families.routing.model import solve_in_rounds
from scnd_cli.families.routing.subsets import loadable_sets, shortest_tours
from scnd_cli.families.routing.translation import Translation, with_translation
from scnd_cli.problems.location_routing_inventory.instance import InventoryNetwork
from scnd_cli.problems.location_routing_inventory.translation import translate
from scnd_cli.solving.mip.bridge.formulation import (
    FormulationOptions,
    SolverOptions,
    formulation,
    solver_method,
)
from scnd_cli.solving.mip.bridge.model import Model, weighted

_MOST_ROUTES = 200_000
_FIRST_TANGENTS = (1, 0.7, 0.4, 0.15)  # As parts of a route's largest useful lot.

_Translation = Translation[InventoryNetwork]
_Tangents = dict[tuple[int, float], None]  # A route's position, with a part of that lot.


class _Partition:
    """The set partitioning model with the tangents so far. Decoding a point adds tangents.

    A lot counts in parts of the route's largest useful one, and t_r in its ordering cost. The
    model's lots may use the checker's allowance. Those of a decoded solution do not.
    """

    def __init__(
        self, model: Model, translation: _Translation, routes: list[Route], tangents: _Tangents
    ) -> None:
        self._translation, self._routes, self._tangents = translation, routes, tangents
        self._data = data = _with_larger_lots(translation.data, model.allowance)
        own = data.measure(routes)
        self._most = data.standalone_lots(own)
        self._limited = np.flatnonzero(_may_bind(translation.data)[own.depot] & (own.trip > 0))
        self._place = {int(r): k for k, r in enumerate(self._limited)}
        self._z = model.variables("z", np.ndindex(data.depot_count), binary=True)
        self._x = model.variables("x", np.ndindex(len(routes)), binary=True)
        self._q, self._t = (model.variables(name, zip(self._place)) for name in "qt")
        lots = np.where(own.trip > 0, self._most, 0.0)
        cost = data.running_cost(own.trip, own.load, own.variance, lots)
        holding = data.stock.holding * self._most[self._limited] / 2
        ordering = (own.trip * own.load)[self._limited] / self._most[self._limited]
        cost[self._limited] = data.stock.safety * np.sqrt(own.variance[self._limited])
        model.minimise(
            weighted(self._z, data.depots.fixed)
            + weighted(self._x, cost + data.depots.unit[own.depot] * own.load)
            + weighted(self._q + self._t, np.append(holding, ordering))
            + data.constant
        )
        self._add_service(model, own.depot)
        self._add_lots(model, own.depot)

    def _add_service(self, model: Model, depot: Ints) -> None:
        data, (owner, stop) = self._data, flatten(self._routes)
        for i in range(data.size):
            through = owner[stop == i]
            model.add(pulp.lpSum(self._x.at(through)) == 1)
            for j, opened in enumerate(self._z):
                model.add(pulp.lpSum(self._x.at(through[depot[through] == j])) <= opened)
        if data.fleet.count[0] < data.size:
            model.add(pulp.lpSum(self._x) <= int(data.fleet.count[0]))

    def _add_lots(self, model: Model, depot: Ints) -> None:
        space = self._data.depots.space
        for j in np.unique(depot[self._limited]):
            own = np.flatnonzero(depot[self._limited] == j)
            model.add(weighted(self._q.at(own), self._most[self._limited[own]] / space[j]) <= 1)
        for r, k in self._place.items():
            model.add(self._q[k] <= self._x[r])
        for r, part in (*product(self._place, _FIRST_TANGENTS), *self._tangents):
            k = self._place[r]
            model.add(part * self._t[k] + (1 / part) * self._q[k] >= 2 * self._x[r])

    def decode(self, point: Floats) -> Solution | None:
        chosen = np.flatnonzero(point[self._x.span] > 0.5).tolist()
        data, plan = self._data, [self._routes[r] for r in chosen]
        for r, lot in zip(chosen, data.lots(plan), strict=True):
            if r in self._place:
                self._tangents[r, float(f"{lot / self._most[r]:.7g}")] = None
        return self._translation.write(plan) if data.feasible(plan) else None

    def encode(self, solution: Solution, point: Floats) -> None:
        position = {(one.depot, frozenset(one.stops)): r for r, one in enumerate(self._routes)}
        keys = ((depot, frozenset(stops)) for depot, _, stops in self._translation.read(solution))
        chosen = [position[key] for key in keys if key in position]
        lots = self._translation.data.lots([self._routes[r] for r in chosen])
        for r, lot in zip(chosen, lots, strict=True):
            point[self._x.span.start + r] = point[self._z.span.start + self._routes[r].depot] = 1
            if r in self._place:
                point[self._q.span.start + self._place[r]] = lot / self._most[r]
                point[self._t.span.start + self._place[r]] = self._most[r] / lot


def _with_larger_lots(data: RoutingArrays, factor: float) -> RoutingArrays:
    depots = data.depots._replace(space=data.depots.space * factor)
    return replace(data, depots=depots, stock=data.stock._replace(lot=data.stock.lot * factor))


def _may_bind(data: RoutingArrays) -> Bools:
    return data.depots.space < data.stock.lot * data.fleet.count[0]  # type: ignore[no-any-return]


def _all_routes(data: RoutingArrays, check_clock: Callable[[], None]) -> list[Route]:
    sets = loadable_sets(data, _MOST_ROUTES // max(1, data.depot_count))
    if sets is None:
        raise NotApplicable(f"m2 lists every route, and there are over {_MOST_ROUTES:,}; use best")
    routes = list(filter(data.is_drivable, shortest_tours(data, sets, check_clock)))
    return routes if data.fleet.count[0] < data.size else _unsplittable(data, routes)


def _unsplittable(data: RoutingArrays, routes: list[Route]) -> list[Route]:
    """Without the routes that cost more than their two halves, where lots are not limited."""
    own, limited = data.measure(routes), _may_bind(data)
    keys = ((depot, frozenset(stops)) for depot, _, stops in routes)
    costs = data.running_cost(own.trip, own.load, own.variance).tolist()
    cost_of = dict(zip(keys, costs, strict=True))

    def halves(route: Route, cut: int) -> float:
        parts = route.stops[:cut], route.stops[cut:]
        return float(sum(cost_of.get((route.depot, frozenset(part)), np.inf) for part in parts))

    return [
        route
        for route, cost in zip(routes, costs, strict=True)
        if limited[route.depot] or all(cost < halves(route, k) for k in range(1, len(route.stops)))
    ]


def _run(translation: _Translation, options: SolverOptions, context: Context) -> None:
    stretched = _with_larger_lots(translation.data, CAPACITY_FACTOR)
    routes = _all_routes(stretched, context.check_clock)
    cuts: _Tangents = {}
    build = partial(_Partition, translation=translation, routes=routes, tangents=cuts)
    solve_in_rounds(build, cuts, options.solver, context)
    if context.solution and context.bound and not context.proven:
        plan = translation.read(context.solution)
        if as_good(stretched.cost(plan), context.bound):  # Only the allowance is in the way.
            context.prove(context.offer(translation.write(plan, stretched)))


def _single_model(model: Model, network: InventoryNetwork) -> _Partition:
    translation = translate(network)
    if _may_bind(translation.data).any():
        raise NotApplicable("where a site's capacity may bind, m2 is a series of models")
    return _Partition(model, translation, _all_routes(translation.data, lambda: None), {})


def _export(network: InventoryNetwork, _: SolverOptions, path: Path) -> None:
    if export := formulation("", _single_model, lambda _: None).export:
        export(network, FormulationOptions(), path)


_SUMMARY = "Orman's M2 by set partitioning, for small instances"
METHOD = replace(
    solver_method(_SUMMARY, with_translation(translate, _run), SolverOptions), export=_export
)
