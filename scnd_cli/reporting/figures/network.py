"""A map of a solution, from the tables that all problems share. With periods, a panel for each."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from scnd_cli.core.problem import Solution
from scnd_cli.core.tables import Floats, Rows, Table
from scnd_cli.reporting import places
from scnd_cli.reporting.figures.canvas import colour, legend, new_figure, short

_MOST_PANELS, _MOST_NAMES = 12, 40
_UNUSED = {"facecolors": "none", "edgecolors": "#b5b5b5", "linewidths": 0.6, "zorder": 2}
_INK, _DEPOT = "#222222", "#ffd92f"


@dataclass(frozen=True)
class _Layout:
    points: dict[str, dict[str, Floats]]  # By kind and ID.
    names: dict[str, str]  # Of the sites that have one.
    aspect: float | None  # None for a diagram.

    def at(self, kind: str, ids: Any) -> Floats:
        return np.array([self.points[kind][str(one)] for one in ids]).reshape(-1, 2)


def _layout(tables: Mapping[str, Table]) -> _Layout:
    """Places at their coordinates. If some have none, all stand in a column per kind."""
    ids = {kind: places.ids(tables, kind) for kind in places.KINDS}
    names = places.names(tables, "sites")
    for axes in (places.PLANE, places.GLOBE):
        placed = places.points(tables, axes)
        if all(len(placed[kind]) == len(own) for kind, own in ids.items()):
            heights = [point[1] for own in placed.values() for point in own.values()]
            latitude = np.mean(heights) if axes == places.GLOBE else 0
            return _Layout(placed, names, 1 / max(0.1, math.cos(math.radians(latitude))))
    columns = {
        kind: {one: np.array([x, -(row + 0.5) / len(own)]) for row, one in enumerate(own)}
        for x, (kind, own) in enumerate(ids.items())
    }
    return _Layout(columns, names, None)


def network_map(tables: Mapping[str, Table], solution: Solution, title: str) -> Figure:
    layout = _layout(tables)
    every = sorted({row["period"] for rows in solution.values() for row in rows if "period" in row})
    picks = np.unique(np.linspace(0, len(every) - 1, min(len(every), _MOST_PANELS)).round())
    periods = [every[int(pick)] for pick in picks] or [None]
    columns = (
        len(periods) if len(periods) < 4 else 4 if len(periods) in (7, 8) or len(periods) > 9 else 3
    )
    rows = math.ceil(len(periods) / columns)
    width = 9.0 if len(periods) < 4 else 12.0
    figure = new_figure(width, rows * width / columns * _shape(layout) + 1.1, title)
    largest = max((row["quantity"] for row in solution.get("inbound", [])), default=0) or 1
    for number, period in enumerate(periods, start=1):
        axes = figure.add_subplot(rows, columns, number)
        _Panel(axes, layout, _during(solution, period), small=columns > 1).draw(largest)
        if period is not None:
            axes.set_title(f"period {period:g}")
    _legend(figure, layout, solution)
    return figure


def _shape(layout: _Layout) -> float:
    """A panel's height over its width."""
    if layout.aspect is None:
        return 0.7
    wide, high = np.ptp([point for own in layout.points.values() for point in own.values()], axis=0)
    return float(np.clip(high * layout.aspect / wide, 0.3, 0.9)) if wide else 0.7


def _during(solution: Solution, period: float | None) -> Solution:
    """The sites opened so far, and that period's flows."""
    if period is None:
        return solution
    return {
        name: [
            row
            for row in rows
            if row.get("period", period) == period or (name == "sites" and row["period"] < period)
        ]
        for name, rows in solution.items()
    }


class _Panel:
    def __init__(self, axes: Any, layout: _Layout, solution: Solution, *, small: bool) -> None:
        self._axes, self._layout, self._solution = axes, layout, solution
        self._scale = 0.45 if small else 1.0
        self._colours = {site: colour(n) for n, site in enumerate(layout.points["sites"])}
        self._open = list(dict.fromkeys(str(row["site"]) for row in solution.get("sites", [])))
        if "routes" in solution:  # The colours are the routes'.
            self._colours = dict.fromkeys(self._colours, _DEPOT)
        elif not small:  # Else a site keeps its colour from one period to the next.
            self._colours |= {site: colour(n) for n, site in enumerate(self._open)}

    def draw(self, largest_shipment: float) -> None:
        axes, layout = self._axes, self._layout
        self._outbound(self._solution.get("outbound", []))
        self._routes(self._solution.get("routes", []))
        self._inbound(self._solution.get("inbound", []), largest_shipment)
        customers = layout.at("customers", layout.points["customers"])
        size = self._scale * (12 if len(customers) < 200 else 4)
        axes.scatter(*customers.T, s=size, c="#555555", linewidths=0, zorder=3)
        self._sites()
        axes.set(xticks=[], yticks=[], aspect=layout.aspect or "auto", adjustable="datalim")
        axes.spines[:].set(visible=True, color="#dddddd")
        axes.margins(0.06)
        axes.autoscale_view()

    def _lines(self, rows: Rows, start: str, end: str, **style: Any) -> None:
        ends = [self._layout.at(f"{kind}s", (row[kind] for row in rows)) for kind in (start, end)]
        self._axes.add_collection(LineCollection(list(np.stack(ends, axis=1)), **style))

    def _outbound(self, rows: Rows) -> None:
        colours = [self._colours[str(row["site"])] for row in rows]
        widths = [self._scale * (0.3 + 0.6 * row.get("share", 1)) for row in rows]
        self._lines(
            rows, "site", "customer", colors=colours, linewidths=widths, alpha=0.7, zorder=1
        )

    def _routes(self, rows: Rows) -> None:
        for number, row in enumerate(rows):
            depot = self._layout.at("sites", [row["site"]])
            stops = np.vstack([depot, self._layout.at("customers", row["customers"]), depot])
            self._axes.plot(*stops.T, color=colour(number), linewidth=1.1, zorder=1)

    def _inbound(self, rows: Rows, largest: float) -> None:
        """Where a solution names no suppliers, the problem implies them all."""
        widths = [self._scale * (0.6 + 2.4 * row["quantity"] / largest) for row in rows]
        self._lines(rows, "supplier", "site", colors=_INK, linewidths=widths, alpha=0.7, zorder=4)
        suppliers = self._layout.points["suppliers"]
        named = {str(row["supplier"]) for row in rows + self._solution.get("suppliers", [])}
        used = [one for one in suppliers if one in named or "inbound" not in self._solution]
        idle = self._layout.at("suppliers", [one for one in suppliers if one not in used])
        self._axes.scatter(*idle.T, s=30 * self._scale, marker="^", **_UNUSED)
        points = self._layout.at("suppliers", used)
        self._axes.scatter(*points.T, s=60 * self._scale, marker="^", c=_INK, zorder=5)

    def _sites(self) -> None:
        layout, axes = self._layout, self._axes
        closed = layout.at(
            "sites", [one for one in layout.points["sites"] if one not in self._open]
        )
        axes.scatter(*closed.T, s=28 * self._scale, marker="s", **_UNUSED)
        points, colours = layout.at("sites", self._open), [self._colours[s] for s in self._open]
        style = {"marker": "s", "edgecolors": _INK, "linewidths": 0.7, "zorder": 6}
        axes.scatter(*points.T, s=70 * self._scale, c=colours or _INK, **style)
        if len(self._open) <= _MOST_NAMES * self._scale**2:
            box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.75, "pad": 0.8}
            for site, point in zip(self._open, points, strict=True):
                name = short(layout.names.get(site, site))
                axes.annotate(name, point, (6, 5), textcoords="offset points", bbox=box, zorder=7)


def _legend(figure: Figure, layout: _Layout, solution: Solution) -> None:
    def mark(marker: str, fill: str) -> Line2D:
        edge = "#b5b5b5" if fill == "none" else _INK
        return Line2D([], [], linestyle="", marker=marker, mfc=fill, mec=edge)

    entries = {
        "open site": mark("s", _DEPOT if "routes" in solution else colour(0)),
        "closed site": mark("s", "none"),
    }
    entries["customer"] = mark(".", "#555555")
    if layout.points["suppliers"]:
        entries["supplier"] = mark("^", _INK)
    if solution.get("inbound"):
        entries["unused supplier"] = mark("^", "none")
        entries["inbound"] = Line2D([], [], color=_INK, linewidth=2)
    entries["route" if "routes" in solution else "outbound"] = Line2D([], [], color=colour(0))
    legend(figure, list(entries.values()), list(entries), loc="outside lower center", ncols=7)
