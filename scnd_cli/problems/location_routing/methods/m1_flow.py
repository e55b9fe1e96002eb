"""Our compact form of the flow model that Orman (2005) sketches in section 3.1.

The index k is a kind of vehicle, and F_gi is the load on board from g to customer i. To the rows in
`location_routing/model.py` it adds

    sum_g F_gi - sum_h F_ih = D_i                           for each i
    D_i sum_k X_gik <= F_gi <= sum_k (K_k - D_g) X_gik      for each g, i
    sum_j Y_ij = 1;  Y_ij <= Z_j
    sum_k X_jik <= Y_ij;  sum_k X_ijk <= Y_ij               for each i, j
    sum_k (X_ghk + X_hgk) + Y_gj - Y_hj <= 1                for all customers g, h and each j
    sum_ji X_jik <= the count of k                          for each k
"""

from dataclasses import replace
from itertools import pairwise, permutations

import numpy as np
import pulp

from scnd_cli.core.problem import Solution
from scnd_cli.core.tables import Floats
from scnd_cli.families.routing.arrays import Route
from scnd_cli.families.routing.translation import with_translation
from scnd_cli.problems.location_routing.instance import FleetNetwork
from scnd_cli.problems.location_routing.model import ArcModel
from scnd_cli.problems.location_routing.translation import translate
from scnd_cli.solving.mip.bridge.formulation import formulation
from scnd_cli.solving.mip.bridge.model import Model, weighted


class _FlowModel(ArcModel):
    """The arc model with the loads F and the rows above."""

    def __init__(self, model: Model, network: FleetNetwork) -> None:
        translation = translate(network)
        super().__init__(model, translation, np.arange(len(translation.data.fleet.rate)))
        arcs = zip(self.tail.tolist(), self.head.tolist(), strict=True)
        self._by_kind = {arc: self.x[place :: len(self.tail)] for place, arc in enumerate(arcs)}
        self._loaded = [arc for arc in self._by_kind if arc[1] < self.data.size]
        self._flow = model.variables("F", self._loaded)
        self._add_flows()
        self._add_assignment()
        for k in np.flatnonzero(self.data.fleet.count < self.data.size).tolist():
            model.add(self.arcs(self.tail >= self.data.size, [k]) <= int(self.data.fleet.count[k]))

    def _add_flows(self) -> None:
        demand = np.append(self.demand, np.zeros(self.data.depot_count))
        capacity = self.data.fleet.capacity / self.unit
        for (g, i), flow in zip(self._loaded, self._flow, strict=True):
            self.model.add(flow <= weighted(self._by_kind[g, i], capacity - demand[g]))
            self.model.add(flow >= float(demand[i]) * pulp.lpSum(self._by_kind[g, i]))
        tail, head = np.array(self._loaded, dtype=np.int64).reshape(-1, 2).T
        for i in range(self.data.size):
            into, out = (
                pulp.lpSum(self._flow.at(np.flatnonzero(end == i))) for end in (head, tail)
            )
            self.model.add(into - out == float(demand[i]))

    def _add_assignment(self) -> None:
        size, depots = self.data.size, range(self.data.depot_count)
        for i in range(size):
            self.model.add(pulp.lpSum(self.serves(j, i) for j in depots) == 1)
            for j in depots:
                self.model.add(self.serves(j, i) <= self.z[j])
                for arc in ((size + j, i), (i, size + j)):
                    self.model.add(pulp.lpSum(self._by_kind[arc]) <= self.serves(j, i))
        for g, h in permutations(range(size), 2):
            adjacent = pulp.lpSum(self._by_kind[g, h] + self._by_kind[h, g])
            for j in depots:
                self.model.add(adjacent + self.serves(j, g) - self.serves(j, h) <= 1)

    def decode(self, point: Floats) -> Solution | None:
        cycles = self.cycles(point)
        return self.solution([Route(j, k, tuple(stops)) for k, j, stops in cycles if j is not None])

    def encode(self, solution: Solution, point: Floats) -> None:
        plan, size = self.translation.read(solution), self.data.size
        self.encode_plan(plan, [route.vehicle for route in plan], point)
        on_board: dict[tuple[int, int], float] = {}
        for depot, _, stops in plan:
            loads = self.demand[list(stops[::-1])].cumsum()[::-1]
            on_board |= dict(zip(pairwise((size + depot, *stops)), loads, strict=True))
        point[self._flow.span] = [on_board.get(arc, 0.0) for arc in self._loaded]


_METHOD = formulation(
    "M1 in compact form, with loads on the arcs", _FlowModel, lambda _: None, extendable=True
)
_solve = with_translation(translate, lambda given, *rest: _METHOD.solve(given.network, *rest))
METHOD = replace(_METHOD, solve=_solve, slow=True)
