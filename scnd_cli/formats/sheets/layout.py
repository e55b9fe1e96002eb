"""An instance's tables as the rows of sheets, such that reading them gives the same content."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from scnd_cli.core.instance import Instance
from scnd_cli.core.schema import TableSchema
from scnd_cli.core.tables import Table, Text, tidy
from scnd_cli.formats.sheets.cells import clean, fold, says_total
from scnd_cli.formats.sheets.matrices import Shape

_BATCH = 10_000  # Rows

Rows = Iterator[Sequence[Any]]


def needed_settings(instance: Instance) -> dict[str, bool]:
    """`exact_text`, if reading would otherwise tidy some text away."""
    texts = [instance.name]
    for table in instance.tables.values():
        texts += (label for name in table.columns for label in table.text(name).labels)
    return {"exact_text": True} if any(clean(t) != t or says_total(t) for t in texts) else {}


def table_sheets(instance: Instance, *, matrices: bool) -> dict[str, Rows]:
    sheets: dict[str, Rows] = {}
    for schema in instance.problem.tables:
        if table := instance.tables.get(schema.name):
            shape = Shape.of(schema) if matrices else None
            if shape and _fits(table, schema, shape, instance):
                for value in shape.values:
                    name = schema.name if len(shape.values) == 1 else f"{schema.name}_{value}"
                    sheets[name] = _matrix(table, shape, value)
            else:
                sheets[schema.name] = _list(table, schema)
    return sheets


def _cells(held: Any) -> list[Any]:
    if isinstance(held, Text):
        return held.tolist()
    return [tidy(number) if number == number else None for number in held.tolist()]


def _list(table: Table, schema: TableSchema) -> Rows:
    names = [column.name for column in schema.columns if column.name in table]
    yield names
    size = max(_BATCH, len(table) // 20)  # Each batch copies the labels.
    for start in range(0, len(table), size):
        batch = table.take(np.arange(start, min(start + size, len(table))))
        yield from zip(*(_cells(batch.columns[name]) for name in names), strict=True)


def _fits(table: Table, schema: TableSchema, shape: Shape, instance: Instance) -> bool:
    """Not with price steps, nor with IDs that are no place's or would be taken for headings."""
    labels = {label for axis in shape.axes for label in table.text(axis.name).labels}
    known = {label for own in instance.tables.values() for label in own.text("id").labels}
    headings = {fold(column.name) for column in schema.columns}
    return (
        not any(table.numbers(step).any() for step in shape.steps)
        and labels <= known
        and not any(fold(label) in headings or not label.strip() for label in labels)
    )


def _matrix(table: Table, shape: Shape, value: str) -> Rows:
    """The longer axis runs down, as a sheet has far more rows than columns."""
    axes = [(axis.name, table.text(axis.name).canonical()) for axis in shape.axes]
    (left, down), (top, across) = sorted(axes, key=lambda axis: -len(axis[1].labels))
    yield [f"{left} \\ {top}", *across.labels]
    order = np.argsort(down.codes, kind="stable")
    numbers = table.numbers(value)
    groups = np.split(order, np.flatnonzero(np.diff(down.codes[order])) + 1)
    for label, rows in zip(down.labels, groups, strict=True):
        line = np.full(len(across.labels), np.nan)
        line[across.codes[rows]] = numbers[rows]
        yield [label, *_cells(line)]
