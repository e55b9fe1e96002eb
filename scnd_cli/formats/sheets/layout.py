"""The layout in which an instance's tables are written to sheets: as lists or as matrices."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from scnd_cli.core.errors import bad_input, show
from scnd_cli.core.instance import Instance
from scnd_cli.core.schema import TableSchema
from scnd_cli.core.tables import Table, plain_cells
from scnd_cli.formats.sheets.cells import clean, fold, says_total
from scnd_cli.formats.sheets.lists import filled
from scnd_cli.formats.sheets.matrix_layout import MatrixLayout

_BATCH = 10_000  # Rows
_SURROGATE = re.compile("[\ud800-\udfff]")

Rows = Iterator[Sequence[Any]]


def _texts(instance: Instance) -> Iterator[str]:
    yield instance.name
    for table in instance.tables.values():
        yield from (label for name in table.columns for label in table.text(name).labels)


def needed_settings(instance: Instance) -> dict[str, bool]:
    """The settings that written sheets need: `exact_text`, if reading would change some text."""
    changed = any(clean(text) != text or says_total(text) for text in _texts(instance))
    return {"exact_text": True} if changed else {}


def table_sheets(instance: Instance, *, matrices: bool) -> dict[str, Rows]:
    if found := _SURROGATE.search("".join(_texts(instance))):
        problem = f"{show(found[0])}, in an ID or a name, is not a character"
        raise bad_input(problem, "Remove it, or write JSON.")
    sheets: dict[str, Rows] = {}
    for schema in instance.problem.tables:
        if table := instance.tables.get(schema.name):
            layout = MatrixLayout.of(schema) if matrices else None
            if layout and _fits(table, schema, layout, instance):
                for value in layout.values:
                    name = schema.name if len(layout.values) == 1 else f"{schema.name}_{value}"
                    sheets[name] = _matrix(table, layout, value)
            else:
                sheets[schema.name] = _list(table, schema)
    return sheets


def _list(table: Table, schema: TableSchema) -> Rows:
    names = [column.name for column in schema.columns if column.name in table]
    yield names
    size = max(_BATCH, len(table) // 20)  # Each batch copies the labels.
    for start in range(0, len(table), size):
        batch = table.take(np.arange(start, min(start + size, len(table))))
        yield from zip(*(plain_cells(batch.columns[name]) for name in names), strict=True)


def _fits(table: Table, schema: TableSchema, layout: MatrixLayout, instance: Instance) -> bool:
    """Whether matrices can hold a table: it has no price steps, and only IDs known as such."""
    labels = {label for axis in layout.axes for label in table.text(axis.name).labels}
    known = {label for own in instance.tables.values() for label in own.text("id").labels}
    headings = {fold(column.name) for column in schema.columns}
    held = {*(axis.name for axis in layout.axes), *layout.values}
    return (
        table.columns.keys() - set(layout.steps) == held
        and all(filled(table.columns[name]).all() for name in held)
        and not any(table.numbers(step).any() for step in layout.steps)
        and labels <= known
        and not any(fold(label) in headings or not label.strip() for label in labels)
    )


def _matrix(table: Table, layout: MatrixLayout, value: str) -> Rows:
    """A matrix's rows. The longer axis runs down, as a sheet has far more rows than columns."""
    axes = [(axis.name, table.text(axis.name).canonical()) for axis in layout.axes]
    (left, down), (top, across) = sorted(axes, key=lambda axis: -len(axis[1].labels))
    yield [f"{left} \\ {top}", *across.labels]
    order = np.argsort(down.codes, kind="stable")
    numbers = table.numbers(value)
    groups = np.split(order, np.flatnonzero(np.diff(down.codes[order])) + 1)
    for label, rows in zip(down.labels, groups, strict=True):
        line = np.full(len(across.labels), np.nan)
        line[across.codes[rows]] = numbers[rows]
        yield [label, *plain_cells(line)]
