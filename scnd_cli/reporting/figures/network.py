"""The map of a solution: its places, flows and routes, with a panel for each period."""

import math
from collections import defaultdict
from collections.abc import Collection
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from scnd_cli.core import places
from scnd_cli.core.instance import Instance
from scnd_cli.core.problem import Solution
from scnd_cli.core.roles import Flows, Places
from scnd_cli.core.tables import Rows, natural_order
from scnd_cli.reporting.figures.canvas import colour, dashes, legend, new_figure, short
from scnd_cli.reporting.figures.layout import Layout

_MOST_PANELS, _MOST_NAMES = 12, 40
_INK, _DEPOT, _CUSTOMER, _FAINT = "#222222", "#ffd92f", "#555555", "#b5b5b5"
_UNUSED = {"facecolors": "none", "edgecolors": _FAINT, "linewidths": 0.6, "zorder": 2}
_MARKERS = {"supplier": "^v<>", "site": "sDhp", "customer": "oXP*"}  # For the kinds of an echelon.

_Lanes = dict[tuple[Any, ...], float]  # The flow, by the IDs of its two ends.


def network_map(
    instance: Instance,
    solution: Solution,
    title: str,
    inches: float = 0,
    *,
    before: Collection[str] | None = None,
    unit: str = "",
) -> Figure:
    """A lane shows the total over products and other dimensions, by their weights.

    By default it is as wide as suits a screen. `before` has the IDs of the base network's sites,
    and `unit` is the label of quantities.
    """
    network = _Network(instance, solution)
    picks = np.linspace(0, len(network.periods) - 1, min(len(network.periods), _MOST_PANELS))
    periods = [network.periods[int(pick)] for pick in np.unique(picks.round())] or [None]
    count = len(periods)
    columns = count if count < 4 else 4 if count in (7, 8) or count > 9 else 3
    rows, width = math.ceil(count / columns), inches or (9.0 if count < 4 else 12.0)
    figure = new_figure(
        width, rows * width / columns * network.layout.shape + (0.5 if inches else 1.1), title
    )
    for number, period in enumerate(periods, start=1):
        axes = figure.add_subplot(rows, columns, number)
        _Panel(axes, network, period, small=width / columns < 4.6).draw()
        if period is not None:
            axes.set_title(short(f"{network.roles.periods.column} {period}"))
    entries, across = _legend_entries(network), min(7, max(1, int(width / 1.1)))
    legend(figure, list(entries.values()), list(entries), loc="outside lower center", ncols=across)
    return figure


class _Network:
    """A solution as a map sees it: the open places and the used lanes of each period."""

    def __init__(self, instance: Instance, solution: Solution) -> None:
        self.instance, self.solution = instance, solution
        self.roles = roles = instance.problem.roles
        self.layout = Layout.of(instance, solution)
        self._weight = places.row_weight(instance)
        named = {self._period(row) for rows in solution.values() for row in rows} - {None}
        listed = places.ids(instance, roles.periods.table)
        self.periods: list[Any] = listed + sorted(named.difference(listed), key=natural_order)
        self.routes = [one for one in roles.flows if one.routes and one.table in solution]
        lanes = [one for one in roles.flows if not one.routes]
        self.deliveries = [f for f in lanes if roles.called(f.destination).echelon == "customer"]
        self.shipments = [one for one in lanes if one not in self.deliveries]
        totals = (
            self.lanes(f, period) for f in self.shipments for period in self.periods or [None]
        )
        self.largest = max((flow for own in totals for flow in own.values()), default=0) or 1

    def _period(self, row: dict[str, Any]) -> Any:
        return places.as_id(row.get(self.roles.periods.column))

    def rows(self, table: str, period: str | None, *, stays_open: bool = False) -> Rows:
        """Those that hold in a period. A row without one holds in all."""
        earlier = self.periods[: self.periods.index(period)] if stays_open and period else []
        during = {None, period, *earlier}
        return [row for row in self.solution.get(table, []) if self._period(row) in during]

    def opened(self, kind: Places, period: str | None) -> list[str]:
        if kind.echelon == "site" and not kind.design:  # They are given, and so all open.
            return list(self.layout.points[kind.noun])
        rows = self.rows(kind.design, period, stays_open=kind.stays_open)
        return list(dict.fromkeys(places.as_id(row[kind.noun]) for row in rows))

    def lanes(self, flows: Flows, period: str | None) -> _Lanes:
        lanes: _Lanes = {}
        for row in self.rows(flows.table, period):
            ends = places.key(row, [column for column, _ in flows.ends])
            flow = self._weight(row) * row.get(flows.share or flows.quantity, 1)
            lanes[ends] = lanes.get(ends, 0) + flow
        return lanes

    def leaving(self, kind: Places) -> list[Flows]:
        """The solution's tables of lanes that start at this kind of place."""
        lanes = self.deliveries + self.shipments
        return [one for one in lanes if one.origin == kind.noun and one.table in self.solution]

    def marker(self, kind: Places) -> str:
        return _MARKERS[kind.echelon][self.roles.in_echelon(kind.echelon).index(kind) % 4]


class _Panel:
    """The map of one period."""

    def __init__(self, axes: Any, network: _Network, period: str | None, *, small: bool) -> None:
        self._axes, self._network, self._period = axes, network, period
        self._layout, self._scale = network.layout, 0.45 if small else 1.0
        kinds = network.roles.in_echelon("site")
        sites = [(kind.noun, one) for kind in kinds for one in self._layout.points[kind.noun]]
        self._open = [(kind.noun, one) for kind in kinds for one in network.opened(kind, period)]
        self._colours = {site: colour(n) for n, site in enumerate(sites)}
        if network.routes:  # The colours are the routes'.
            self._colours = dict.fromkeys(sites, _DEPOT)
        elif not small:  # Else a site keeps its colour from one period to the next.
            self._colours |= {site: colour(n) for n, site in enumerate(self._open)}

    def draw(self) -> None:
        axes, network = self._axes, self._network
        for flows in network.deliveries:
            self._deliveries(flows)
        for flows in network.routes:
            self._routes(flows)
        for number, flows in enumerate(network.shipments):
            self._shipments(flows, dashes(number))
        draw = {"supplier": self._suppliers, "site": self._sites, "customer": self._customers}
        for kind in network.roles.places:
            draw[kind.echelon](kind, network.marker(kind))
        axes.set(xticks=[], yticks=[], aspect=self._layout.aspect or "auto", adjustable="datalim")
        axes.spines[:].set(visible=True, color="#dddddd")
        axes.margins(0.06)
        axes.autoscale_view()

    def _lines(self, flows: Flows, lanes: _Lanes, **style: Any) -> None:
        start = self._layout.at(flows.origin, (origin for origin, _ in lanes))
        end = self._layout.at(flows.destination, (destination for _, destination in lanes))
        segments = list(np.stack([start, end], axis=1))
        self._axes.add_collection(LineCollection(segments, alpha=0.7, **style))
        if flows.origin == flows.destination:  # Only an arrow can tell which way such goods go.
            arrow = {"arrowstyle": "-|>", "color": _INK, "linewidth": 0}
            for tail, tip in zip(start, start + 0.6 * (end - start), strict=True):
                self._axes.annotate("", tip, tail, arrowprops=arrow, size=16, zorder=4)

    def _deliveries(self, flows: Flows) -> None:
        """In the colour of their site, and as wide as their share of what the customer gets."""
        lanes = self._network.lanes(flows, self._period)
        received: defaultdict[str, float] = defaultdict(float)
        for (_, customer), flow in lanes.items():
            received[customer] += flow
        shares = [flow / (received[customer] or 1) for (_, customer), flow in lanes.items()]
        colours = [self._colours.get((flows.origin, site), _INK) for site, _ in lanes]
        widths = [self._scale * (0.3 + 0.6 * share) for share in shares]
        self._lines(flows, lanes, colors=colours, linewidths=widths, zorder=1)

    def _shipments(self, flows: Flows, style: str) -> None:
        lanes, largest = self._network.lanes(flows, self._period), self._network.largest
        widths = [self._scale * (0.6 + 2.4 * flow / largest) for flow in lanes.values()]
        if lanes:
            self._lines(flows, lanes, colors=_INK, linewidths=widths, linestyles=style, zorder=4)

    def _routes(self, flows: Flows) -> None:
        (start, origin), (end, destination) = flows.ends
        for number, row in enumerate(self._network.rows(flows.table, self._period)):
            depot = self._layout.at(origin, [row[start]])
            stops = np.vstack([depot, self._layout.at(destination, row[end]), depot])
            self._axes.plot(*stops.T, color=colour(number), linewidth=1.1, zorder=1)

    def _customers(self, kind: Places, marker: str) -> None:
        points = self._layout.at(kind.noun, self._layout.points[kind.noun])
        size = self._scale * (12 if len(points) < 200 else 4)
        self._axes.scatter(*points.T, s=size, marker=marker, c=_CUSTOMER, linewidths=0, zorder=3)

    def _suppliers(self, kind: Places, marker: str) -> None:
        """Where a solution has no lanes from suppliers, the problem implies them all."""
        network, suppliers = self._network, self._layout.points[kind.noun]
        tables = network.leaving(kind)
        named = {origin for flows in tables for origin, _ in network.lanes(flows, self._period)}
        named.update(network.opened(kind, self._period) if tables else suppliers)
        idle = self._layout.at(kind.noun, [one for one in suppliers if one not in named])
        self._axes.scatter(*idle.T, s=30 * self._scale, marker=marker, **_UNUSED)
        used = self._layout.at(kind.noun, [one for one in suppliers if one in named])
        self._axes.scatter(*used.T, s=60 * self._scale, marker=marker, c=_INK, zorder=5)

    def _sites(self, kind: Places, marker: str) -> None:
        layout, axes = self._layout, self._axes
        opened = [site for noun, site in self._open if noun == kind.noun]
        closed = [one for one in layout.points[kind.noun] if one not in opened]
        axes.scatter(*layout.at(kind.noun, closed).T, s=28 * self._scale, marker=marker, **_UNUSED)
        points, colours = (
            layout.at(kind.noun, opened),
            [self._colours[kind.noun, s] for s in opened],
        )
        style = {"marker": marker, "edgecolors": _INK, "linewidths": 0.7, "zorder": 6}
        axes.scatter(*points.T, s=70 * self._scale, c=colours or _INK, **style)
        if len(self._open) <= _MOST_NAMES * self._scale**2:
            names = places.names(self._network.instance, kind.table)
            box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.75, "pad": 0.8}
            for site, point in zip(opened, points, strict=True):
                name = short(names.get(site, site))
                axes.annotate(name, point, (6, 5), textcoords="offset points", bbox=box, zorder=7)


def _legend_entries(network: _Network) -> dict[str, Line2D]:
    def mark(kind: Places, fill: str) -> Line2D:
        marker, edge = network.marker(kind).replace("o", "."), _FAINT if fill == "none" else _INK
        return Line2D([], [], linestyle="", marker=marker, mfc=fill, mec=edge)

    def present(echelon: str) -> list[Places]:
        return [one for one in network.roles.in_echelon(echelon) if network.layout.points[one.noun]]

    entries = {}
    for kind in present("site"):
        entries[f"open {kind.noun}"] = mark(kind, _DEPOT if network.routes else colour(0))
        entries[f"closed {kind.noun}"] = mark(kind, "none")
    entries |= {kind.noun: mark(kind, _CUSTOMER) for kind in present("customer")}
    for kind in present("supplier"):
        entries[kind.noun] = mark(kind, _INK)
        if any(network.solution[flows.table] for flows in network.leaving(kind)):
            entries[f"unused {kind.noun}"] = mark(kind, "none")
    for number, flows in enumerate(network.shipments):
        if network.solution.get(flows.table):
            entries[flows.table] = Line2D([], [], color=_INK, linewidth=2, linestyle=dashes(number))
    last_legs = ["route"] if network.routes else [flows.table for flows in network.deliveries]
    return entries | {name: Line2D([], [], color=colour(0)) for name in last_legs}
