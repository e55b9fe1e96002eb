"""The summary table: runs grouped into rows and columns, with published figures beside them."""

from collections.abc import Iterator
from dataclasses import replace

from scnd_cli.experiment.planning.references import Reference
from scnd_cli.reporting.aggregates import COUNTS, split_value
from scnd_cli.reporting.cells import REFUTED, CellMaker, PublishedFor, average
from scnd_cli.reporting.fields import METHOD_FIELDS, measure
from scnd_cli.reporting.grid import Cell, Grid, Key
from scnd_cli.reporting.results import Result
from scnd_cli.reporting.selection import Selection

_Column = tuple[str, str]  # A heading and a value.
_RECIPE_NOTE = (
    "Same recipe: published for other draws of the instances, so only roughly comparable."
)
_REFUTED_NOTE = "A published cost below a proven bound is for other data, and inflates deviation."
_SECONDS_NOTE = "Published seconds are from another machine and solver."


class SummaryTable:
    """The builder of one summary table."""

    def __init__(self, selection: Selection) -> None:
        self._selection, self._spec = selection, selection.spec
        self._cells = CellMaker(selection)
        self._table: dict[Key, dict[_Column, Cell]] = {}
        self._columns: dict[_Column, list[Result]] = {}  # With their runs.
        self._incomparable: set[tuple[Key, _Column]] = set()
        self._notes: dict[str, None] = {}

    def grid(self) -> Grid:
        spec = self._spec
        self._add_runs()
        if spec.references:
            self._add_references()
        columns = list(self._columns)
        rows = [(key, [own.get(c, Cell()) for c in columns]) for key, own in self._table.items()]
        footer = []
        if spec.average and spec.rows and rows:
            means = [
                average([cells[index] for _, cells in rows], self._columns[column], column[1])
                for index, column in enumerate(columns)
            ]
            footer = [(("Average", *[""] * (len(spec.rows) - 1)), means)]
            self._incomparable |= {(footer[0][0], column) for _, column in self._incomparable}
        for key, cells in rows + footer if spec.bold else ():
            self._mark_best(key, columns, cells)
        return Grid(spec.name, spec.rows, columns, rows, footer, list(self._notes))

    def _add_runs(self) -> None:
        selection, groups = self._selection, self._selection.groups()
        order = dict.fromkeys(selection.key(one, self._spec.columns) for one in selection.rows)
        self._columns = {(selection.heading(c), v): [] for c in order for v in self._spec.values}
        most: dict[Key, int] = {}  # Runs in a cell, among rows that differ in the method alone.
        for row, group in groups.items():
            most[self._peers(row)] = max(most.get(self._peers(row), 0), *map(len, group.values()))
        for row, group in groups.items():
            own = self._table[row] = {}
            for key, results in group.items():
                for value in self._spec.values:
                    column = selection.heading(key), value
                    own[column] = self._cells.of_runs(results, value, most[self._peers(row)])
                    self._columns[column] += results

    def _peers(self, row: Key) -> Key:
        named = zip(self._spec.rows, row, strict=True)
        return tuple(value for name, value in named if name not in METHOD_FIELDS)

    def _add_references(self) -> None:
        """A label of the references is one more method, in a row or a column as methods are."""
        labels = {one.title: one for row in self._selection.rows for one in row.references}
        places: dict[tuple[str, Key, str], dict[str, PublishedFor]] = {}
        for title in labels:
            for result in self._selection.rows:
                found = next((one for one in result.references if one.title == title), None)
                published = places.setdefault((title, *self._place(result, title)), {})
                if found or result.run.instance_hash not in published:
                    published[result.run.instance_hash] = result, found
        for (title, row, heading), published in places.items():
            for value in self._spec.values:
                cell = self._cells.of_references(list(published.values()), value)
                if cell.value is not None:
                    self._add_published(row, (heading, value), cell, labels[title])
        if labels and set(METHOD_FIELDS) & set(self._spec.rows[1:]):
            self._gather_peers()

    def _gather_peers(self) -> None:
        """Move each published row up to the methods that it is compared with."""
        groups: dict[Key, list[Key]] = {}
        for row in self._table:
            groups.setdefault(self._peers(row), []).append(row)
        self._table = {row: self._table[row] for rows in groups.values() for row in rows}

    def _place(self, result: Result, title: str) -> tuple[Key, str]:
        selection, spec = self._selection, self._spec
        about_instance = ("instance", "instance_hash", "problem", *selection.instance_factors)

        def key(fields: list[str]) -> Iterator[str]:
            for name, value in zip(fields, selection.key(result, fields), strict=True):
                yield title if name in METHOD_FIELDS else value if name in about_instance else ""

        if set(METHOD_FIELDS) & set(spec.rows):
            return tuple(key(spec.rows)), selection.heading(selection.key(result, spec.columns))
        named = zip(spec.columns, key(spec.columns), strict=True)
        own = [f"{name}={value}" for name, value in named if value and name not in METHOD_FIELDS]
        return selection.key(result, spec.rows), " ".join([title, *own])

    def _add_published(self, row: Key, column: _Column, cell: Cell, reference: Reference) -> None:
        self._table.setdefault(row, {})[column] = cell
        self._columns.setdefault(column, [])
        timed = split_value(column[1])[0] == "seconds"
        if REFUTED in cell.remark:
            self._incomparable.add((row, column))
            self._notes[_REFUTED_NOTE] = None
        if timed or reference.same == "recipe":
            self._incomparable.add((row, column))
            self._notes[_SECONDS_NOTE if timed else _RECIPE_NOTE] = None

    def _mark_best(self, row: Key, columns: list[_Column], cells: list[Cell]) -> None:
        """The best of each value. A figure that leaves out some runs cannot be the best."""
        for value in self._spec.values:
            comparable = {
                index: cell.value
                for index, (column, cell) in enumerate(zip(columns, cells, strict=True))
                if column[1] == value
                and isinstance(cell.value, int | float)
                and (row, column) not in self._incomparable
            }
            complete = [index for index in comparable if not cells[index].remark]
            if (sign := _sign(value)) and len(comparable) > 1 and complete:
                best = min(complete, key=lambda index: sign * comparable[index])
                beaten = any(
                    sign * (comparable[best] - comparable[i]) > 0
                    for i in comparable.keys() - complete
                )
                beaten |= value in COUNTS and len(complete) < len(comparable)
                for index in [i for i in complete if cells[i].text == cells[best].text]:
                    cells[index] = replace(cells[index], bold=not beaten)


def _sign(value: str) -> int:
    name, statistic = split_value(value)
    counts = {"solved": -1, "won": -1, "failed": 1}
    return 1 if statistic == "std" else counts.get(name, measure(name).sign)
