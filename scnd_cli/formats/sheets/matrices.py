"""The reader of a table of pairs laid out as a matrix, with IDs along its top and its left."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from scnd_cli.core.errors import Fault, prefixed, show
from scnd_cli.core.origins import relocated
from scnd_cli.core.schema import Draft, TableSchema, TextColumn, cell_faults
from scnd_cli.core.tables import Bools, Floats, Ints, Origin, Table, Text
from scnd_cli.formats.sheets.cells import Cell, Row, Sheet, letters, says_total, text_of
from scnd_cli.formats.sheets.matrix_layout import Edges, MatrixLayout
from scnd_cli.formats.sheets.number_cells import NumberCells
from scnd_cli.formats.sheets.reading import Reading
from scnd_cli.formats.sheets.text_cells import TextCells

_BATCH = 20_000  # Cells
_MOST_NAMED = 10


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
    sheet: Sheet, top: Row, left: int, schema: TableSchema, value: str, reading: Reading
) -> Draft:
    """The table of a matrix, without its blank pairs. `sheet` holds the rows below `top`."""
    layout = MatrixLayout.of(schema)
    assert layout is not None
    ids, settings, warn = reading.ids, reading.settings, prefixed(reading.warn, sheet.title)
    no_route = settings.no_route_of(schema.name) if value in schema.route_columns else None
    cells, blanks_count = NumberCells(no_route), "" in (no_route or ())
    numbers, widths, edge = _gather(sheet, left, cells, len(top[1]) if blanks_count else 0)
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

    known = set().union(*layout.candidates(ids))
    if blanks_count:
        values[_blank_pairs(values, wrong, down, across, known)] = np.inf
    numeric, filled = np.isfinite(values), ~np.isnan(values) | wrong
    for axis, noun, names in ((across, "column", titles), (down, "row", numbers)):
        unused = axis.unused(numeric, known)[axis.at]
        if left_out := np.unique(axis.at[unused & filled])[:_MOST_NAMED].tolist():
            listed = ", ".join(show(names[at]) for at in left_out)
            warn(f"ignoring {noun} {listed}: text or totals, for none of the IDs")
        filled &= ~unused
    kept = np.flatnonzero(filled)

    edges = [down.text(kept), across.text(kept)]
    found = Edges(edges[0], edges[1], values[kept], text_of(top[1][left]) or "", top[0])
    transposed = found.is_transposed(layout, ids, reading.flows)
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


def _blank_pairs(
    values: Floats, wrong: Bools, down: _Axis, across: _Axis, known: Collection[str]
) -> Bools:
    """The blank cells between two IDs, but for a diagonal that may hold a place's own distance."""
    labels = list(known)
    start, end = (axis.labels.positions(labels)[axis.at] for axis in (down, across))
    blank: Bools = np.isnan(values) & ~wrong & (start >= 0) & (end >= 0)
    return blank if (values[start == end] > 0).any() else blank & (start != end)


def _gather(
    sheet: Sheet, left: int, cells: NumberCells, least: int
) -> tuple[list[int], list[int], list[Cell]]:
    """Add the cells right of the IDs. Of each row: its number, how many it gave, and its ID.

    A row shorter than `least` is filled up with blanks.
    """
    numbers, widths, edge = [], [], []
    pending: list[Cell] = []
    for number, row in sheet.rows:
        numbers.append(number)
        edge.append(row[left] if left < len(row) else "")
        widths.append(len(own := [*row[left + 1 :], *[""] * (least - max(len(row), left + 1))]))
        pending += own
        if len(pending) >= _BATCH:
            cells.add(pending)
            pending = []
    cells.add(pending)
    return numbers, widths, edge


def _repeats(
    sheet: Sheet, above: Text, known: Collection[str], number: int, left: int
) -> list[Fault]:
    first: dict[str, int] = {}
    return [
        sheet.repeated_column(label, first[label], at, number)
        for at, label in enumerate(above.tolist(), start=left + 1)
        if label in known and first.setdefault(label, at) != at
    ]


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
