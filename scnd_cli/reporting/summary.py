"""The summary table: runs grouped into rows and columns, with published figures beside them."""

from collections.abc import Iterator
from dataclasses import replace

from scnd_cli.experiment.planning.references import Reference
from scnd_cli.reporting.aggregates import COUNTS, measure_of, split_relation, split_value
from scnd_cli.reporting.cells import REFUTED, CellMaker, PublishedFor, average
from scnd_cli.reporting.fields import METHOD_FIELDS
from scnd_cli.reporting.grid import Cell, Cells, ColumnKey, Grid, Key
from scnd_cli.reporting.relations import is_called, relate
from scnd_cli.reporting.results import Result
from scnd_cli.reporting.selection import Selection

RECIPE_NOTE = "Same recipe: published for other draws of the instances, so only roughly comparable."
_REFUTED_NOTE = "A published cost below a proven bound is for other data, and inflates deviation."
_SECONDS_NOTE = "Published seconds are from another machine and solver."


class SummaryTable:
    """The builder of one summary table."""

    def __init__(self, selection: Selection) -> None:
        self._selection, self._spec = selection, selection.spec
        self._cells, self._groups = CellMaker(selection), selection.groups()
        own = [v for v in self._spec.values if selection.describes_instance(split_value(v)[0])]
        self._instance_values = own
        self._values = [value for value in self._spec.values if value not in own]
        self._table: dict[Key, Cells] = {row: {} for row in self._groups}
        self._runs: dict[ColumnKey, dict[Key, list[Result]]] = {}  # By column, then by row.
        self._group_keys: dict[str, dict[str, str]] = {}
        self._incomparable: set[tuple[Key, ColumnKey]] = set()
        self._notes: dict[str, None] = {}

    def grid(self) -> Grid:
        spec = self._spec
        self._add_instances()
        self._add_runs()
        if spec.references:
            self._add_references()
        unused = relate(self._table, spec.rows, self._group_keys)
        columns = [c for c in self._runs if c not in unused and self._is_wanted(c)]
        rows = [(key, [own.get(c, Cell()) for c in columns]) for key, own in self._table.items()]
        averages = {
            group: self._average(columns, own, dict(zip(spec.average_by, group, strict=True)))
            for group, own in self._rows_to_average().items()
        }
        whole = [self._average(columns, list(self._table), {})] if spec.average else []
        footer = whole if spec.rows and rows else []
        for key, cells in [*rows, *averages.values(), *footer] if spec.bold else ():
            self._mark_best(key, columns, cells)
        footer += [self._total(columns, value) for value in spec.footer]
        notes, keys = list(self._notes), self._group_keys
        grid = Grid(spec.name, spec.rows, columns, rows, footer, notes)
        return replace(grid, spec=spec, group_keys=keys, averages=averages)

    def _heading(self, fields: list[str], key: Key) -> str:
        heading = self._selection.heading(key, fields)
        self._group_keys[heading] = dict(zip(fields, key, strict=True))
        return heading

    def _add_instances(self) -> None:
        """Add the values that belong to the instance, once and not under each method."""
        selection = self._selection
        fields = list(filter(selection.is_about_instance, self._spec.columns))
        for value in self._instance_values:
            for row, group in self._groups.items():
                parts: dict[Key, list[Result]] = {}
                for result in (one for own in group.values() for one in own):
                    parts.setdefault(selection.key(result, fields), []).append(result)
                for key, results in parts.items():
                    column = self._heading(fields, key), value
                    self._table[row][column] = self._cells.of_instances(results, value)
                    self._runs.setdefault(column, {})

    def _add_runs(self) -> None:
        selection, fields = self._selection, self._spec.columns
        order = dict.fromkeys(selection.key(one, fields) for one in selection.rows)
        headings = {key: self._heading(fields, key) for key in order}
        self._runs |= {(heading, v): {} for heading in headings.values() for v in self._values}
        most: dict[Key, int] = {}  # Runs in a cell, among rows that differ in the method alone.
        for row, group in self._groups.items():
            most[self._peers(row)] = max(most.get(self._peers(row), 0), *map(len, group.values()))
        for row, group in self._groups.items():
            for key, results in group.items():
                for value in self._values:
                    cell = self._cells.of_runs(results, value, most[self._peers(row)])
                    self._table[row][headings[key], value] = cell
                    self._runs[headings[key], value][row] = results

    def _peers(self, row: Key) -> Key:
        named = zip(self._spec.rows, row, strict=True)
        return tuple(value for name, value in named if name not in METHOD_FIELDS)

    def _is_wanted(self, column: ColumnKey) -> bool:
        heading, value = column
        names = self._group_keys[heading].values()
        wanted = self._spec.only.get(value)
        return wanted is None or any(is_called(name, one) for name in names for one in wanted)

    def _add_references(self) -> None:
        """Add the published figures, with each of their labels as one more method."""
        labels = {one.title: one for row in self._selection.rows for one in row.references}
        places: dict[tuple[str, Key, str], dict[str, PublishedFor]] = {}
        for title in labels:
            for result in self._selection.rows:
                found = next((one for one in result.references if one.title == title), None)
                published = places.setdefault((title, *self._place(result, title)), {})
                if found or result.run.instance_hash not in published:
                    published[result.run.instance_hash] = result, found
        for (title, row, heading), published in places.items():
            for value in self._values:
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

        def key(fields: list[str]) -> Iterator[str]:
            for name, value in zip(fields, selection.key(result, fields), strict=True):
                yield title if name in METHOD_FIELDS else value * selection.is_about_instance(name)

        if set(METHOD_FIELDS) & set(spec.rows):
            column = selection.key(result, spec.columns)
            return tuple(key(spec.rows)), self._heading(spec.columns, column)
        named = dict(zip(spec.columns, key(spec.columns), strict=True))
        own = [f"{k}={value}" for k, value in named.items() if value and k not in METHOD_FIELDS]
        heading = " ".join([title, *own])
        self._group_keys[heading] = named if title in named.values() else {"method": title} | named
        return selection.key(result, spec.rows), heading

    def _add_published(self, row: Key, column: ColumnKey, cell: Cell, reference: Reference) -> None:
        self._table.setdefault(row, {})[column] = cell
        self._runs.setdefault(column, {})
        timed = split_value(column[1])[0] == "seconds" and not split_relation(column[1])[1]
        if REFUTED in cell.remark:
            self._incomparable.add((row, column))
            self._notes[_REFUTED_NOTE] = None
        if timed or reference.same == "recipe":
            self._incomparable.add((row, column))
            self._notes[_SECONDS_NOTE if timed else RECIPE_NOTE] = None

    def _rows_to_average(self) -> dict[Key, list[Key]]:
        groups: dict[Key, list[Key]] = {}
        positions = [self._spec.rows.index(name) for name in self._spec.average_by]
        for row in self._table if positions else ():
            groups.setdefault(tuple(row[position] for position in positions), []).append(row)
        return groups

    def _average(
        self, columns: list[ColumnKey], rows: list[Key], shared: dict[str, str]
    ) -> tuple[Key, list[Cell]]:
        """The row of these rows' means. Its key has what they share, and then `Average`."""
        differing = [name for name in self._spec.rows if name not in shared][:1]
        key = tuple(shared.get(name, "Average" * (name in differing)) for name in self._spec.rows)
        means = []
        for column in columns:
            cells = [self._table[row].get(column, Cell()) for row in rows]
            runs = [one for row in rows for one in self._runs[column].get(row, ())]
            means.append(average(cells, runs, column[1]))
            if any((row, column) in self._incomparable for row in rows):
                self._incomparable.add((key, column))
        return key, means

    def _total(self, columns: list[ColumnKey], value: str) -> tuple[Key, list[Cell]]:
        """A last row: one value over all runs of each group, under the group's first column."""
        cells, seen = [], set()
        for column in columns:
            runs = [one for own in self._runs[column].values() for one in own]
            first = bool(runs) and column[0] not in seen
            seen |= {column[0]} if runs else set()
            cells.append(self._cells.of_runs(runs, value, 0) if first else Cell())
        return (value, *[""] * len(self._spec.rows))[: len(self._spec.rows)], cells

    def _mark_best(self, row: Key, columns: list[ColumnKey], cells: list[Cell]) -> None:
        """Make the best cell of each value bold. One that leaves out runs cannot be the best."""
        for value in self._values:
            comparable = {
                index: cell.value
                for index, (column, cell) in enumerate(zip(columns, cells, strict=True))
                if column[1] == value
                and isinstance(cell.value, int | float)
                and (row, column) not in self._incomparable
            }
            complete = [index for index in comparable if not cells[index].remark]
            if (sign := measure_of(value).sign) and len(comparable) > 1 and complete:
                best = min(complete, key=lambda index: sign * comparable[index])
                beaten = any(
                    sign * (comparable[best] - comparable[i]) > 0
                    for i in comparable.keys() - complete
                )
                beaten |= value in COUNTS and len(complete) < len(comparable)
                for index in complete:
                    bold = cells[index].text == cells[best].text and not beaten
                    cells[index] = replace(cells[index], bold=bold, competes=True)
