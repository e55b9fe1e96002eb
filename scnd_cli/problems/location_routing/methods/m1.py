"""Model M1 of Orman (2005), section 3.1, with an index k for each single vehicle.

To the rows in `location_routing/model.py` it adds

    sum of X_ghk over the arcs into S, and all k, >= 1    for each set S of customers   (4)
    sum_ij X_ijk <= 1                                     for each k                    (5)
    sum_i D_i sum_h X_ihk <= K_k                          for each k                    (6)
    sum_h X_ihk + sum_h X_jhk - Y_ij <= 1                 for each i, j, k              (8)

Rows (4) are added as they are broken, and the model is solved again. A point that breaks them
still says which customers share a vehicle, so its subtours are joined into a solution.
"""

from dataclasses import replace

import numpy as np

from scnd_cli.core.method import Context
from scnd_cli.core.problem import Solution
from scnd_cli.core.tables import Floats, Ints
from scnd_cli.core.tolerances import ROUND_OFF
from scnd_cli.families.routing.arrays import Route, RoutingArrays
from scnd_cli.families.routing.model import solve_in_rounds
from scnd_cli.families.routing.translation import Translation, with_translation
from scnd_cli.problems.location_routing.instance import FleetNetwork
from scnd_cli.problems.location_routing.model import ArcModel
from scnd_cli.problems.location_routing.translation import translate
from scnd_cli.solving.mip.bridge.formulation import SolverOptions, solver_method
from scnd_cli.solving.mip.bridge.model import Model, weighted

_Subtours = dict[frozenset[int], None]  # As an ordered set.


class _M1(ArcModel):
    """The model with the rows (4) of the subtours so far. Decoding a point adds its subtours."""

    def __init__(
        self, model: Model, translation: Translation[FleetNetwork], subtours: _Subtours
    ) -> None:
        super().__init__(model, translation, _vehicles(translation.data))
        self._subtours = subtours
        for members in subtours:
            inside = np.isin(np.arange(len(self.data.distance)), list(members))
            model.add(self.arcs(~inside[self.tail] & inside[self.head]) >= 1)
        for k in range(len(self.kinds)):
            self._add_vehicle(k)

    def _add_vehicle(self, vehicle: int) -> None:
        data, size = self.data, self.data.size
        visits = [self.arcs(self.tail == place, [vehicle]) for place in range(len(data.distance))]
        self.model.add(self.arcs(self.head >= size, [vehicle]) <= 1)
        capacity = float(data.fleet.capacity[self.kinds[vehicle]]) / self.unit
        self.model.add(weighted(visits[:size], self.demand) <= capacity)
        for i, j in np.ndindex(size, data.depot_count):
            self.model.add(visits[i] + visits[size + j] - self.serves(j, i) <= 1)

    def decode(self, point: Floats) -> Solution | None:
        data, homes = self.data, {}
        tours: dict[int, list[int]] = {}
        for k, depot, stops in self.cycles(point):
            tours.setdefault(k, []).extend(stops)
            if depot is None:
                self._subtours[frozenset(stops)] = None
            else:
                homes[k] = depot
        plan, room, opening = [], data.depots.capacity.copy(), data.depots.fixed.copy()
        for k, stops in sorted(tours.items(), key=lambda tour: tour[0] not in homes):
            load = data.demand[stops].sum()
            price = opening + data.fleet.rate[self.kinds[k]] * data.round_trips[:, stops[0]]
            depot = homes.get(k, int(np.where(room >= load, price, np.inf).argmin()))
            room[depot], opening[depot] = room[depot] - load, 0.0
            plan.append(Route(depot, int(self.kinds[k]), tuple(stops)))
        return self.solution(plan)

    def encode(self, solution: Solution, point: Floats) -> None:
        """A start with more routes than the model has vehicles is left out."""
        plan, indices = self.translation.read(solution), []
        free = list(range(len(self.kinds)))
        for route in plan:
            indices += [k for k in free if self.kinds[k] == route.vehicle][:1]
            free = [k for k in free if k not in indices]
        if len(indices) == len(plan):
            self.encode_plan(plan, indices, point)


def _vehicles(data: RoutingArrays) -> Ints:
    """The kind of each vehicle, with as many as some optimum needs.

    Where joining two routes at their depot never costs more, each depot needs at most one route
    per kind that is half full or less.
    """
    size, fleet = data.size, data.fleet
    legs = zip(data.distance[:size, size:].T, data.distance[size:, :size], strict=True)
    direct = data.distance[:size, :size] * (1 - ROUND_OFF)
    loss = max((direct - (back[:, None] + out)).max() for back, out in legs)
    joinable = fleet.rate * loss <= fleet.fixed
    enough = 2 * data.total_demand // fleet.capacity.clip(min=data.demand.min()) + data.depot_count
    count = np.where(joinable, np.minimum(fleet.count, enough), fleet.count)
    return np.repeat(np.arange(len(count)), count.astype(int))


def _run(translation: Translation[FleetNetwork], options: SolverOptions, context: Context) -> None:
    cuts: _Subtours = {frozenset(range(translation.data.size)): None}
    solve_in_rounds(lambda model: _M1(model, translation, cuts), cuts, options.solver, context)


_SUMMARY = "Orman's M1, adding (4) as it is broken"
METHOD = replace(
    solver_method(_SUMMARY, with_translation(translate, _run), SolverOptions), slow=True
)
