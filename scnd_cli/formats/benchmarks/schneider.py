"""The location-routing files of Schneider and Löffler (2019), as JSON. Distances are whole."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from scnd_cli.core.errors import bad_input, ignore
from scnd_cli.core.schema import LARGEST_NUMBER, NumberColumn, TableSchema
from scnd_cli.core.validation import parse_tables
from scnd_cli.formats.benchmarks.numbers import DocumentReader
from scnd_cli.formats.benchmarks.routing import Arguments, routing_document

_KEYS = ("customers", "depots", "vehicle_capacity", "vehicle_costs")


def _schema(name: str, *columns: str) -> TableSchema:
    lowest = {"x": -LARGEST_NUMBER, "y": -LARGEST_NUMBER}
    required = (NumberColumn(c, required=True, low=lowest.get(c, 0.0)) for c in columns)
    return TableSchema(name, tuple(required), required=True)


_TABLES = (
    _schema("customers", "x", "y", "demand"),
    _schema("depots", "x", "y", "capacity", "costs"),
    _schema("vehicles", "vehicle_capacity", "vehicle_costs"),
)


def fits(document: object) -> bool:
    return isinstance(document, Mapping) and "problem" not in document and "depots" in document


def _read(document: object, arguments: Arguments) -> dict[str, Any]:
    if not isinstance(document, Mapping) or not document.keys() >= set(_KEYS):
        fix = f"Give an object with the keys {', '.join(_KEYS)}."
        raise bad_input("it lacks a key of the format schneider", fix)
    raw = {key: document[key] for key in _KEYS[:2]}
    tables = parse_tables(raw | {"vehicles": [dict(document)]}, _TABLES, ignore)
    customers, depots, vehicles = (
        np.column_stack([tables[schema.name].numbers(column.name) for column in schema.columns])
        for schema in _TABLES
    )
    return routing_document(
        customers=customers,
        depots=depots,
        vehicle_capacity=arguments.vehicle_capacity or float(vehicles[0, 0]),
        route_cost=float(vehicles[0, 1]),
        whole_distances=True,
    )


READER = DocumentReader("Schneider and Löffler's location-routing files", _read, Arguments)
