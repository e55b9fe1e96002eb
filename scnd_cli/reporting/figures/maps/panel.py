"""The drawing of one period's flows and places."""

from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.patheffects import withStroke
from matplotlib.transforms import Affine2D

from scnd_cli.core.roles import Flows
from scnd_cli.core.tables import Floats
from scnd_cli.reporting.figures.canvas import colour
from scnd_cli.reporting.figures.maps.content import Content, Lanes, SiteStatus, Snapshot
from scnd_cli.reporting.figures.maps.layout import Place
from scnd_cli.reporting.figures.maps.symbols import ALERT, GREY, INK, Symbols

_MOST_VECTORS = 12_000  # With more customers in all panels, a PDF or SVG holds them as pixels.
_LEAST_APART = 0.35  # The distance of two sites' markers, as a share of the sum of their widths.
_MOVES = np.outer(np.arange(0, 16, 1.5), np.exp(2j * np.pi * np.arange(12) / 12)).ravel()
_ARROWHEAD = np.array([1, -0.8 + 0.65j, -0.4, -0.8 - 0.65j, 1])


class Panel:
    """The map of one period, without its names. It keeps what it draws, for them to avoid.

    Sizes are in points, and positions in points from its lower left corner.
    """

    def __init__(
        self, axes: Any, size: Floats, content: Content, symbols: Symbols, now: Snapshot
    ) -> None:
        self.axes, self.size, self.content, self.now = axes, size, content, now
        self._layout, self._symbols = content.layout, symbols
        self._as_pixels = len(now.demand) * len(content.snapshots) > _MOST_VECTORS
        self.from_points = Affine2D().scale(*(1 / size)) + axes.transAxes
        self.to_points = axes.transData - self.from_points
        placed = list(filter(self._layout.has, [*now.demand, *now.status]))
        points = self.to_points.transform(self._layout.at(placed)).round(3)
        self.points: dict[Place, Floats] = dict(zip(placed, points, strict=True))
        self.widths: dict[Place, float] = {}  # Of the markers.
        self.strokes: list[tuple[Floats, float]] = []  # Each line, as projected, and its width.

    def draw(self) -> None:
        for flows, lanes in self.now.lanes.items():
            drawn = {lane: own for lane, own in lanes.items() if all(map(self._layout.has, lane))}
            if self.content.delivers(flows):
                self._deliveries(drawn)
            else:
                self._shipments(flows, drawn)
        self._routes()
        for kind in self.content.roles.in_echelon("customer"):
            self._customers(kind.noun)
        self._sites()

    def _lines(self, lanes: Lanes, widths: Floats, **style: Any) -> list[Floats]:
        paths = self._layout.lines(list(lanes))
        self.axes.add_collection(LineCollection(paths, linewidths=widths, **style), autolim=False)
        self.strokes += zip(paths, widths, strict=True)
        return paths

    def _deliveries(self, lanes: Lanes) -> None:
        symbols = self._symbols
        self._lines(
            lanes,
            symbols.deliveries(lanes.values()),
            colors=[symbols.colours.get(origin, INK) for origin, _ in lanes],
            alpha=max(0.2, 0.65 / symbols.crowding**0.5),
            rasterized=self._as_pixels,
            zorder=1,
        )

    def _shipments(self, flows: Flows, lanes: Lanes) -> None:
        widths, dashes = self._symbols.shipments(lanes.values()), self._symbols.dashes(flows)
        paths = self._lines(lanes, widths, colors=INK, alpha=0.65, linestyles=dashes, zorder=4)
        if flows.origin == flows.destination:  # Only an arrow can tell which way such goods go.
            for path, width in zip(paths, widths, strict=True):
                self._arrow(path[:2], 6 * self._symbols.zoom + 1.8 * width)

    def _arrow(self, line: Floats, size: float) -> None:
        """A head in the middle of a line, if the line is long enough to hold it."""
        start, end = self.to_points.transform(line)
        if abs(step := complex(*(end - start))) > 3 * size:
            head = np.column_stack([(_ARROWHEAD * step).real, (_ARROWHEAD * step).imag])
            style = {"c": INK, "linewidths": 0, "transform": self.from_points, "zorder": 4}
            self.axes.scatter(*(start + end) / 2, size**2, marker=head, **style)

    def _routes(self) -> None:
        widths = self._symbols.routes(route.load for route in self.now.routes)
        for number, (route, width) in enumerate(zip(self.now.routes, widths, strict=True)):
            legs = self._layout.lines(
                [leg for leg in route.legs if all(map(self._layout.has, leg))]
            )
            points = np.reshape([point for leg in legs for point in (*leg, [np.nan] * 2)], (-1, 2))
            style = {"solid_capstyle": "round", "zorder": 1}
            self.axes.plot(*points.T, color=colour(number), linewidth=width, **style)
            self.strokes += ((leg, width) for leg in legs)

    def _customers(self, noun: str) -> None:
        """Each in the colour of its main site, and the small ones on top of the large."""
        now, symbols, unserved = self.now, self._symbols, set(self.now.unserved)
        own = [(noun, label) for label in self._layout.points[noun]]
        own.sort(key=lambda one: -now.demand[one])
        widths = symbols.demand(now.demand[one] for one in own)
        self.widths.update(zip(own, widths.tolist(), strict=True))
        self.widths |= {
            one: max(self.widths[one], 4 * symbols.zoom) for one in own if one in unserved
        }
        served, marker = [one for one in own if one not in unserved], symbols.marker(noun)
        self.mark(
            served,
            marker,
            c=[symbols.colours.get(now.source.get(one, one), GREY) for one in served],
            edgecolors="white",
            linewidths=[0.4 * (self.widths[one] > 3) for one in served],
            rasterized=self._as_pixels,
            zorder=2,
        )
        missed = [one for one in own if one in unserved]
        self.mark(missed, marker, c="white", edgecolors=ALERT, linewidths=0.8, zorder=3)

    def _sites(self) -> None:
        groups: dict[tuple[str, SiteStatus], list[Place]] = {}
        load, symbols = self.now.load, self._symbols
        for site in sorted(
            filter(self._layout.has, self.now.status), key=lambda p: -load.get(p, 0)
        ):
            groups.setdefault((site[0], self.now.status[site]), []).append(site)
        for (noun, status), sites in groups.items():
            widths = symbols.widths(noun, status, (load.get(one, 0) for one in sites))
            self.widths.update(zip(sites, widths.tolist(), strict=True))
        self._spread([p for (_, status), own in groups.items() if status.matters for p in own])
        self._step_off(
            [p for (_, status), own in groups.items() if not status.matters for p in own]
        )
        for (noun, status), sites in groups.items():
            edge, thickness = symbols.outline(status)
            halo = withStroke(linewidth=thickness + 1.6 * symbols.zoom, foreground="white")
            self.mark(
                sites,
                symbols.marker(noun, status),
                c=[symbols.fill(site, status) for site in sites],
                edgecolors=edge,
                linewidths=thickness,
                path_effects=[halo] if status.matters else [],
                zorder=3 if status is SiteStatus.UNUSED else 6 if status is SiteStatus.NEW else 5,
                gid=f"{status}-{noun}",
            )

    def _spread(self, sites: list[Place]) -> None:
        """A marker that another would hide moves aside. Those in use, and large, move last."""
        sites.sort(key=lambda one: (not self.now.status[one].in_use, -self.widths[one]))
        points = np.array([complex(*self.points[one]) for one in sites])
        widths = np.array([self.widths[one] for one in sites])
        for number, site in enumerate(sites):
            apart = _LEAST_APART * (widths[:number] + widths[number])
            near = abs(points[:number] - points[number]) < apart + _MOVES.real.max()
            spots = points[number] + _MOVES * min(1, self._symbols.zoom)
            lacking = (apart[near] - abs(spots[:, None] - points[:number][near])).max(
                axis=1, initial=0
            )
            points[number] = spots[(3 * lacking + abs(spots - points[number])).argmin()]
            self.points[site] = np.array([points[number].real, points[number].imag])

    def _step_off(self, unused: list[Place]) -> None:
        """An unused site at a customer's very spot is drawn beside it, so that both show."""
        dots = {tuple(self.points[p]): self.widths[p] for p in self.now.demand if p in self.points}
        for site in unused:
            if dot := dots.get(tuple(self.points[site])):
                self.points[site] = self.points[site] + 0.35 * (dot + self.widths[site])

    def mark(self, chosen: list[Place], marker: str, **style: Any) -> None:
        if chosen:
            points = np.array([self.points[one] for one in chosen])
            sizes = [self.widths[one] ** 2 for one in chosen]
            self.axes.scatter(*points.T, sizes, marker=marker, transform=self.from_points, **style)
