"""From a routing network to the search's data, and between its plans and solution tables."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from scnd_cli.core.errors import Infeasible, show
from scnd_cli.core.method import Context
from scnd_cli.core.problem import Solution
from scnd_cli.core.tables import Floats, as_text
from scnd_cli.problems.shared.routing.network import RoutingNetwork
from scnd_cli.solving.menu import ROUNDING
from scnd_cli.solving.routing.data import NO_STOCK, Data, Depots, Fleet, Plan, Route, Stock


class FleetWords(NamedTuple):
    """How the reasons for infeasibility name what limits the routes."""

    none: str = "the fleet has no vehicle"
    largest: str = "the capacity of the largest vehicle"
    all: str = "the fleet's vehicles"


_VEHICLES = FleetWords()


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
        words: FleetWords = _VEHICLES,
    ) -> None:
        self.network, self.vehicles = network, vehicles
        may_open = ~network.forced_closed & (depots.capacity > 0)
        _refuse_infeasible(network, depots.capacity[may_open], fleet, words)
        room = _usable(depots.capacity, network.demand)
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
                capacity=_usable(fleet.capacity, network.demand),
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


def _usable(capacity: Floats, demand: Floats) -> Floats:
    """No more than all demand, and a multiple of whatever divides every demand."""
    capacity = capacity.clip(max=demand.sum())
    if len(demand) and (demand == demand.round()).all():
        step = float(np.gcd.reduce(demand.astype(np.int64)))
        capacity = np.floor(capacity * ROUNDING / step) * step
    return capacity * ROUNDING


def _label(value: str | float) -> str:
    return value if isinstance(value, str) else as_text(value)


def _refuse_infeasible(
    network: RoutingNetwork, room: Floats, fleet: Fleet, words: FleetWords
) -> None:
    """Raise Infeasible if a single demand or the total shows that there is no solution."""
    if not network.customers:
        return
    if not len(room):
        raise Infeasible("no site may open that has room for goods and a way to get them")
    if not fleet.count.any():
        raise Infeasible(f"there is demand, but {words.none}")
    largest = int(network.demand.argmax())
    for most, what in (
        (fleet.capacity.max(), words.largest),
        (room.max(), "the capacity of the largest site that may open"),
    ):
        if network.demand[largest] > most * ROUNDING:
            raise Infeasible(
                f"customer {show(network.customers[largest])} has a demand of "
                f"{show(network.demand[largest])}, above {what}, {show(most)}"
            )
    _refuse_shortfall(network.demand, room, np.ones(len(room)), "the sites that may open")
    _refuse_shortfall(network.demand, fleet.capacity, fleet.count, words.all)


def _refuse_shortfall(demand: Floats, capacity: Floats, count: Floats, what: str) -> None:
    """All demand needs room, and the demands above one size need it in the larger sizes."""
    kept = (capacity > 0) & (count > 0)
    capacity, count = capacity[kept], count[kept]
    if demand.sum() > capacity @ count * ROUNDING:
        raise Infeasible(
            f"total demand is {show(demand.sum())}, "
            f"but {what} have a total capacity of {show(capacity @ count)}"
        )
    usable = _usable(capacity, demand)
    for size in np.unique(np.append(0.0, usable[usable < demand.max()])):
        need, most = demand[demand > size].sum(), usable[usable > size] @ count[usable > size]
        if need > most:
            which = f"the demands above {size:.8g} add up to" if size else "total demand is"
            raise Infeasible(f"{which} {show(need)}, but {what} can hold {most:.8g} of that")
