"""The tables of a quantity-discount instance, and the arrays that they stand for."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from pydantic import Field

from scnd_cli.core.errors import Fault, Warn, raise_any, show
from scnd_cli.core.schema import (
    LARGEST_NUMBER,
    NumberColumn,
    TableSchema,
    TextColumn,
    cell,
    first_rows,
)
from scnd_cli.core.tables import Bools, Floats, Ints, Table
from scnd_cli.core.units import ScaledDistances
from scnd_cli.families.location.data import DEMAND, Network
from scnd_cli.families.network.base import BaseNetwork, base_fields
from scnd_cli.families.network.lanes import INBOUND, OUTBOUND, Lanes, inbound_costs, outbound_lanes
from scnd_cli.families.network.levels import CAPACITY, FIXED_COST, Levels, load_levels
from scnd_cli.families.network.places import DISTANCES, FORCE, Geography, places_table


class Parameters(ScaledDistances):
    """The parameters of a quantity-discount instance."""

    outbound_rate: float = Field(1.0, ge=0, le=LARGEST_NUMBER, description="per unit and distance")
    inbound_rate: float = Field(1.0, ge=0, le=LARGEST_NUMBER, description="per unit and distance")


TABLES = (
    places_table("customers"),
    places_table("sites", CAPACITY, FIXED_COST, NumberColumn("operating_cost", default=0), FORCE),
    places_table("suppliers"),
    TableSchema(
        "demand",
        (
            TextColumn("customer", required=True, refers_to="customers"),
            NumberColumn("period", required=True, low=1),
            DEMAND,
        ),
        key=("customer", "period"),
        required=True,
    ),
    TableSchema(
        "prices",
        (
            TextColumn("supplier", required=True, refers_to="suppliers"),
            NumberColumn("from_quantity", required=True),
            NumberColumn("unit_price", required=True),
        ),
        key=("supplier", "from_quantity"),
        required=True,
    ),
    DISTANCES,
    OUTBOUND,
    INBOUND,
)


@dataclass(frozen=True, kw_only=True)
class Steps:
    """The price steps of all suppliers: a row each, by supplier and then by quantity."""

    supplier: Ints
    start: Floats
    end: Floats  # Infinite for a supplier's last step.
    price: Floats


@dataclass(frozen=True, kw_only=True)
class DiscountNetwork(BaseNetwork):
    """A network over several periods, whose suppliers give incremental discounts.

    Periods count from 0. A customer is idle if it has no demand in any.
    """

    suppliers: list[str]
    demand: Floats  # By period and customer.
    levels: Levels  # One per site, with its capacity and opening cost.
    operating_cost: Floats
    outbound: Floats  # Per unit, by site and customer; infinite where forbidden.
    inbound: Floats  # Likewise, by supplier and site.
    steps: Steps

    @property
    def periods(self) -> int:
        return len(self.demand)

    @cached_property
    def supplied(self) -> Bools:
        return np.isfinite(self.inbound).any(axis=0)  # type: ignore[return-value]

    def during(self, period: int) -> Network:
        """One period as a network of sites and customers, without the costs of supply."""
        served = self.demand[period] > 0
        ids = np.array(self.customers, dtype=object)
        cost = self.outbound[:, served]
        return Network(
            sites=self.sites,
            site_names=self.site_names,
            customers=ids[served].tolist(),
            customer_names=self.customer_names,
            idle=self.idle.union(ids[~served]),
            demand=self.demand[period, served],
            levels=self.levels,
            outbound=Lanes(cost, np.isfinite(cost)),
            supply_cost=np.where(self.supplied, 0.0, np.inf),
            forced_open=self.forced_open,
            forced_closed=self.forced_closed,
        )


def load(parameters: Parameters, tables: Mapping[str, Table], warn: Warn) -> DiscountNetwork:
    sites, suppliers = tables["sites"], tables["suppliers"].text("id").tolist()
    raise_any([*_period_faults(tables["demand"]), *_price_faults(tables["prices"], suppliers)])
    demand = _demand(tables["demand"], tables["customers"].text("id").tolist(), warn)
    served = demand.sum(axis=0) > 0
    geography = Geography(tables, warn, parameters.distance_scale)
    inbound = inbound_costs(tables, geography, warn, rate=parameters.inbound_rate)
    rate = parameters.outbound_rate
    return DiscountNetwork(
        **base_fields(tables, served),
        suppliers=suppliers,
        demand=np.ascontiguousarray(demand[:, served]),
        levels=load_levels(tables, "levels", "site", warn),
        operating_cost=sites.numbers("operating_cost", 0.0),
        outbound=outbound_lanes(tables, geography, served, warn, rate=rate, max_distance=None).cost,
        inbound=inbound,
        steps=_steps(tables["prices"], suppliers)[0],
    )


def _period_faults(table: Table) -> Iterator[Fault]:
    period, fix = table.numbers("period"), "Number the periods 1, 2, 3 and so on."
    broken = period != period.round()
    for row in first_rows(broken):
        yield Fault(
            f"{show(period[row])} is not a whole number", fix, cell("demand", row, "period")
        )
    given = np.unique(period[~broken])
    for missing in np.flatnonzero(given != np.arange(1, len(given) + 1))[:1]:
        row = int(np.argmax(period == given[missing]))
        problem = f"there is a period {show(given[missing])}, but no period {missing + 1}"
        fix += " A period without demand needs a row with a demand of 0."
        yield Fault(problem, fix, cell("demand", row, "period"))


def _demand(table: Table, customers: list[str], warn: Warn) -> Floats:
    period = table.numbers("period").astype(np.int64) - 1
    demand = np.zeros((period.max() + 1, len(customers)))
    demand[period, table.text("customer").positions(customers)] = table.numbers("demand")
    if omitted := demand.size - len(table):
        warn(f"table demand omits {omitted} of {demand.size} customer periods, which count as 0")
    return demand


def _steps(table: Table, suppliers: list[str]) -> tuple[Steps, Ints]:
    """And the table's row of each."""
    owner, start = table.text("supplier").positions(suppliers), table.numbers("from_quantity")
    rows = np.lexsort((start, owner))
    owner, start = owner[rows], start[rows]
    end = np.where(np.diff(owner, append=-1) == 0, np.roll(start, -1), np.inf)
    return Steps(
        supplier=owner, start=start, end=end, price=table.numbers("unit_price")[rows]
    ), rows


def _price_faults(table: Table, suppliers: list[str]) -> Iterator[Fault]:
    steps, rows = _steps(table, suppliers)
    first = np.diff(steps.supplier, prepend=-1) != 0
    for step in first_rows(first & (steps.start > 0)):
        name = show(suppliers[steps.supplier[step]])
        problem = f"the prices of supplier {name} start at {show(steps.start[step])}, not at 0"
        fix = "Add a row with a from_quantity of 0."
        yield Fault(problem, fix, cell("prices", int(rows[step]), "from_quantity"))
    for step in first_rows(~first & (np.diff(steps.price, prepend=0) > 0)):
        problem = (
            f"the price of supplier {show(suppliers[steps.supplier[step]])} rises from "
            f"{show(steps.price[step - 1])} to {show(steps.price[step])} "
            f"at a quantity of {show(steps.start[step])}"
        )
        fix = "Give prices that never rise with quantity."
        yield Fault(problem, fix, cell("prices", int(rows[step]), "unit_price"))
    for row in first_rows(~np.isin(np.arange(len(suppliers)), steps.supplier)):
        fix = "Add its rows to table prices, or remove it."
        yield Fault(f"{show(suppliers[row])} has no prices", fix, cell("suppliers", row))
