"""Costs per unit between places: from a table of lanes, or from a rate and the distance."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from scnd_cli.core.errors import Warn, bad_input
from scnd_cli.core.input_limits import PAIRS
from scnd_cli.core.schema import NumberColumn, TableSchema, TextColumn
from scnd_cli.core.slabs import slabs
from scnd_cli.core.tables import Bools, Floats, Ints, Table
from scnd_cli.families.network.metric import Metric
from scnd_cli.families.network.places import Geography, at_rate


def _lane_table(name: str, origin: str, destination: str) -> TableSchema:
    columns = (
        TextColumn(origin, required=True, refers_to=f"{origin}s"),
        TextColumn(destination, required=True, refers_to=f"{destination}s"),
        NumberColumn("cost", required=True, no_route=True),
    )
    return TableSchema(name, columns, key=(origin, destination))


OUTBOUND = _lane_table("outbound", "site", "customer")
INBOUND = _lane_table("inbound", "supplier", "site")


@dataclass(frozen=True)
class Lanes:
    """The outbound lanes, by site and customer. `cost` is per unit, and infinite without a lane."""

    cost: Floats
    allowed: Bools

    def at(self, site: Ints, customer: Ints) -> tuple[Floats, Bools]:
        """The `cost` and the `allowed` of these pairs."""
        return self.cost[site, customer], self.allowed[site, customer]

    def spread_over(self, demand: Floats) -> "Lanes":
        """The lanes with costs per unit, where they were given for whole demands."""
        with np.errstate(over="ignore"):
            cost = self.cost / demand
        _refuse_overflow(np.isinf(cost) & np.isfinite(self.cost))
        return replace(self, cost=cost)


@dataclass(frozen=True)
class MeasuredLanes:
    """Outbound lanes that cost a rate times the distance between coordinates.

    They answer as `Lanes` do, but make the two matrices only when these are asked for.
    """

    metric: Metric  # From sites to customers.
    rate: float
    max_distance: float | None
    divisor: Floats  # Of each customer's costs.

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.metric.origins), len(self.metric.destinations)

    @property
    def cost(self) -> Floats:
        return self._matrices.cost

    @property
    def allowed(self) -> Bools:
        return self._matrices.allowed

    def at(self, site: Ints, customer: Ints) -> tuple[Floats, Bools]:
        distance = self.metric.pairs(site, customer)
        reach = np.inf if self.max_distance is None else self.max_distance
        return self.rate * distance / self.divisor[customer], distance <= reach

    def spread_over(self, demand: Floats) -> "MeasuredLanes":
        with np.errstate(over="ignore"):
            _refuse_overflow(np.isinf(self.rate * self.metric.longest / demand))
        return replace(self, divisor=demand)

    @cached_property
    def _matrices(self) -> Lanes:
        sites, customers = self.shape
        PAIRS.check_product(sites=sites, customers=customers)
        lanes = Lanes(np.empty(self.shape), np.empty(self.shape, dtype=np.bool_))
        for rows in slabs(*self.shape):
            own = np.arange(sites)[rows, None], np.arange(customers)
            lanes.cost[rows], lanes.allowed[rows] = self.at(*own)
        return lanes


def _refuse_overflow(overflows: Bools) -> None:
    if overflows.any():
        problem = "a demand is too small for the cost of a lane to be spread over it"
        raise bad_input(problem, "Give it as 0, or in a smaller unit.", "table customers")


def lane_ends(tables: Mapping[str, Table], schema: TableSchema) -> tuple[Ints, ...]:
    """The positions of the origin and of the destination, for each row of a table of lanes."""
    ids = {side: tables[f"{side}s"].text("id").tolist() for side in schema.key}
    return tuple(tables[schema.name].text(side).positions(own) for side, own in ids.items())


def listed_costs(
    tables: Mapping[str, Table],
    schema: TableSchema,
    warn: Warn,
    needed: Bools | bool = True,
    *,
    rate: float = 1,
) -> Floats:
    """A table of lanes as a matrix. A pair that it omits is forbidden: infinite."""
    if rate != 1:
        warn(f"{schema.name}_rate is ignored, as table {schema.name} gives the costs")
    costs = np.full([len(tables[f"{side}s"]) for side in schema.key], np.inf)
    costs[lane_ends(tables, schema)] = tables[schema.name].numbers("cost")
    if omitted := np.count_nonzero(np.isinf(costs) & needed):
        warn(f"table {schema.name} omits {omitted} of {costs.size} lanes, which are forbidden")
    return costs


def inbound_costs(
    tables: Mapping[str, Table], geography: Geography, warn: Warn, *, rate: float
) -> Floats:
    """Per unit, by supplier and site; infinite where forbidden."""
    if "inbound" in tables:
        return listed_costs(tables, INBOUND, warn, rate=rate)
    return at_rate(rate, geography.between("suppliers", "sites"))


def outbound_lanes(
    tables: Mapping[str, Table],
    geography: Geography,
    served: Bools,
    warn: Warn,
    *,
    rate: float,
    max_distance: float | None,
) -> Lanes | MeasuredLanes:
    """The lanes from every site to the customers marked in `served`."""
    sites = np.ones(len(tables["sites"]), dtype=np.bool_)
    if "outbound" not in tables and (
        metric := geography.metric("sites", "customers", sites, served)
    ):
        metric = replace(metric, destinations=metric.destinations[served])
        return MeasuredLanes(metric, rate, max_distance, np.ones(served.sum()))
    needed = np.tile(served, (len(sites), 1))
    if "outbound" in tables:
        cost = listed_costs(tables, OUTBOUND, warn, served, rate=rate)
        allowed = np.isfinite(cost)
        if max_distance is not None:
            allowed &= geography.between("sites", "customers", needed & allowed) <= max_distance
    else:
        distance = geography.between("sites", "customers", needed)
        cost = at_rate(rate, distance)
        allowed = np.isfinite(distance) if max_distance is None else distance <= max_distance
    return Lanes(np.ascontiguousarray(cost[:, served]), np.ascontiguousarray(allowed[:, served]))
