"""The tables of a delivery-delay instance, and the arrays that they stand for."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from pydantic import Field

from scnd_cli.core.errors import Fault, Warn, raise_any, show
from scnd_cli.core.input_limits import PAIRS
from scnd_cli.core.schema import LARGEST_NUMBER, NumberColumn, cell, first_rows
from scnd_cli.core.tables import Bools, Floats, Ints, Table
from scnd_cli.core.units import ScaledDistances
from scnd_cli.families.location.data import DEMAND, Network, OutboundParameters, network_fields
from scnd_cli.families.network import lanes
from scnd_cli.families.network.levels import CAPACITY, FIXED_COST, levels_table
from scnd_cli.families.network.places import DISTANCES, FORCE, Geography, places_table


class Parameters(ScaledDistances):
    """The parameters of a delivery-delay instance."""

    delay_penalty: float = Field(
        0.0, ge=0, le=LARGEST_NUMBER, description="per unit of demand and of lateness"
    )
    inbound_rate: float = Field(
        1.0, ge=0, le=LARGEST_NUMBER, description="per unit and distance, without an inbound table"
    )


_OUTBOUND = replace(
    lanes.OUTBOUND,
    columns=(*lanes.OUTBOUND.columns, NumberColumn("time", required=True, no_route=True)),
    required=True,
)
_INBOUND = replace(
    lanes.INBOUND,
    columns=(*lanes.INBOUND.columns, NumberColumn("from_quantity", required=True)),
    key=(*lanes.INBOUND.key, "from_quantity"),
)
TABLES = (
    places_table("customers", DEMAND, NumberColumn("due")),
    places_table("sites", CAPACITY, FIXED_COST, FORCE),
    places_table("suppliers", CAPACITY),
    levels_table("levels", "site"),
    DISTANCES,
    _OUTBOUND,
    _INBOUND,
)


@dataclass(frozen=True, kw_only=True)
class DelayNetwork(Network):
    """A network with late deliveries and with freight rates that fall with quantity.

    `starts` and `rates` are by supplier, site and step, and infinite beyond a lane's steps.
    """

    suppliers: list[str]
    supplier_names: list[str | None]
    supply: Floats  # Each supplier's capacity; infinite where unlimited.
    starts: Floats
    rates: Floats
    lateness: Floats  # By site and customer.
    delay_penalty: float

    @cached_property
    def inbound_lanes(self) -> Bools:
        return np.isfinite(self.rates[:, :, 0])

    @cached_property
    def unit_cost(self) -> Floats:
        """Outbound plus delay, by site and customer; infinite where no goods may flow."""
        return super().unit_cost + self.delay_penalty * self.lateness


def load(parameters: Parameters, tables: Mapping[str, Table], warn: Warn) -> DelayNetwork:
    geography = Geography(tables, warn, parameters.distance_scale)
    if "inbound" in tables:
        starts, rates = _steps(tables, parameters.inbound_rate, warn)
    else:
        costs = lanes.inbound_costs(tables, geography, warn, rate=parameters.inbound_rate)
        rates = costs[:, :, None]
        starts = np.where(np.isinf(rates), np.inf, 0.0)
    lateness = _lateness(tables)
    if lateness.any() and "delay_penalty" not in parameters.model_fields_set:
        warn("some lanes are late, but that costs nothing without the parameter delay_penalty")
    return DelayNetwork(
        **network_fields(OutboundParameters(), tables, geography, warn),
        supply_cost=np.where(np.isfinite(rates[:, :, 0]).any(axis=0), 0.0, np.inf),
        single_source=True,
        suppliers=tables["suppliers"].text("id").tolist(),
        supplier_names=tables["suppliers"].text("name").tolist(),
        supply=tables["suppliers"].numbers("capacity", np.inf),
        starts=starts,
        rates=rates,
        lateness=lateness,
        delay_penalty=parameters.delay_penalty,
    )


def _lateness(tables: Mapping[str, Table]) -> Floats:
    due, served = tables["customers"].numbers("due"), tables["customers"].numbers("demand") > 0
    fix = "Give the longest delivery time that costs no penalty."
    undated = first_rows(served & np.isnan(due))
    raise_any([Fault("it is blank", fix, cell("customers", row, "due")) for row in undated])
    time = np.zeros((len(tables["sites"]), len(due)))
    time[lanes.lane_ends(tables, lanes.OUTBOUND)] = tables["outbound"].numbers("time")
    return np.ascontiguousarray(np.maximum(0.0, time - due)[:, served])


def _steps(tables: Mapping[str, Table], rate: float, warn: Warn) -> tuple[Floats, Floats]:
    table = tables["inbound"]
    supplier, site = lanes.lane_ends(tables, lanes.INBOUND)
    start, lane = table.numbers("from_quantity"), supplier * len(tables["sites"]) + site
    order = np.lexsort((start, lane))
    step, previous = np.empty_like(order), np.empty_like(order)
    step[order] = np.arange(len(order)) - np.searchsorted(lane[order], lane[order])
    previous[order] = np.roll(order, 1)
    _refuse_bad_steps(table, step, previous)
    shape = len(tables["suppliers"]), len(tables["sites"]), step.max() + 1
    PAIRS.check_product(suppliers=shape[0], sites=shape[1], steps=int(shape[2]))
    lanes.listed_costs(tables, lanes.INBOUND, warn, rate=rate)  # For its warnings.
    starts, rates = np.full(shape, np.inf), np.full(shape, np.inf)
    starts[supplier, site, step], rates[supplier, site, step] = start, table.numbers("cost")
    return starts, rates


def _refuse_bad_steps(table: Table, step: Ints, previous: Ints) -> None:
    """By row: its step within its lane, and the row of the step before."""
    start, cost = table.numbers("from_quantity"), table.numbers("cost")

    def lane(row: int) -> str:
        supplier, site = (show(table.text(kind).at(row)) for kind in ("supplier", "site"))
        return f"the lane from {supplier} to {site}"

    gaps = [
        Fault(
            f"the first step of {lane(row)} starts at {show(start[row])}",
            "Add a step with from_quantity 0, which prices smaller shipments.",
            cell("inbound", row, "from_quantity"),
        )
        for row in first_rows((step == 0) & (start > 0))
    ]
    rises = [
        Fault(
            f"on {lane(row)} the rate rises from {show(cost[previous[row]])} to "
            f"{show(cost[row])} at the quantity {show(start[row])}",
            f"Give {show(cost[previous[row]])} or less: a rate may only fall with quantity.",
            cell("inbound", row, "cost"),
        )
        for row in first_rows((step > 0) & (cost > cost[previous]))
    ]
    raise_any(gaps + rises)
