"""What the tables that all problems share say of their places: names, coordinates and demand."""

from collections.abc import Mapping

import numpy as np

from scnd_cli.core.tables import Floats, Table

KINDS = ("suppliers", "sites", "customers")
PLANE, GLOBE = ("x", "y"), ("lon", "lat")
_NONE = Table({})


def ids(tables: Mapping[str, Table], kind: str) -> list[str]:
    return [label for label in tables.get(kind, _NONE).text("id").tolist() if label is not None]


def names(tables: Mapping[str, Table], kind: str) -> dict[str, str]:
    """By ID, of the places that have one."""
    table = tables.get(kind, _NONE)
    named = zip(table.text("id").tolist(), table.text("name").tolist(), strict=True)
    return {label: name for label, name in named if name}


def points(tables: Mapping[str, Table], axes: tuple[str, str]) -> dict[str, dict[str, Floats]]:
    """By kind and ID. A place without coordinates takes those of another with its ID, if any."""
    own = {kind: _points(tables.get(kind, _NONE), axes) for kind in KINDS}
    anywhere = {label: point for kind in KINDS for label, point in own[kind].items()}
    return {
        kind: {
            one: own[kind].get(one, anywhere[one]) for one in ids(tables, kind) if one in anywhere
        }
        for kind in KINDS
    }


def _points(table: Table, axes: tuple[str, str]) -> dict[str, Floats]:
    rows = np.column_stack([table.numbers(axis) for axis in axes])
    placed = zip(table.text("id").tolist(), rows, strict=True)
    return {label: point for label, point in placed if not np.isnan(point).any()}


def demands(tables: Mapping[str, Table]) -> dict[tuple[str, float], float]:
    """By customer and period, which is 1 without periods. Items are added up."""
    table = tables.get("demand", tables.get("customers", _NONE))
    amounts = table.numbers("demand" if "demand" in table else "mean")
    labels = table.text("customer" if "demand" in tables else "id").tolist()
    totals: dict[tuple[str, float], float] = {}
    rows = zip(labels, table.numbers("period", 1).tolist(), amounts.tolist(), strict=True)
    for label, period, amount in rows:
        if amount == amount:
            totals[label, period] = totals.get((label, period), 0.0) + amount
    return totals
