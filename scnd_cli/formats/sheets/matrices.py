"""A table of pairs as a matrix, with IDs along its top and down its left."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from scnd_cli.core.errors import Fault, Warn, bad_input, show
from scnd_cli.core.origins import relocated
from scnd_cli.core.schema import Draft, NumberColumn, TableSchema, TextColumn, cell_faults
from scnd_cli.core.tables import Bools, Floats, Ints, Origin, Table, Text
from scnd_cli.formats.sheets.cells import Cell, Row, Sheet, fold, is_blank, letters, text_of
from scnd_cli.formats.sheets.numbers import NumberCells
from scnd_cli.formats.sheets.settings import Settings
from scnd_cli.formats.sheets.texts import TextCells

_BATCH = 20_000  # Cells
_BETWEEN_AXES = re.compile(r"[\\/|]")

Ids = Mapping[str, Collection[str]]  # By table.


@dataclass(frozen=True)
class Shape:
    """How a table is laid out as matrices: one for each of `values`."""

    axes: tuple[TextColumn, TextColumn]
    values: tuple[str, ...]
    steps: tuple[str, ...]  # The rest of the key, such as `from_quantity`, which is 0 throughout.

    @classmethod
    def of(cls, schema: TableSchema) -> "Shape | None":
        texts = [column for column in schema.columns if isinstance(column, TextColumn)]
        figures = [column for column in schema.columns if isinstance(column, NumberColumn)]
        values = tuple(column.name for column in figures if column.name not in schema.key)
        pairs = len(texts) == 2 and tuple(column.name for column in texts) == schema.key[:2]
        if pairs and values and all(column.required for column in figures):
            return cls((texts[0], texts[1]), values, schema.key[2:])
        return None

    def candidates(self, ids: Ids) -> list[set[str]]:
        """The IDs that may stand along each axis."""
        return [
            set(ids.get(axis.refers_to, ())) if axis.refers_to else set().union(*ids.values())
            for axis in self.axes
        ]


def find_top(head: Sequence[Row], known: Collection[str], *, exact: bool) -> tuple[int, int] | None:
    """Which of the first rows holds the IDs of the columns, and which column those of the rows."""
    filled = [[at for at, cell in enumerate(row) if not is_blank(cell)] for _, row in head]
    widest = max(map(len, filled), default=0)
    for index, (_, row) in enumerate(head[:-1]):
        left = min((own[0] for own in filled[index + 1 :] if own), default=0)
        labels = [text_of(cell, exact=exact) for cell in row[left + 1 :] if cell != ""]
        if any(label in known for label in labels) and 2 * len(labels) + 1 >= widest:
            return index, left
        if len(filled[index]) >= max(widest, 3):
            break  # Too wide for a title: the header of a list, with other names than ours.
    return None


def read_matrix(
    sheet: Sheet,
    top: Row,
    left: int,
    schema: TableSchema,
    value: str,
    ids: Ids,
    settings: Settings,
    warn: Warn,
) -> Draft:
    """The sheet's rows are those below `top`. A blank cell is a pair that is not listed."""
    shape = Shape.of(schema)
    assert shape is not None
    across, down = (TextCells(TextColumn(""), exact=settings.exact_text) for _ in range(2))
    cells = NumberCells()
    numbers, widths, edge = [], [], []
    pending: list[Cell] = []
    for number, row in sheet.rows:
        numbers.append(number)
        edge.append(row[left] if left < len(row) else "")
        widths.append(len(own := row[left + 1 :]))
        pending += own
        if len(pending) >= _BATCH:
            cells.add(pending)
            pending = []
    cells.add(pending)
    headings = list(top[1][left + 1 :])
    across.add(headings + [""] * (max(widths, default=0) - len(headings)))
    down.add(edge)
    cells.settle(settings.mark_of(schema.name), (), sheet.delimiter, warn)
    values, wrong = cells.read()
    kept = np.flatnonzero(wrong | ~np.isnan(values))
    starts = np.cumsum([0, *widths])
    rows = np.searchsorted(starts, kept, side="right") - 1
    columns = kept - starts[rows]
    (beside, odd_beside), (above, odd_above) = down.read(), across.read()

    faults = _repeats(sheet, above, top[0], left)
    edges = [Text(beside.labels, beside.codes[rows]), Text(above.labels, above.codes[columns])]
    corner = text_of(top[1][left]) or ""
    turned = _is_turned(shape, ids, edges, values[kept], corner, top[0])
    left_axis, top_axis = (axis.name for axis in shape.axes[:: -1 if turned else 1])
    titles = tuple(above.at(at) or letters(left + 1 + at) for at in range(len(above)))
    origin = Origin(
        sheet.file,
        sheet.place,
        np.array(numbers, dtype=np.int64)[rows],
        {left_axis: "left", top_axis: "top"},
        across=Text(titles, columns),
    )
    held: dict[str, Text | Floats] = {left_axis: edges[0], top_axis: edges[1], value: values[kept]}
    held |= {step: np.zeros(len(kept)) for step in shape.steps}
    table = Table({c.name: held[c.name] for c in schema.columns if c.name in held}, origin)
    unread = {value: wrong[kept], left_axis: odd_beside[rows], top_axis: odd_above[columns]}
    sources = ((value, cells, kept), (left_axis, down, rows), (top_axis, across, columns))
    for name, source, positions in sources:
        faults += cell_faults(schema.name, name, unread[name], partial(_explain, source, positions))
    return Draft(table, relocated(faults, {schema.name: table}), unread)


def _explain(cells: TextCells | NumberCells, positions: Ints, row: int) -> tuple[str, str]:
    return cells.explain(int(positions[row]), required=False)


def _repeats(sheet: Sheet, above: Text, number: int, left: int) -> list[Fault]:
    first: dict[str, int] = {}
    return [
        sheet.fault(
            f"the columns {letters(first[label])} and {letters(at)} are both {show(label)}",
            "Remove or rename one of them.",
            f"row {number}",
        )
        for at, label in enumerate(above.tolist(), start=left + 1)
        if label is not None and first.setdefault(label, at) != at
    ]


def _is_turned(
    shape: Shape,
    ids: Ids,
    edges: Sequence[Text],
    values: Floats,
    corner: str,
    number: int,
) -> bool:
    """Whether the second axis runs down the left. The IDs tell, or else the corner does."""
    first, second = shape.candidates(ids)
    beside, above = (set(edge.labels) for edge in edges)
    straight = len(beside - first) + len(above - second)
    turned = len(beside - second) + len(above - first)
    if straight != turned:
        return turned < straight
    names = [axis.name for axis in shape.axes]
    words = [
        fold(word).removesuffix("id").removesuffix("s") for word in _BETWEEN_AXES.split(corner)
    ]
    if not shape.axes[0].refers_to:  # As in any table of distances, `from` is down the left.
        return words == [fold(name) for name in reversed(names)]
    if words[0] in map(fold, names):
        return words[0] == fold(names[1])
    if straight or _is_symmetric(edges, values):
        return False
    problem = f"the matrix is ambiguous: its rows may be {names[0]}s or {names[1]}s"
    fix = f"Write which in its top left corner: {names[0]} or {names[1]}."
    raise bad_input(problem, fix, f"row {number}")


def _is_symmetric(edges: Sequence[Text], values: Floats) -> bool:
    labels = sorted({*edges[0].labels, *edges[1].labels})
    start, end = (edge.positions(labels) for edge in edges)
    there, back = np.lexsort((end, start)), np.lexsort((start, end))
    mirrored = np.array_equal(start[there], end[back]) and np.array_equal(end[there], start[back])
    return mirrored and np.array_equal(values[there], values[back], equal_nan=True)


def join_matrices(parts: Mapping[str, Draft], schema: TableSchema) -> Draft:
    """One table from a matrix for each of its values. The first decides which pairs there are."""
    shape = Shape.of(schema)
    assert shape is not None
    main = next(iter(parts.values()))
    assert main.table.origin is not None
    axes = [main.table.text(axis.name) for axis in shape.axes]

    def pairs(table: Table) -> Ints:
        start, end = (
            table.text(axis.name).positions(own.labels) + 1
            for axis, own in zip(shape.axes, axes, strict=True)
        )
        return start * (len(axes[1].labels) + 1) + end

    wanted = pairs(main.table)
    columns, unread, faults = dict(main.table.columns), dict(main.unread), list(main.faults)
    origins = {}
    for value in shape.values:
        if value in columns:
            continue
        unread[value] = np.ones(len(wanted), dtype=np.bool_)
        own = parts[value].table if value in parts else None
        faults += parts[value].faults if value in parts else []
        if not own or own.origin is None or own.origin.across is None:
            problem = f"it is a matrix of {next(iter(parts))}, and there is none of {value}"
            fix = f"Add one named {schema.name}_{value}, or give the table as a list."
            faults.append(Fault(problem, fix, f"table {schema.name}"))
            continue
        order = np.argsort(given := pairs(own))
        rows = order[np.searchsorted(given[order], wanted).clip(max=len(order) - 1)]
        found: Bools = given[rows] == wanted
        columns[value] = np.where(found, own.numbers(value)[rows], np.nan)
        across = Text(own.origin.across.labels, own.origin.across.codes[rows])
        origins[value] = replace(own.origin, rows=own.origin.rows[rows], across=across)
        lacking = (f"{schema.name}_{value} has no {value} for this pair", "Add it there.")
        faults += cell_faults(schema.name, shape.values[0], ~found, partial(_same, lacking))
    return Draft(Table(columns, replace(main.table.origin, parts=origins)), faults, unread)


def _same(explanation: tuple[str, str], _: int) -> tuple[str, str]:
    return explanation
