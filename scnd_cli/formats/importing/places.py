"""The search for the lists of customers, sites and suppliers among surveyed sheets."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from scnd_cli.core.schema import NumberColumn, TableSchema, TextColumn
from scnd_cli.formats.importing.survey import KINDS, SurveyedSheet, kinds_named, mostly_in
from scnd_cli.formats.sheets.cells import cell_at, says_total
from scnd_cli.formats.sheets.titles import title_word
from scnd_cli.formats.sheets.vocabulary import table_words

_MOST_TYPES = 8
_FIGURES = {"customer": ("demand",), "site": ("fixed_cost", "capacity"), "supplier": ()}
_OF_PAIRS = ("distance", "matrix", "lane", "transport", "shipping", "freight")
_NOT_A_LIST = (*_OF_PAIRS, "cost", "capacit", "demand", "order", "level")


@dataclass(frozen=True, eq=False)
class PlaceList:
    """The places of one kind on a sheet. `keys` is what a mapping needs to get at them."""

    kind: str
    sheet: SurveyedSheet
    id: int
    guess: str = ""  # Why it is taken for this kind, unless its title says so.
    keys: dict[str, Any] = field(default_factory=dict)
    rows: Sequence[int] | None = None  # Those that the keys choose.

    def labels(self, column: int) -> list[str]:
        cells = self.sheet.columns[column]
        return [
            text
            for text in (cells if self.rows is None else map(cells.__getitem__, self.rows))
            if text
        ]

    @cached_property
    def ids(self) -> set[str]:
        return set(self.labels(self.id))


def _schema(kind: str) -> TableSchema:
    figures = map(NumberColumn, (*_FIGURES[kind], "x", "y", "lat", "lon"))
    return TableSchema(f"{kind}s", (TextColumn("id"), TextColumn("name"), *figures))


def _id_column(sheet: SurveyedSheet, kind: str) -> int | None:
    """The column of IDs: the one with such a heading, or else the first whose cells all differ."""
    matches = sheet.matches(_schema(kind))
    if named := matches.get("id") or matches.get("name"):
        return named[0]
    figures = set().union(*matches.values())
    unique = [at for at in range(sheet.width) if sheet.labels[at] and sheet.is_unique(at)]
    texts = [at for at in unique if at not in sheet.numeric or (at == 0 and at not in figures)]
    return texts[0] if texts else None


def _by_type(sheet: SurveyedSheet) -> Iterator[PlaceList]:
    """The kinds that one table holds together, with a column that tells them apart."""
    for at, labels in enumerate(sheet.labels):
        types = sorted(labels) if len(labels) <= _MOST_TYPES and not sheet.is_unique(at) else []
        kinds = {k: [t for t in types if kinds_named(t)[:1] == [k]] for k in KINDS}
        if sum(map(bool, kinds.values())) < 2 or any(c.isdigit() for t in types for c in t):
            continue
        for kind, own in kinds.items():
            if own and (column := _id_column(sheet, kind)) is not None:
                rows = [row for row, text in enumerate(sheet.columns[at]) if text in own]
                where = {"where": {sheet.heading(at): own if len(own) > 1 else own[0]}}
                yield PlaceList(kind, sheet, column, "its rows have this type", where, rows)
        return


def _by_title(sheet: SurveyedSheet) -> Iterator[PlaceList]:
    kinds = [k for k in KINDS if title_word(sheet.title) in table_words(f"{k}s")[0]]
    if not (kinds or sheet.says(*_NOT_A_LIST)):
        kinds = kinds_named(sheet.title)
    if len(kinds) == 1 and (column := _id_column(sheet, kinds[0])) is not None:
        yield PlaceList(kinds[0], sheet, column)


def _by_columns(sheets: Sequence[SurveyedSheet], kind: str) -> PlaceList | None:
    """The sheet with most of the columns that this kind of place has."""

    def evidence(sheet: SurveyedSheet) -> tuple[int, int, bool]:
        matches = sheet.matches(_schema(kind))
        headed = any(kinds_named(sheet.headings[at]) == [kind] for at in matches.get("id", ()))
        figures = sum(name in matches for name in _FIGURES[kind])
        placed = not {"x", "lat"}.isdisjoint(matches)
        titled = kinds_named(sheet.title) == [kind] or (kind == "customer" and sheet.says("demand"))
        return min(1, figures + headed + titled), placed + figures + headed + titled, placed

    listed = [sheet for sheet in sheets if _id_column(sheet, kind) is not None]
    if (sheet := max(listed, key=evidence, default=None)) is None or not evidence(sheet)[0]:
        return None
    column = _id_column(sheet, kind)
    assert column is not None
    is_orders = "demand" in sheet.matches(_schema(kind)) and not sheet.is_unique(column)
    if is_orders and (master := _master_list(sheets, sheet.labels[column])):
        return PlaceList(kind, *master, f"it has one row for each {kind} in {sheet.source}")
    return PlaceList(kind, sheet, column, f"its columns are those of {kind}s")


def _master_list(
    sheets: Sequence[SurveyedSheet], ids: set[str]
) -> tuple[SurveyedSheet, int] | None:
    """The sheet and column that list each of these IDs once, and give their coordinates."""
    for sheet in sheets:
        if not {"x", "lat"}.isdisjoint(sheet.matches(_schema("customer"))):
            for at in range(sheet.width):
                if (
                    ids <= sheet.labels[at]
                    and mostly_in(sheet.labels[at], ids)
                    and sheet.is_unique(at)
                ):
                    return sheet, at
    return None


def transposed(sheet: SurveyedSheet) -> SurveyedSheet:
    """A sheet with its columns as rows. Row 1 becomes position 0, as a mapping counts."""
    cells = dict(sheet.rows)
    rows = [cells.get(number, ()) for number in range(1, max(cells) + 1)]
    lines = [(at + 1, [cell_at(row, at) for row in rows]) for at in range(sheet.width)]
    return replace(sheet, rows=[line for line in lines if any(cell != "" for cell in line[1])])


def _from_tableau(sheet: SurveyedSheet) -> Iterator[PlaceList]:
    """A matrix of costs with the demand as its last row, and the sites' figures at its right."""
    left = next(at for at, labels in enumerate(sheet.labels) if labels)
    if len(sheet.rows) > 200 or "demand" not in (other := transposed(sheet)).matches(
        _schema("customer")
    ):
        return
    margin = [other.headings[at] for at in other.matches(_schema("customer"))["demand"]]
    rows = [row for row, text in enumerate(sheet.columns[left]) if text not in margin]
    why = "it is a matrix with the demand in its margin"
    yield PlaceList("site", sheet, left, why, {"unless": {sheet.heading(left): margin}}, rows)
    top = sheet.rows[0][0] - 1
    figures = [sheet.headings[at] for own in sheet.matches(_schema("site")).values() for at in own]
    figures = [
        text
        for text in [*figures, *filter(says_total, sheet.headings)]
        if text in other.labels[top]
    ]
    rows = [row for row, text in enumerate(other.columns[top]) if text not in figures]
    keys = {"transposed": True} | ({"unless": {f"row {top + 1}": figures}} if figures else {})
    yield PlaceList("customer", other, top, why, keys, rows)


def find_places(sheets: Sequence[SurveyedSheet]) -> list[PlaceList]:
    """One list of each kind, or several where they hold different places."""
    sheets = [sheet for sheet in sheets if len(sheet.rows) > 1 and not sheet.is_all_numbers]
    found: list[PlaceList] = []
    for sheet in sheets:
        for new in list(_by_type(sheet)) or _by_title(sheet):
            if not any(old.kind == new.kind and mostly_in(new.ids, old.ids) for old in found):
                found.append(new)
    if not found:
        found = next(filter(None, (list(_from_tableau(sheet)) for sheet in sheets)), [])
    for kind in ("customer", "site"):
        if not any(one.kind == kind for one in found):
            free = [s for s in sheets if all(one.sheet is not s or one.guess for one in found)]
            lists = [sheet for sheet in free if not sheet.says(*_OF_PAIRS)]
            if kind == "site" and any(one.kind == "supplier" for one in found):
                found = [replace(p, kind=kind) if p.kind == "supplier" else p for p in found]
            else:
                found += filter(None, [_by_columns(lists, kind) or _by_columns(free, kind)])
    if not any(one.kind == "site" for one in found):
        why = "there is no list of sites, so each customer's place is one"
        found += [replace(one, kind="site", guess=why) for one in found]
    return found
