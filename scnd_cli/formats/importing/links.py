"""The search for distances and lane costs among surveyed sheets, as lists or as matrices."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any

from scnd_cli.core.ignored_costs import names_a_cost
from scnd_cli.core.schema import NumberColumn, TableSchema, TextColumn
from scnd_cli.formats.importing.places import PlaceList
from scnd_cli.formats.importing.survey import KINDS, SurveyedSheet, kinds_named, mostly_in
from scnd_cli.formats.sheets.headings import parse_heading

_LANES = TableSchema(
    "lanes",
    (
        TextColumn("from"),
        TextColumn("to"),
        *map(NumberColumn, ("distance", "cost", "rate", "quantity")),
    ),
)


@dataclass(frozen=True)
class Link:
    """Figures between two kinds of place. A list has `columns`: from, to and the figure."""

    sheet: SurveyedSheet
    kinds: tuple[str, str]
    is_distance: bool
    guess: str = ""
    columns: tuple[int, int, int] | None = None
    keys: dict[str, Any] = field(default_factory=dict)


class LinkFinder:
    """The IDs of the places, by which a sheet is known to link them."""

    def __init__(self, places: Sequence[PlaceList]) -> None:
        self.ids = {k: set().union(*(p.ids for p in places if p.kind == k)) for k in KINDS}
        self._all: set[str] = set().union(*self.ids.values())

    def kinds_of(self, labels: set[str], heading: str = "") -> list[str]:
        """The kinds that these IDs may be, with the likeliest first."""
        fitting = [kind for kind in KINDS if mostly_in(labels, self.ids[kind])]
        if named := kinds_named(heading):
            # A plant is a site where there are no others.
            named += ["site"] * ("supplier" in named and not self.ids["supplier"])
            return [kind for kind in fitting if kind in named]
        return sorted(fitting, key=lambda kind: abs(len(self.ids[kind]) - len(labels)))

    def find(self, sheet: SurveyedSheet) -> list[Link]:
        return list(self._unheaded(sheet)) or list(self._matrix(sheet)) or list(self._list(sheet))

    def _matrix(self, sheet: SurveyedSheet) -> Iterator[Link]:
        left = next(
            (at for at in range(min(3, sheet.width)) if mostly_in(sheet.labels[at], self._all)),
            None,
        )
        if left is None:
            left = next((at for at, own in enumerate(sheet.labels[:1]) if own & self._all), None)
        above = [text for text in sheet.headings if text in self._all]
        if (
            left is None
            or 2 * len(above) < len([at for at in sheet.numeric if at > left])
            or not above
        ):
            return
        if sheet.is_all_numbers and len(set(above)) < sheet.width - 1:
            return
        beside = sheet.labels[left] & self._all
        rows, columns = self.kinds_of(beside), self.kinds_of(set(above))
        ends = next(((a, b) for a, b in product(rows, columns) if a != b), None)
        is_distance, guess = _measure(sheet, square=ends is None or beside == set(above))
        others = [
            text for at, text in enumerate(sheet.headings) if at in sheet.numeric and at > left
        ]
        margins = (
            sorted({*others, *sheet.labels[left]} - self._all - {""}) if not is_distance else []
        )
        keys = {"ignore": margins} if 0 < len(margins) <= 5 else {}
        yield Link(sheet, _in_order(ends or ("site", "customer")), is_distance, guess, keys=keys)

    def _unheaded(self, sheet: SurveyedSheet) -> Iterator[Link]:
        """A block of numbers whose shape fits the places."""
        counts: dict[tuple[str, ...], int] = {(k,): len(self.ids[k]) for k in KINDS if self.ids[k]}
        counts[("site", "customer")] = len(self.ids["site"]) + len(self.ids["customer"])
        shapes = [
            (rows, columns)
            for rows, columns in product(counts, counts)
            if (counts[rows], counts[columns]) == (len(sheet.rows), sheet.width)
            if (rows != columns) == (len(rows) == 1) and len(rows) == len(columns)
        ]
        if not (sheet.is_all_numbers and shapes):
            return
        rows, columns = min(shapes, key=lambda shape: "supplier" in (*shape[0], *shape[1]))
        is_distance, guess = _measure(sheet, square=len(rows) > 1)
        axes = {"rows": [f"{k}s" for k in rows], "columns": [f"{k}s" for k in columns]}
        keys: dict[str, Any] = {"headings": False, "matrix": axes}
        keys |= {"delimiter": sheet.delimiter} if sheet.delimiter else {}
        order = "its shape fits these places in the order of their tables"
        order += ", but either way round" * (len(shapes) > 1)
        kinds = _in_order((rows[0], columns[-1]))
        yield Link(sheet, kinds, is_distance, "; ".join(filter(None, (order, guess))), keys=keys)

    def _list(self, sheet: SurveyedSheet) -> Iterator[Link]:
        matches = sheet.matches(_LANES)
        figures = {
            at for name in ("distance", "cost", "rate", "quantity") for at in matches.get(name, ())
        }
        ends = [
            at
            for at in range(sheet.width)
            if at not in figures and mostly_in(sheet.labels[at], self._all)
        ]
        headed = [at for name in ("from", "to") for at in matches.get(name, ())[:1] if at in ends]
        if len(ends := headed if len(headed) == 2 else ends[:2]) < 2:
            return
        first, second = (self.kinds_of(sheet.labels[at], sheet.headings[at]) for at in ends)
        kinds = next(((a, b) for a, b in product(first, second) if a != b), ("site", "customer"))
        origin, destination = ends if kinds == _in_order(kinds) else ends[::-1]
        for at, is_distance, guess in _figures(sheet, matches, ends):
            yield Link(sheet, _in_order(kinds), is_distance, guess, (origin, destination, at))


def _in_order(kinds: tuple[str, str]) -> tuple[str, str]:
    """In the direction of the goods."""
    return kinds if KINDS.index(kinds[0]) <= KINDS.index(kinds[1]) else (kinds[1], kinds[0])


def _measure(sheet: SurveyedSheet, *, square: bool) -> tuple[bool, str]:
    """Whether a sheet holds distances rather than costs, and why if that is a guess."""
    words = f"{sheet.title} {sheet.headings[0]}"
    if names_a_cost(words) or sheet.says("outbound", "inbound", "rate"):
        return False, ""
    if sheet.says("dist", "km", "mile") or "distance" in parse_heading(words).units:
        return True, ""
    return square, f"its figures are {'distances, not costs' if square else 'costs, not distances'}"


def _figures(
    sheet: SurveyedSheet, matches: Mapping[str, list[int]], ends: Sequence[int]
) -> Iterator[tuple[int, bool, str]]:
    """The columns of a list that hold its distances and its costs."""
    spare = [at for at in sheet.numeric if at not in (*ends, *matches.get("quantity", ()))]
    costs = matches.get("cost") or matches.get("rate")
    costs = costs or [at for at in spare if names_a_cost(sheet.headings[at])]
    far = [at for at in spare if parse_heading(sheet.headings[at]).word.startswith("dist")]
    distances = matches.get("distance") or far
    for found, is_distance in ((distances, True), (costs, False)):
        if found and sheet.is_unique(
            *ends, *(at for at in range(sheet.width) if at not in sheet.numeric)
        ):
            others = [repr(sheet.headings[at]) for at in found[1:]]
            yield found[0], is_distance, f"it is not {' or '.join(others)}" if others else ""
    if len(spare) == 1 and not (costs or distances or "quantity" in matches):
        yield spare[0], *_measure(sheet, square=False)
