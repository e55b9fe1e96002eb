"""A printed table: what Markdown, LaTeX, HTML and the terminal show of a grid."""

import re
from dataclasses import dataclass, replace
from itertools import groupby
from math import inf

from scnd_cli.experiment.planning.table_spec import TableSpec
from scnd_cli.reporting.aggregates import COUNTS, split_value
from scnd_cli.reporting.fields import METHOD_FIELDS, is_time
from scnd_cli.reporting.grid import Cell, Grid, Key
from scnd_cli.reporting.printing.digits import fitting_decimals, rounded
from scnd_cli.reporting.printing.marks import Marks
from scnd_cli.reporting.printing.vocabulary import Vocabulary, setting_for, status_words
from scnd_cli.reporting.printing.words import Words, plain, words
from scnd_cli.reporting.summary import RECIPE_NOTE
from scnd_cli.reporting.values import money

_OTHER_DRAWS = "published for other draws of the instances, so only roughly comparable"
_OPENINGS = {
    "paired": "paired comparisons of ",
    "regression": "least-squares fit of ",
    "what-if": "each case against the base, in ",
}
_CAPTIONS = {
    "designs": "The designs, in the base case.",
    "savings": "What the recommended design and each case's best save against today, in that case.",
    "regret": "Each design in each case, with its sites fixed and its flows found again.",
}


@dataclass(frozen=True)
class PrintedCell:
    """The content of a printed cell or heading."""

    words: Words = ()
    mark: str = ""  # Of the note that holds its remark.
    remark: str = ""
    bold: bool = False
    value: float | str | None = None  # To sort by.
    factor: float = 1.0  # Turns the value into the unit that its heading names.

    def __str__(self) -> str:
        return plain(self.words)


@dataclass(frozen=True)
class Column:
    """A printed column's headings."""

    groups: tuple[PrintedCell, ...]  # Those above it, from the top. All columns have equally many.
    heading: PrintedCell
    is_text: bool = False  # Then it is set flush left.


@dataclass(frozen=True)
class Row:
    """A printed row: its names, then its figures."""

    cells: list[PrintedCell]
    rule: str = ""  # What parts it from the one above: a `rule`, a `space` or nothing.
    is_summary: bool = False


@dataclass(frozen=True)
class PrintedTable:
    """A table in its final words and digits."""

    spec: TableSpec
    caption: Words
    columns: list[Column]
    stub: int  # So many columns name the rows.
    rows: list[Row]
    marks: dict[str, str]  # The note of each.
    notes: list[Words]


def spans(columns: list[Column], level: int) -> list[tuple[PrintedCell, int]]:
    """The headings of one level of groups, each with its number of columns."""
    runs = groupby(columns, lambda column: column.groups[: level + 1])
    return [(path[-1], len(list(own))) for path, own in runs]


def printed(grid: Grid, *, on_screen: bool = False) -> PrintedTable:
    """A grid in its final words and digits.

    A screen has room, so there the numbers keep their digits unless the table sets others.
    """
    return _Printer(grid, on_screen).table()


class _Printer:
    """The builder of one printed table. A grid without a specification keeps its words."""

    def __init__(self, grid: Grid, on_screen: bool) -> None:
        self._grid, self._marks, self._on_screen = grid, Marks(), on_screen
        self._spec = grid.spec or TableSpec(name=grid.name, caption=grid.name, kind="what-if")
        self._summary = self._spec.kind == "summary"
        self._words = Vocabulary(self._spec, self._spec.values, grid.units)
        self._order = self._column_order()
        if not self._summary:
            self._grid = replace(grid, rows=[(key, self._converted(own)) for key, own in grid.rows])
        values = dict.fromkeys(value for _, value in grid.columns)
        self._decimals = {value: self._decimals_of(value) for value in values}

    def table(self) -> PrintedTable:
        grid, spec = self._grid, self._spec
        columns, rows = self._columns(), self._rows()
        fields = [*spec.rows, *spec.columns] if self._summary else spec.rows
        caption = self._words.caption(spec.values, fields, _OPENINGS.get(spec.kind, ""))
        if spec.caption is None and spec.kind in _CAPTIONS:
            caption = words(_CAPTIONS[spec.kind])
        notes = [words(note) for note in [*grid.notes, *spec.notes] if note != RECIPE_NOTE]
        stub = len(grid.row_fields)
        return PrintedTable(spec, caption, columns, stub, rows, self._marks.notes(), notes)

    def _converted(self, cells: list[Cell]) -> list[Cell]:
        """A row, with its changes and estimates in the unit that their value is printed in."""
        converted = list(cells)
        for index, cell in enumerate(cells):
            has_own_scale = setting_for(self._spec.scale, self._grid.columns[index][1])
            if cell.unit_of and isinstance(cell.value, int | float) and not has_own_scale:
                factor, written = self._words.factor(cell.unit_of), 100 if cell.percent else 1
                if factor != written:
                    number = cell.value * factor
                    text = "+" * cell.text.startswith("+") + money(number) + "%" * cell.percent
                    converted[index] = Cell.of(
                        number / written, text, cell.remark, percent=cell.percent
                    )
        return converted

    def _group_fields(self) -> list[str]:
        keys = [self._grid.group_keys.get(group, {}) for group, _ in self._grid.columns]
        return list(dict.fromkeys([*max(keys, key=len, default={}), *(k for o in keys for k in o)]))

    def _column_order(self) -> list[int]:
        """The positions of the columns in print, with those of the instance on the left."""
        grid, fields = self._grid, self._group_fields()
        keys = [
            tuple(grid.group_keys.get(group, {}).get(name, "") for name in fields)
            for group, _ in grid.columns
        ]
        ordered = self._words.ordered(fields, list(dict.fromkeys(keys)))
        if len(fields) > 1:  # Published figures join the group of their instance.
            tops = list(dict.fromkeys(key[0] for key in ordered))
            ordered.sort(key=lambda key: tops.index(key[0]))
        place = {key: (any(key), number) for number, key in enumerate(ordered)}
        return sorted(range(len(keys)), key=lambda index: place[keys[index]])

    def _columns(self) -> list[Column]:
        grid, fields = self._grid, self._group_fields()
        depth = len(fields) if self._summary else int(any(group for group, _ in grid.columns))
        blank = (PrintedCell(),) * depth
        columns = [
            Column(blank, PrintedCell(self._words.heading(f)), True) for f in grid.row_fields
        ]
        for index in self._order:
            group, value = grid.columns[index]
            key = grid.group_keys.get(group, {})
            path = [self._named(field, key.get(field, ""), in_heading=True) for field in fields]
            if not self._summary:
                is_value = group in self._spec.values
                name = self._words.title(group) if is_value else self._words.name("case", group)
                path = [PrintedCell(name)] * depth
            kinds = {type(cells[index].value) for _, cells in grid.rows}
            is_text = str in kinds and kinds.isdisjoint((int, float))
            columns.append(Column(tuple(path), PrintedCell(self._heading(value)), is_text))
        return columns

    def _heading(self, value: str) -> Words:
        if value.startswith("change") and self._spec.kind == "what-if":
            return self._words.title(value)
        has_own_unit = self._decimals[value] is None and self._words.is_percent(value)
        return self._words.title(value) if has_own_unit else self._words.heading(value)

    def _named(self, field: str, value: str, *, in_heading: bool = False) -> PrintedCell:
        name = (self._words.group if in_heading else self._words.row_name)(field, value)
        if field == "value" and not self._summary:
            name = self._words.heading(value)
        elif field in ("first", "second") and not self._summary:
            name = self._words.name("method", value)
        elif field == "term" and self._spec.kind == "regression":
            name = self._term(value)
        remark = _OTHER_DRAWS * (field in METHOD_FIELDS and value.endswith(", same recipe)"))
        return PrintedCell(name, self._marks.of(remark), remark, value=value)

    def _term(self, term: str) -> Words:
        """What a regression's term is called: `factor=value` stands for one value of a factor."""
        factor, equals, value = term.partition("=")
        return self._words.group(factor, value) if equals else self._words.title(term)

    def _stub(self, key: Key) -> list[PrintedCell]:
        """A generated instance's name leaves out the settings that stand beside it."""
        named = dict(zip(self._grid.row_fields, key, strict=True))
        if "instance" in named and named["instance"] not in self._spec.names:
            for field, value in list(named.items()):
                if field == "seed":  # The method's, whereas a name has the instance's.
                    continue
                pair = re.escape(f" {field.removeprefix('instance_')}={value}")
                named["instance"] = re.sub(pair + "(?= |$)", "", named["instance"])
        return [self._named(field, value) for field, value in named.items()]

    def _sorted_rows(self) -> list[tuple[Key, list[Cell]]]:
        grid = self._grid
        if not self._summary:
            return grid.rows
        cells = dict(grid.rows)
        keys = self._words.ordered(grid.row_fields, list(cells))
        values = [grid.columns[index][1] for index in self._order]
        for value, order in reversed(self._spec.order.items()):
            if value in values and value not in grid.row_fields and isinstance(order, str):
                index, sign = self._order[values.index(value)], 1 if order == "ascending" else -1
                numbers = {key: own[index].value for key, own in cells.items()}
                ranks = {
                    k: sign * n if isinstance(n, int | float) else inf for k, n in numbers.items()
                }
                keys.sort(key=ranks.__getitem__)
        return [(key, cells[key]) for key in keys]

    def _rows(self) -> list[Row]:
        grid, rows = self._grid, list[Row]()
        positions = [grid.row_fields.index(name) for name in self._spec.average_by]
        groups: dict[Key, list[tuple[Key, list[Cell]]]] = {}
        for key, cells in self._sorted_rows():
            groups.setdefault(tuple(key[n] for n in positions), []).append((key, cells))
        for group, own in groups.items():
            for number, (key, cells) in enumerate(own):
                rule = "rule" if rows and not number else ""
                rows.append(Row([*self._stub(key), *self._figures(cells)], rule))
            if group in grid.averages:
                key, cells = grid.averages[group]
                rows.append(Row([*self._stub(key), *self._figures(cells)], "space", True))
        totals = len(grid.footer) - len(self._spec.footer)
        for number, (key, cells) in enumerate(grid.footer):
            value = self._spec.footer[number - totals] if number >= totals else None
            stub = [PrintedCell(words(name)) for name in key]
            stub[:1] = [PrintedCell(self._words.heading(value))] if value and stub else stub[:1]
            rows.append(Row([*stub, *self._figures(cells, value)], "" if number else "rule", True))
        return rows

    def _decimals_of(self, value: str, cells: list[Cell] | None = None) -> int | None:
        """The decimals of a value's cells, or None where they keep the text that they have."""
        spec, grid, name = self._spec, self._grid, split_value(value)[0]
        given = spec.digits if isinstance(spec.digits, int) else setting_for(spec.digits, value)
        if given is not None:
            return None if name in COUNTS else int(given)
        converted = setting_for(spec.scale, value) or setting_for(spec.units, value) == "%"
        if name in COUNTS or not (converted or (self._summary and not self._on_screen)):
            return None
        indices = [index for index, (_, own) in enumerate(grid.columns) if own == value]
        cells = cells or [own[index] for _, own in grid.rows for index in indices]
        factor = self._words.factor(value)
        numbers = [factor * cell.value for cell in cells if isinstance(cell.value, int | float)]
        time = is_time(name) and ":ratio_to." not in value
        return fitting_decimals(numbers, percent=self._words.is_percent(value), time=time)

    def _figures(self, cells: list[Cell], total: str | None = None) -> list[PrintedCell]:
        """A row's printed cells. Those that tie with the best in print are bold too."""
        values = [total or value for _, value in self._grid.columns]
        decimals = {total: self._decimals_of(total, cells)} if total else self._decimals
        texts = [self._text(c, v, decimals[v]) for c, v in zip(cells, values, strict=True)]
        best = {(values[n], texts[n]) for n, cell in enumerate(cells) if cell.bold}
        return [
            PrintedCell(
                words(texts[n]),
                self._marks.of(cells[n].remark),
                status_words(cells[n].remark),
                cells[n].competes and (values[n], texts[n]) in best,
                cells[n].value,
                1.0 if decimals[values[n]] is None else self._words.factor(values[n]),
            )
            for n in self._order
        ]

    def _text(self, cell: Cell, value: str, decimals: int | None) -> str:
        if isinstance(cell.value, int | float) and decimals is not None:
            own_unit = cell.percent and not self._words.is_percent(value)
            number = cell.value * self._words.factor(value) * (100 if own_unit else 1)
            if not float(number).is_integer() and self._is_count(value, decimals):
                decimals = 1
            return "+" * cell.text.startswith("+") + rounded(number, decimals) + "%" * own_unit
        if cell.value is None and cell.text and cell.bare in ("", "-"):
            return "\N{EN DASH}"
        return status_words(cell.bare) if value == "status" else cell.bare

    def _is_count(self, value: str, decimals: int) -> bool:
        """Whether small whole numbers set the digits, which their average then exceeds."""
        chosen = isinstance(self._spec.digits, int) or setting_for(self._spec.digits, value) == 0
        return decimals == 0 and not chosen and value.startswith(("stats.", "size."))
