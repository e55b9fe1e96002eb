"""The translation of a routing network into arrays, and of plans into solutions and back."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, Generic, TypeVar

import numpy as np

from scnd_cli.core.method import Context
from scnd_cli.core.problem import Solution
from scnd_cli.core.tables import Floats, as_text
from scnd_cli.families.routing.arrays import (
    NO_STOCK,
    Depots,
    Fleet,
    Route,
    RoutePlan,
    RoutingArrays,
    StockTerms,
)
from scnd_cli.families.routing.budget import BudgetSpent
from scnd_cli.families.routing.data import RoutingNetwork
from scnd_cli.families.routing.feasibility import usable
from scnd_cli.families.routing.legs import legs_among

NetworkT = TypeVar("NetworkT", bound=RoutingNetwork)


class Translation(Generic[NetworkT]):
    """A network with its arrays. These have only the sites that can serve a customer."""

    def __init__(
        self,
        network: NetworkT,
        depots: Depots,
        fleet: Fleet,
        *,
        vehicles: list[str] | None = None,
        stock: StockTerms = NO_STOCK,
        variance: Floats | None = None,
    ) -> None:
        """The capacities of the depots and the fleet include the checker's allowance."""
        self.network, self.vehicles = network, vehicles
        may_open = ~network.forced_closed & (depots.capacity > 0)
        room = usable(depots.capacity, network.demand)
        self.sites = np.flatnonzero(may_open & (room >= network.demand.min(initial=np.inf)))
        count = len(network.customers)
        places = np.concatenate([np.arange(count), count + self.sites])
        self.data = RoutingArrays(
            legs=legs_among(network.legs, places),
            metric=network.metric,
            demand=network.demand,
            variance=np.zeros(count) if variance is None else variance,
            depots=Depots(
                fixed=np.where(network.forced_open, 0.0, depots.fixed)[self.sites],
                unit=depots.unit[self.sites],
                capacity=room[self.sites],
                space=depots.space[self.sites],
            ),
            fleet=fleet._replace(
                capacity=usable(fleet.capacity, network.demand),
                count=fleet.count.clip(max=count),
            ),
            stock=stock,
            constant=float(depots.fixed[network.forced_open].sum()),  # Paid beforehand.
        ).with_barred_legs()

    def write(self, plan: RoutePlan, priced_by: RoutingArrays | None = None) -> Solution:
        """With the best lots under the limits of `priced_by`, by default the stated ones."""
        network, plan = self.network, sorted(plan)
        built = {*np.flatnonzero(network.forced_open), *(self.sites[r.depot] for r in plan)}
        rows = [
            {
                "site": network.sites[self.sites[route.depot]],
                **({} if self.vehicles is None else {"vehicle": self.vehicles[route.vehicle]}),
                "customers": [network.customers[stop] for stop in route.stops],
                **({"order_quantity": lot} if lot > 0 else {}),
            }
            for route, lot in zip(plan, (priced_by or self.data).lots(plan).tolist(), strict=True)
        ]
        return {"sites": [{"site": network.sites[site]} for site in sorted(built)], "routes": rows}

    def read(self, solution: Solution) -> RoutePlan:
        """From the tables of a feasible solution, such as a warm start."""
        depots = {self.network.sites[site]: depot for depot, site in enumerate(self.sites)}
        stops = {label: stop for stop, label in enumerate(self.network.customers)}
        vehicles = {label: kind for kind, label in enumerate(self.vehicles or ())}
        return [
            Route(
                depots[as_text(row["site"])],
                vehicles[as_text(row["vehicle"])] if len(vehicles) > 1 else 0,
                tuple(stops[as_text(label)] for label in row["customers"]),
            )
            for row in solution["routes"]
        ]


Translate = Callable[[Any], Translation[Any]]
Solve = Callable[[Any, Any, Context], None]


def with_translation(translate: Translate, run: Solve, *, bound_only: bool = False) -> Solve:
    """A method's `solve`. It gives `run` the network's translation, if anybody needs a route."""

    def solve(network: Any, options: Any, context: Context) -> None:
        translation = translate(network)
        if translation.data.size:
            with suppress(BudgetSpent):
                run(translation, options, context)
        elif bound_only:
            context.prove(translation.data.constant)
        else:
            context.prove(context.offer(translation.write([])))

    return solve
