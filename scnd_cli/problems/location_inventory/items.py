"""The tables of items, their demand and their order costs."""

from collections.abc import Mapping
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from scnd_cli.core.errors import Fault, Warn, bad_input, raise_any, show
from scnd_cli.core.schema import (
    LARGEST_NUMBER,
    NumberColumn,
    TableSchema,
    TextColumn,
    cell,
    first_rows,
)
from scnd_cli.core.tables import Floats, Table

_ITEM = TextColumn("item", required=True, refers_to="items")

ITEM_TABLES = (
    TableSchema(
        "items",
        (
            TextColumn("id", required=True),
            NumberColumn("holding_cost", required=True),
            NumberColumn("unit_value"),
            NumberColumn("shipping_factor", default=1),
            NumberColumn("safety_factor"),
            NumberColumn("service_level", low=-LARGEST_NUMBER),  # Its range has its own message.
        ),
        key=("id",),
        required=True,
        ordered=True,  # A tie for the base item goes to the first.
    ),
    TableSchema(
        "demand",
        (
            TextColumn("customer", required=True, refers_to="customers"),
            _ITEM,
            NumberColumn("mean", required=True),
            NumberColumn("sd", required=True),
        ),
        key=("customer", "item"),
        required=True,
    ),
    TableSchema(
        "item_order_costs",
        (
            TextColumn("site", required=True, refers_to="sites"),
            _ITEM,
            NumberColumn("cost", required=True),
        ),
        key=("site", "item"),
        required=True,
    ),
)


@dataclass(frozen=True, kw_only=True)
class Items:
    """The items' IDs, costs and factors, in the order of their table."""

    ids: list[str]
    holding_cost: Floats  # With the inventory weight.
    unit_value: Floats
    shipping_factor: Floats
    safety_factor: Floats


def load_items(table: Table, inventory_weight: float, warn: Warn) -> Items:
    holding_cost, unit_value = table.numbers("holding_cost"), table.numbers("unit_value")
    return Items(
        ids=table.text("id").tolist(),
        holding_cost=inventory_weight * holding_cost,
        unit_value=np.where(np.isnan(unit_value), holding_cost, unit_value),
        shipping_factor=table.numbers("shipping_factor", 1.0),
        safety_factor=_safety_factors(table, warn),
    )


def _safety_factors(table: Table, warn: Warn) -> Floats:
    factor, level = table.numbers("safety_factor"), table.numbers("service_level")
    faults = [
        Fault(
            f"{show(level[row])} is not above 0 and below 1",
            "Give the chance of not running out as a fraction, such as 0.975.",
            cell("items", row, "service_level"),
        )
        for row in first_rows((level <= 0) | (level >= 1))
    ]
    for row in first_rows(np.isnan(factor) == np.isnan(level)):
        given = "neither {} nor {}" if np.isnan(level[row]) else "both {} and {}"
        columns = given.format("safety_factor", "service_level")
        problem = f"item {show(table.text('id').at(row))} has {columns}"
        faults.append(Fault(problem, "Give one of them.", cell("items", row)))
    raise_any(faults)
    for row in first_rows(level < 0.5):
        place = cell("items", row, "service_level")
        warn(f"{place}: {show(level[row])} counts as 0.5, which needs no safety stock")
    for row in np.flatnonzero(np.isnan(factor)).tolist():
        factor[row] = NormalDist().inv_cdf(max(0.5, level[row]))
    return factor


def load_demand(tables: Mapping[str, Table]) -> tuple[Floats, Floats]:
    """The means and variances by customer and item. A pair without a row has no demand."""
    mean, sd = tables["demand"].numbers("mean"), tables["demand"].numbers("sd")
    fix = "Give a mean above 0, or an sd of 0."
    raise_any(
        [
            Fault(f"it is {show(sd[row])}, but the mean is 0", fix, cell("demand", row, "sd"))
            for row in first_rows((mean == 0) & (sd > 0))
        ]
    )
    return (
        _by_item(tables, "demand", "customer", mean, absent=0.0),
        _by_item(tables, "demand", "customer", sd**2, absent=0.0),
    )


def load_item_order_costs(tables: Mapping[str, Table]) -> Floats:
    """By site and item."""
    listed = tables["item_order_costs"].numbers("cost")
    costs = _by_item(tables, "item_order_costs", "site", listed, absent=np.nan)
    if len(missing := np.argwhere(np.isnan(costs))):
        site, item = missing[0]
        problem = (
            f"site {show(tables['sites'].text('id').at(site))} has no order cost "
            f"for item {show(tables['items'].text('id').at(item))}"
        ) + (f", and {len(missing) - 1} more pair(s) have none" if len(missing) > 1 else "")
        fix = "Add a row for each site and item, with a cost of 0 if there is none."
        raise bad_input(problem, fix, "table item_order_costs")
    return costs


def _by_item(
    tables: Mapping[str, Table], name: str, kind: str, values: Floats, *, absent: float
) -> Floats:
    places, items = (tables[owner].text("id").tolist() for owner in (f"{kind}s", "items"))
    table, matrix = tables[name], np.full((len(places), len(items)), absent)
    matrix[table.text(kind).positions(places), table.text("item").positions(items)] = values
    return matrix
