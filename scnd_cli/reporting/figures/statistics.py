"""The figures that draw the cells of a summary table: lines, bars, stacked costs and scatters."""

from dataclasses import dataclass

import numpy as np

from scnd_cli.core.errors import bad_input, show, unknown
from scnd_cli.core.tables import Floats
from scnd_cli.reporting.figures.canvas import area_style, colour, line_style, marker
from scnd_cli.reporting.figures.plot import Plot
from scnd_cli.reporting.grid import Cell, Key
from scnd_cli.reporting.printing.words import Words, joined, words
from scnd_cli.reporting.relations import is_called
from scnd_cli.reporting.results import Result
from scnd_cli.reporting.summary import SummaryTable


@dataclass(frozen=True)
class _Series:
    """One column of the table."""

    key: dict[str, str]
    value: str
    name: Words
    look: int
    cells: list[Cell]
    numbers: Floats  # In the axis's unit, with NaN for what is lacking.


def _table(plot: Plot) -> tuple[list[Key], list[_Series]]:
    spec, grid = plot.selection.spec, SummaryTable(plot.selection).grid()
    rows = dict(grid.rows)
    keys = plot.words.ordered(spec.rows, list(rows))
    groups = {tuple(grid.group_keys[g].values()): g for g, _ in grid.columns}
    alike = [key for key in groups if len(key) == len(spec.columns)]
    order = [groups[key] for key in plot.words.ordered(spec.columns, alike)]
    order += [group for group in groups.values() if group not in order]
    found: list[_Series] = []
    for index, (group, value) in sorted(
        enumerate(grid.columns), key=lambda c: order.index(c[1][0])
    ):
        cells, key = [rows[row][index] for row in keys], grid.group_keys[group]
        if any(isinstance(cell.value, str) for cell in cells):
            raise bad_input(f"{show(value)} is not a number", "Choose another field.", "y")
        numbers = np.array([cell.value for cell in cells], dtype=float) * plot.words.factor(value)
        several = len(spec.values) > 1 and plot.spec.kind != "scatter"
        parts = [plot.series_name(list(key.values()), list(key))] * (len(order) > 1 or not several)
        name = joined(", ", [*parts, *[plot.words.title(value)] * several])
        look = len(found) if several or not key else plot.look(list(key.values()), len(found))
        found.append(_Series(key, value, name, look, cells, numbers))
    for value in spec.values:
        plot.note_losses(value)
    if any(name.endswith(", same recipe)") for one in found for name in one.key.values()):
        plot.explain("Published figures are for other draws of the instances.")
    return keys, found


def _mark_cells(plot: Plot, series: _Series, positions: Floats) -> None:
    for x, y, cell in zip(positions.tolist(), series.numbers.tolist(), series.cells, strict=True):
        if cell.value is None and cell.text:
            plot.mark_gap(x, colour(series.look))
        elif cell.value is not None and cell.remark:
            plot.mark_partial(x, y, "Includes runs that have no value or were cut short.")
            plot.explain("Some runs stopped at the time limit." * ("limit" in cell.remark))


def _value_axis(plot: Plot) -> None:
    values = plot.selection.spec.values
    units = {plot.words.unit(value) for value in values}
    shared = words("Value", *((" (", *units, ")") if len(units) == 1 and any(units) else ()))
    plot.label("y", plot.words.heading(values[0]) if len(values) == 1 else shared)
    plot.numeric("y")


def line(plot: Plot) -> None:
    """Draw a line per series. Along x, numbers are placed by value, and names in their order."""
    keys, table = _table(plot)
    fields = plot.selection.spec.rows
    try:
        (positions,) = np.array(keys, dtype=float).T * plot.words.factor(fields[0])
        by_value = True
    except ValueError:
        positions, by_value = np.arange(len(keys), dtype=float), False
    for series in table:
        shown = [n for n in np.argsort(positions) if series.cells[n].text]
        style = line_style(series.look, marked=True)
        (handle,) = plot.axes.plot(positions[shown], series.numbers[shown], **style)
        plot.legend.append((handle, series.name))
        _mark_cells(plot, series, positions)
    if by_value:
        plot.label("x", plot.words.heading(fields[0]))
        plot.numeric("x")
        if "x" not in plot.spec.log and not (positions % 1).any():
            plot.axes.xaxis.get_major_locator().set_params(integer=True)
    else:
        plot.categories(fields, keys)
    _value_axis(plot)


def bar(plot: Plot) -> None:
    keys, table = _table(plot)
    width = 0.8 / len(table)
    for number, series in enumerate(table):
        positions = np.arange(len(keys)) + (number + 0.5) * width - 0.4
        handle = plot.axes.bar(positions, series.numbers, width, **area_style(series.look))
        plot.legend.append((handle, series.name))
        _mark_cells(plot, series, positions)
    plot.categories(plot.selection.spec.rows, keys)
    _value_axis(plot)


def scatter(plot: Plot) -> None:
    """One method against another, or one value against another. A point is an instance."""
    _, table = _table(plot)
    (x,), (y,) = plot.spec.x, plot.spec.y
    if plot.selection.spec.values == [x, y]:
        across = [one for one in table if one.value == x]
        for first in across:
            for second in (one for one in table if one.value == y and one.key == first.key):
                _points(plot, first, second, first.look)
        plot.label("x", plot.words.heading(x))
        plot.label("y", plot.words.heading(y))
    else:
        first, second = (_method(table, name, side) for name, side in ((x, "x"), (y, "y")))
        _points(plot, first, second, 0)
        plot.legend.clear()
        _diagonal(plot)
        for side, series in (("x", first), ("y", second)):
            plot.label(side, words(series.name, ": ", plot.words.heading(series.value)))
    plot.numeric("x")
    plot.numeric("y")


def _method(table: list[_Series], name: str, side: str) -> _Series:
    named = {one.key.get("method", ""): one for one in table}
    for label, series in named.items():
        if is_called(label, name):
            return series
    raise unknown("method", name, named, side)


def _points(plot: Plot, first: _Series, second: _Series, look: int) -> None:
    """Draw a point per instance. One that has only one of the values is a cross on the edge."""
    axes, x, y = plot.axes, first.numbers, second.numbers
    style = {"color": colour(look), "linestyle": ""}
    (handle,) = axes.plot(x, y, marker=marker(look), fillstyle="none", **style)
    plot.legend.append((handle, first.name))
    edge = {"marker": "x", "clip_on": False, **style}
    lone_x, lone_y = x[np.isnan(y) & ~np.isnan(x)], y[np.isnan(x) & ~np.isnan(y)]
    axes.plot(lone_x, np.ones(len(lone_x)), transform=axes.get_xaxis_transform(), **edge)
    axes.plot(np.ones(len(lone_y)), lone_y, transform=axes.get_yaxis_transform(), **edge)
    if len(lone_x) or len(lone_y):
        plot.explain("\N{MULTIPLICATION SIGN} An instance that has only one of the two values.")
    for one, other, *point in zip(first.cells, second.cells, x, y, strict=True):
        if (one.remark or other.remark) and not np.isnan(point).any():
            plot.mark_partial(
                point[0], point[1], "Includes runs that have no value or were cut short."
            )


def _diagonal(plot: Plot) -> None:
    axes = plot.axes
    axes.set(**{f"{side}scale": "log" for side in plot.spec.log})
    ends = [*axes.get_xlim(), *axes.get_ylim()]
    span = min(ends), max(ends)
    axes.plot(span, span, color="#666666", linewidth=0.6, zorder=0)
    if min(span) > 0 or not plot.spec.log:
        axes.set(xlim=span, ylim=span)
    plot.figure.set_figheight(0.85 * min(4.0, plot.figure.get_figwidth()))


def costs(plot: Plot) -> None:
    """The mean of each cost part over the runs that have a solution, stacked."""
    fields, spec = plot.selection.spec.rows, plot.spec
    groups = {
        row: [r for own in by.values() for r in own] for row, by in plot.selection.groups().items()
    }
    keys, parts = plot.words.ordered(fields, list(groups)), _parts(plot)
    means = np.array([_mean_costs(groups[key], parts) for key in keys]).reshape(len(keys), -1)
    if spec.share:
        means = 100 * means / np.where((totals := means.sum(axis=1, keepdims=True)) > 0, totals, 1)
    else:
        means *= plot.words.factor("objective")
    tops = means.cumsum(axis=1)
    for number, name in enumerate(parts):
        bottom, style = tops[:, number] - means[:, number], area_style(number)
        handle = plot.axes.bar(range(len(keys)), means[:, number], 0.7, bottom, **style)
        title = words(name) if name in spec.parts else plot.words.title(f"costs.{name}")
        plot.legend.append((handle, title))
    for position, key in enumerate(keys):
        solved = [one.run.costs is not None for one in groups[key]]
        if not any(solved):
            plot.mark_gap(position)
        elif not all(solved):
            plot.mark_partial(position, tops[position, -1])
    plot.note_losses("objective")
    plot.categories(fields, keys)
    plot.label(
        "y", words("Share of the cost (%)") if spec.share else plot.words.heading("objective")
    )
    plot.numeric("y")


def _parts(plot: Plot) -> dict[str, list[str]]:
    """The cost parts to stack, with the joined ones first, and without any that is always 0."""
    rows = plot.selection.rows
    known = dict.fromkeys(name for one in rows for name in one.run.costs or ())
    parts = {
        title: [n.removeprefix("costs.") for n in own] for title, own in plot.spec.parts.items()
    }
    taken = [name for own in parts.values() for name in own]
    for name in taken:
        if name not in known:
            raise unknown("cost part", name, known, "parts")
        if taken.count(name) > 1:
            raise bad_input(f"{show(name)} would count twice", "Name it once.", "parts")
    used = (
        n for n in known if n not in taken and any((one.run.costs or {}).get(n) for one in rows)
    )
    return parts | {name: [name] for name in used}


def _mean_costs(results: list[Result], parts: dict[str, list[str]]) -> list[float]:
    solved = [one.run.costs for one in results if one.run.costs is not None]
    totals = [
        sum(own.get(name, 0.0) for own in solved for name in names) for names in parts.values()
    ]
    return [total / max(1, len(solved)) for total in totals]
