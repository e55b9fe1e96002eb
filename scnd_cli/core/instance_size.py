"""The check that an instance is within the limit on pairs, before its network is built."""

from collections.abc import Mapping
from itertools import product
from math import prod
from typing import Any

import numpy as np

from scnd_cli.core.input_limits import PAIRS, PLACES
from scnd_cli.core.problem import Problem
from scnd_cli.core.roles import Places
from scnd_cli.core.schema import TextColumn
from scnd_cli.core.tables import Table, Text


def check_tables(problem: Problem, tables: Mapping[str, Table]) -> None:
    """A pair of places counts once for each of their levels, and for each period and item."""
    factors = _dimensions(problem, tables)
    measured = problem.measures_lanes and not {"distances", "outbound"} & tables.keys()
    for pair in product(problem.roles.in_echelon("site"), reversed(problem.roles.places)):
        if pair[0] != pair[1]:
            ends = [_longest_table(problem, places, tables) for places in pair]
            sizes = {name: len(tables.get(name, ())) for name in ends}
            if not (measured and "customers" in sizes and prod(sizes.values()) > PAIRS.value):
                PAIRS.check_product(**sizes | factors)
                continue
            for places in pair:
                PLACES.check(len(tables[places.table]), f"the {places.table} are")


def _dimensions(problem: Problem, tables: Mapping[str, Table]) -> dict[str, int]:
    """The size of each dimension: of those that the roles declare, and of keys such as `item`."""
    roles = problem.roles
    members = {one.column: one.table for one in (roles.periods, *roles.dimensions)}
    for schema in problem.tables:
        for column in schema.columns:
            if isinstance(column, TextColumn) and column.refers_to and column.name in schema.key:
                members.setdefault(column.name, column.refers_to)
    places = {one.table for one in roles.places}
    return {
        f"{column}s": len(tables[name]) if name in tables else _distinct_values(column, tables)
        for column, name in members.items()
        if name not in places
    }


def _distinct_values(column: str, tables: Mapping[str, Table]) -> int:
    found = (table.columns[column] for table in tables.values() if column in table)
    counts = (len(own.labels if isinstance(own, Text) else np.unique(own)) for own in found)
    return max([1, *counts])


def _longest_table(problem: Problem, places: Places, tables: Mapping[str, Table]) -> str:
    """The table of the places, or a longer one of their levels or price steps."""
    keys = (places.noun, "level"), (places.noun, "from_quantity")
    options = (schema.name for schema in problem.tables if schema.key in keys)
    return max([places.table, *options], key=lambda name: len(tables.get(name, ())))


def check_options(options: Mapping[str, Any]) -> None:
    """The same limit on any generator's options, by their usual names, before it draws."""
    counts = {name: value for name, value in options.items() if isinstance(value, int)}
    factors = {name: counts[name] for name in ("periods", "items") if name in counts}
    for others in ("customers", "suppliers"):
        if "sites" in counts and others in counts:
            PAIRS.check_product(sites=counts["sites"], **{others: counts[others]}, **factors)
    if "cities" in counts:  # Each is both a site and a customer.
        PAIRS.check_product(sites=counts["cities"], customers=counts["cities"], **factors)
