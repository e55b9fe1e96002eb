"""From a routing network to the search's data, and between its plans and solution tables."""

from collections.abc import Callable
from typing import Any

import numpy as np

from scnd_cli.core.method import Context
from scnd_cli.core.problem import Solution
from scnd_cli.core.tables import Floats, as_text
from scnd_cli.families.routing.arrays import NO_STOCK, Data, Depots, Fleet, Plan, Route, Stock
from scnd_cli.families.routing.data import RoutingNetwork
from scnd_cli.families.routing.feasibility import usable


class Translation:
    """The search sees only the sites that can serve. Those forced open are paid for beforehand."""

    def __init__(
        self,
        network: RoutingNetwork,
        depots: Depots,
        fleet: Fleet,
        *,
        vehicles: list[str] | None = None,
        stock: Stock = NO_STOCK,
        variance: Floats | None = None,
    ) -> None:
        self.network, self.vehicles = network, vehicles
        may_open = ~network.forced_closed & (depots.capacity > 0)
        room = usable(depots.capacity, network.demand)
        self.sites = np.flatnonzero(may_open & (room >= network.demand.min(initial=np.inf)))
        count = len(network.customers)
        places = np.concatenate([np.arange(count), count + self.sites])
        self.data = Data(
            distance=np.ascontiguousarray(network.distance[np.ix_(places, places)]),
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
            constant=float(depots.fixed[network.forced_open].sum()),
        )

    def settle_without_demand(self, context: Context) -> bool:
        """If nobody needs a route, hand in the optimum and say so."""
        if not self.data.size:
            context.prove(context.offer(self.write([])))
        return not self.data.size

    def write(self, plan: Plan) -> Solution:
        network, plan = self.network, sorted(plan)
        built = {*np.flatnonzero(network.forced_open), *(self.sites[r.depot] for r in plan)}
        rows = [
            {
                "site": network.sites[self.sites[route.depot]],
                **({} if self.vehicles is None else {"vehicle": self.vehicles[route.vehicle]}),
                "customers": [network.customers[stop] for stop in route.stops],
                **({"order_quantity": lot} if lot > 0 else {}),
            }
            for route, lot in zip(plan, self.data.lots(plan).tolist(), strict=True)
        ]
        return {"sites": [{"site": network.sites[site]} for site in sorted(built)], "routes": rows}

    def read(self, solution: Solution) -> Plan:
        """From the tables of a feasible solution, such as a warm start."""
        depots = {self.network.sites[site]: depot for depot, site in enumerate(self.sites)}
        stops = {label: stop for stop, label in enumerate(self.network.customers)}
        vehicles = {label: kind for kind, label in enumerate(self.vehicles or ())}
        return [
            Route(
                depots[_label(row["site"])],
                vehicles.get(_label(row.get("vehicle") or ""), 0),
                tuple(stops[_label(label)] for label in row["customers"]),
            )
            for row in solution["routes"]
        ]


Translate = Callable[[Any], Translation]


def _label(value: str | float) -> str:
    return value if isinstance(value, str) else as_text(value)
