"""The reader of a table of pairs laid out as a matrix, with IDs along its top and its left."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from scnd_cli.core.errors import Fault, Warn, bad_input, show
from scnd_cli.core.origins import relocated
from scnd_cli.core.roles import Flows
from scnd_cli.core.schema import Draft, NumberColumn, TableSchema, TextColumn, cell_faults
from scnd_cli.core.tables import Bools, Floats, Ints, Origin, Table, Text
from scnd_cli.formats.sheets.cells import (
    Cell,
    Row,
    Sheet,
    fold,
    is_blank,
    letters,
    says_total,
    text_of,
)
from scnd_cli.formats.sheets.number_cells import NumberCells
from scnd_cli.formats.sheets.settings import Settings
from scnd_cli.formats.sheets.text_cells import TextCells

_BATCH = 20_000  # Cells
_MOST_MARGINS = _MOST_NAMED = 10
_BETWEEN_AXES = re.compile(r"[\\/|]")

Ids = Mapping[str, Collection[str]]  # By table.


@dataclass(frozen=True)
class MatrixLayout:
    """The layout of a table of pairs as matrices: two axes, and a matrix for each of `values`."""

    axes: tuple[TextColumn, TextColumn]
    values: tuple[str, ...]
    steps: tuple[str, ...]  # The rest of the key, such as `from_quantity`, which is 0 throughout.

    @classmethod
    def of(cls, schema: TableSchema) -> "MatrixLayout | None":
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


def find_matrix_header(
    head: Sequence[Row], known: Collection[str], *, exact: bool
) -> tuple[int, int] | None:
    """Which of the first rows holds the IDs of the columns, and which column those of the rows."""
    rows = [
        {at: text_of(cell, exact=exact) for at, cell in enumerate(row) if not is_blank(cell)}
        for _, row in head
    ]
    widest = max(map(len, rows), default=0)
    for index, row in enumerate(rows[:-1]):
        body = rows[index + 1 :]
        margin = min((min(own) for own in body if own), default=0)
        first = next((at for at, label in row.items() if at > margin and label in known), None)
        if first is not None and 2 * len(row) + 1 >= widest:
            # A column of names, or a title, may stand before that of the IDs.
            lefts = range(margin, min(first, margin + _MOST_MARGINS))
            mostly = (at for at in lefts if 2 * sum(r.get(at) in known for r in body) > len(body))
            return index, next(mostly, margin)
        if len(row) >= max(widest, 3):
            break  # Too wide for a title: the header of a list, with other names than ours.
    return None


@dataclass(frozen=True)
class _Axis:
    """The IDs along the top or the left of a matrix. `at` is each cell's position along them."""

    cells: TextCells
    labels: Text
    unread: Bools
    at: Ints

    @classmethod
    def of(cls, edge: Sequence[Cell], at: Ints, *, exact: bool) -> "_Axis":
        cells = TextCells(TextColumn(""), exact=exact)
        cells.add(edge)
        return cls(cells, *cells.read(), at)

    def unused(self, numeric: Bools, known: Collection[str]) -> Bools:
        """The lines that belong to no ID, and hold totals, or text alone such as names."""
        counts = np.bincount(self.at[numeric], minlength=len(self.labels)).tolist()
        lines = zip(self.labels.tolist(), counts, strict=True)
        unused = [own not in known and (not count or says_total(own or "")) for own, count in lines]
        return np.array(unused, dtype=np.bool_)

    def text(self, kept: Ints) -> Text:
        used = self.labels.codes[self.at[kept]]
        return Text(self.labels.labels, used).canonical()


def read_matrix(
    sheet: Sheet,
    top: Row,
    left: int,
    schema: TableSchema,
    value: str,
    ids: Ids,
    flows: Sequence[Flows],
    settings: Settings,
    warn: Warn,
) -> Draft:
    """The table of a matrix, without its blank pairs. `sheet` holds the rows below `top`."""
    layout = MatrixLayout.of(schema)
    assert layout is not None
    cells, numbers, widths, edge = _gather(sheet, left)
    cells.choose_mark(settings.mark_of(schema.name), (), sheet.delimiter, warn)
    values, wrong = cells.read()
    starts = np.cumsum([0, *widths])
    rows = np.repeat(np.arange(len(widths)), widths)
    headings = list(top[1][left + 1 :])
    headings += [""] * (max(widths, default=0) - len(headings))
    down = _Axis.of(edge, rows, exact=settings.exact_text)
    across = _Axis.of(headings, np.arange(len(rows)) - starts[rows], exact=settings.exact_text)
    above = enumerate(across.labels.tolist(), start=left + 1)
    titles = tuple(label or letters(at) for at, label in above)

    numeric = ~np.isnan(values)
    filled = numeric | wrong
    known = set().union(*layout.candidates(ids))
    for axis, noun, names in ((across, "column", titles), (down, "row", numbers)):
        unused = axis.unused(numeric, known)[axis.at]
        if left_out := np.unique(axis.at[unused & filled])[:_MOST_NAMED].tolist():
            listed = ", ".join(show(names[at]) for at in left_out)
            warn(f"ignoring {noun} {listed}: text or totals, for none of the IDs")
        filled &= ~unused
    kept = np.flatnonzero(filled)

    edges = [down.text(kept), across.text(kept)]
    transposed = _is_transposed(
        layout, ids, flows, edges, values[kept], text_of(top[1][left]) or "", top[0]
    )
    left_axis, top_axis = (axis.name for axis in layout.axes[:: -1 if transposed else 1])
    origin = Origin(
        sheet.file,
        sheet.place,
        np.array(numbers, dtype=np.int64)[rows[kept]],
        {left_axis: "left", top_axis: "top"},
        across=Text(titles, across.at[kept]),
    )
    held: dict[str, Text | Floats] = {left_axis: edges[0], top_axis: edges[1], value: values[kept]}
    held |= {step: np.zeros(len(kept)) for step in layout.steps}
    table = Table({c.name: held[c.name] for c in schema.columns if c.name in held}, origin)
    unread = {value: wrong[kept]}
    faults = _repeats(sheet, across.labels, known, top[0], left)
    faults += cell_faults(schema.name, value, wrong[kept], partial(cells.explain, kept))
    for name, axis in ((left_axis, down), (top_axis, across)):
        unread[name] = axis.unread[axis.at[kept]]
        explain = partial(axis.cells.explain, axis.at[kept])
        faults += cell_faults(schema.name, name, unread[name], explain)
    return Draft(table, relocated(faults, {schema.name: table}), unread)


def _gather(sheet: Sheet, left: int) -> tuple[NumberCells, list[int], list[int], list[Cell]]:
    """The cells right of the IDs; and of each row its number, how many it gave, and its ID."""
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
    return cells, numbers, widths, edge


def _repeats(
    sheet: Sheet, above: Text, known: Collection[str], number: int, left: int
) -> list[Fault]:
    first: dict[str, int] = {}
    return [
        sheet.repeated_column(label, first[label], at, number)
        for at, label in enumerate(above.tolist(), start=left + 1)
        if label in known and first.setdefault(label, at) != at
    ]


def _is_transposed(
    layout: MatrixLayout,
    ids: Ids,
    flows: Sequence[Flows],
    edges: Sequence[Text],
    values: Floats,
    corner: str,
    number: int,
) -> bool:
    """Whether the second axis runs down the left. The IDs tell, or else the corner does."""
    first, second = layout.candidates(ids)
    beside, above = (set(edge.labels) for edge in edges)
    straight = len(beside - first) + len(above - second)
    transposed = len(beside - second) + len(above - first)
    if straight != transposed:
        return transposed < straight
    names = [axis.name for axis in layout.axes]
    words = [_stem(word) for word in _BETWEEN_AXES.split(corner)]
    if not layout.axes[0].refers_to:  # As in any table of distances, `from` is down the left.
        upstream = [(f.destination, f.origin) for f in flows if f.destination != f.origin]
        return any(words == list(map(_stem, ends)) for ends in [("to", "from"), *upstream])
    if words[0] in map(fold, names):
        return words[0] == fold(names[1])
    if straight or _is_symmetric(edges, values):
        return False
    problem = f"the matrix is ambiguous: its rows may be {names[0]}s or {names[1]}s"
    fix = f"Write which in its top left corner: {names[0]} or {names[1]}."
    raise bad_input(problem, fix, f"row {number}")


def _stem(word: str) -> str:
    return fold(word).removesuffix("id").removesuffix("s")


def _is_symmetric(edges: Sequence[Text], values: Floats) -> bool:
    labels = sorted({*edges[0].labels, *edges[1].labels})
    start, end = (edge.positions(labels) for edge in edges)
    there, back = np.lexsort((end, start)), np.lexsort((start, end))
    mirrored = np.array_equal(start[there], end[back]) and np.array_equal(end[there], start[back])
    return mirrored and np.array_equal(values[there], values[back], equal_nan=True)


def join_matrices(parts: Mapping[str, Draft], schema: TableSchema) -> Draft:
    """One table from a matrix for each of its values. The first decides which pairs there are."""
    layout = MatrixLayout.of(schema)
    assert layout is not None
    main = next(iter(parts.values()))
    assert main.table.origin is not None
    axes = [main.table.text(axis.name) for axis in layout.axes]

    def pairs(table: Table) -> Ints:
        start, end = (
            table.text(axis.name).positions(own.labels) + 1
            for axis, own in zip(layout.axes, axes, strict=True)
        )
        return start * (len(axes[1].labels) + 1) + end

    wanted = pairs(main.table)
    columns, unread, faults = dict(main.table.columns), dict(main.unread), list(main.faults)
    origins = {}
    for value in layout.values:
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
        faults += cell_faults(schema.name, layout.values[0], ~found, lambda _: lacking)  # noqa: B023
    return Draft(Table(columns, replace(main.table.origin, parts=origins)), faults, unread)
