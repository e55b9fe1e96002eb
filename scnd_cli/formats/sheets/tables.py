"""Matching sheets to a problem's tables, and reading each as a list or as a matrix."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from scnd_cli.core.errors import Fault, InputError, Warn, show
from scnd_cli.core.roles import Flows
from scnd_cli.core.schema import Draft, TableSchema
from scnd_cli.core.tables import Origin, Table
from scnd_cli.formats.sheets.cells import (
    IsExpected,
    Row,
    Sheet,
    clean,
    fold,
    prefixed,
    quote,
    resembling,
)
from scnd_cli.formats.sheets.lists import named_columns, read_list
from scnd_cli.formats.sheets.matrices import (
    Ids,
    MatrixLayout,
    find_matrix_header,
    join_matrices,
    read_matrix,
)
from scnd_cli.formats.sheets.settings import Settings

_HEAD = 50  # The rows among which the header must be.

# Opens a sheet, given the name of its table and what to expect in it.
Opener = Callable[[str, IsExpected], Sheet]


def sheet_names(schemas: Sequence[TableSchema]) -> dict[str, tuple[TableSchema, str | None]]:
    """The names that sheets may have. `outbound_time` is a matrix of that table's one column."""
    names: dict[str, tuple[TableSchema, str | None]] = {}
    for schema in schemas:
        names[schema.name] = schema, None
        if (layout := MatrixLayout.of(schema)) and len(layout.values) > 1:
            names |= {f"{schema.name}_{value}": (schema, value) for value in layout.values}
    return names


def match_sheets(
    titles: Mapping[str, str], schemas: Sequence[TableSchema], kind: str, warn: Warn
) -> tuple[dict[str, str], list[Fault]]:
    """The title that holds each of `sheet_names`. `titles` gives each one's bare name."""
    names = {fold(name): name for name in sheet_names(schemas)}
    matched: dict[str, str] = {}
    faults, others = [], []
    for title, bare in titles.items():
        if bare.startswith(("_", "#", ".", "~")):
            continue
        if (name := names.get(fold(bare))) is None:
            others.append(title)
        elif matched.setdefault(name, title) != title:
            problem = f"the {kind}s {show(matched[name])} and {show(title)} are both {name}"
            faults.append(Fault(problem, "Remove or rename one of them."))
    absent = [name for name in names.values() if name not in matched]
    for title in others:
        if meant := resembling(titles[title], absent, 0.85):
            fix = f"Did you mean {meant!r}? Rename it, or begin its name with _ to have it ignored."
            faults.append(Fault(f"the {kind} {show(title)} is not a table", fix))
        else:
            known = ", ".join(schema.name for schema in schemas)
            warn(f"the {kind} {show(title)} is ignored. The tables are: {known}")
    return matched, faults


def read_drafts(
    openers: Mapping[str, Opener],
    schemas: Sequence[TableSchema],
    settings: Settings,
    warn: Warn,
    flows: Sequence[Flows] = (),
) -> dict[str, Draft]:
    """The unchecked table of each sheet. Those of IDs come first, as matrices depend on them.

    `flows` tell which way a matrix of distances runs, if its corner names two kinds of place.
    """
    drafts: dict[str, Draft] = {}
    ids: dict[str, tuple[str, ...]] = {}
    for schema in sorted(schemas, key=lambda schema: MatrixLayout.of(schema) is not None):
        names = {name: value for name, (_, value) in sheet_names([schema]).items()}
        parts = {
            name: _read(openers[name], schema, value, ids, flows, settings, warn)
            for name, value in names.items()
            if name in openers
        }
        if parts:
            drafts[schema.name] = _joined(parts, names, schema)
        if parts and schema.key == ("id",):
            ids[schema.name] = drafts[schema.name].table.text("id").labels
    return drafts


def _joined(
    parts: Mapping[str, Draft], values: Mapping[str, str | None], schema: TableSchema
) -> Draft:
    layout, (first, *others) = MatrixLayout.of(schema), parts.values()
    is_matrix = first.table.origin is not None and first.table.origin.across is not None
    if layout is None or not (others or (is_matrix and first.table)):
        return first
    by_value = {values[name] or layout.values[0]: part for name, part in parts.items()}
    if is_matrix and len(by_value) == len(parts):
        return join_matrices(by_value, schema)
    faults = [fault for part in parts.values() for fault in part.faults]
    problem = f"{' and '.join(parts)} give the same table"
    clash = Fault(problem, "Keep either one list, or one matrix for each column.")
    return replace(first, faults=faults or [clash])


def _read(
    opener: Opener,
    schema: TableSchema,
    value: str | None,
    ids: Ids,
    flows: Sequence[Flows],
    settings: Settings,
    warn: Warn,
) -> Draft:
    layout = MatrixLayout.of(schema)
    labels = set().union(*layout.candidates(ids)) if layout else set()
    headings = {fold(column.name) for column in schema.columns}
    try:
        sheet = opener(
            schema.name,
            lambda text: text in labels or clean(text) in labels or fold(text) in headings,
        )
    except InputError as error:
        return Draft(Table({}), list(error.faults))

    warn = prefixed(warn, sheet.title)
    nothing = Table({}, Origin(sheet.file, sheet.place, np.empty(0, dtype=np.int64)))
    try:
        if not (head := list(islice(sheet.rows, _HEAD))):
            return Draft(nothing, [])

        def below(index: int) -> Sheet:
            return replace(sheet, rows=chain(head[index + 1 :], sheet.rows))

        index, count, complete = _find_header(head, schema)
        found = find_matrix_header(head, labels, exact=settings.exact_text) if layout else None
        if layout and found and (value or not (complete or count > 1)):
            top, left = found
            column = value or layout.values[0]
            return read_matrix(
                below(top), head[top], left, schema, column, ids, flows, settings, warn
            )
        if count and not value:
            return read_list(below(index), head[index], schema, settings, warn)
        return Draft(nothing, [_no_header(sheet, head, schema, value)])
    except InputError as error:
        return Draft(nothing, [sheet.fault(f.problem, f.fix, f.place) for f in error.faults])


def _find_header(head: Sequence[Row], schema: TableSchema) -> tuple[int, int, bool]:
    """The row that names most columns; how many; and whether all required ones are among them."""
    required = {column.name for column in schema.columns if column.required}
    named = [named_columns(row, schema).keys() for _, row in head]
    index = max(range(len(head)), key=lambda at: (named[at] >= required, len(named[at])))
    return index, len(named[index]), named[index] >= required


def _no_header(sheet: Sheet, head: Sequence[Row], schema: TableSchema, value: str | None) -> Fault:
    number, cells = max(head, key=lambda row: sum(cell != "" for cell in row[1]))
    seen = ", ".join(quote(cell) for cell in cells[:8])
    required = ", ".join(column.name for column in schema.columns if column.required)
    fixes = [] if value else [f"a row of headings with at least: {required}"]
    if MatrixLayout.of(schema):
        fixes.append("a matrix with the IDs of the other tables along its top and down its left")
    problem = f"there is no header, here ({seen}) or in the first {_HEAD} rows"
    return sheet.fault(problem, f"Give {'; or '.join(fixes)}.", f"row {number}")
