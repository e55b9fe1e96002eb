"""The text on a map's panel: the names of its places, and its scale bar."""

from typing import Any

import numpy as np
from matplotlib.font_manager import FontProperties
from matplotlib.patches import Polygon

from scnd_cli.core.geodesy import EARTH_RADIUS_KM
from scnd_cli.core.tables import Floats
from scnd_cli.reporting.figures.canvas import short
from scnd_cli.reporting.figures.maps import labels
from scnd_cli.reporting.figures.maps.content import SiteStatus
from scnd_cli.reporting.figures.maps.layout import Place
from scnd_cli.reporting.figures.maps.panel import Panel
from scnd_cli.reporting.figures.maps.symbols import ALERT, INK, round_down

_SOFT = "#484848"
_ROOM_PER_SITE = 1500  # In square points. A panel tries no more names than fit by this.
_ROOM_PER_UNUSED_SITE = 6000
_WIDTH_PER_CUSTOMER = 75  # In points of the panel's width, for each customer that is named.
_MOST_STROKES = 300  # Names avoid this many of the widest lines.
_BACKING = {"boxstyle": "round,pad=0.1", "facecolor": "white", "linewidth": 0, "alpha": 0.75}


class Lettering:
    """The text of one panel."""

    def __init__(self, panel: Panel) -> None:
        self._panel, self._now = panel, panel.now
        self._font_size = float(np.clip(5.3 + panel.size[0] / 200, 6, 8.5))
        status, load = self._now.status, self._now.load
        self._sites = [one for one in panel.widths if one in status and status[one].matters]
        first = {SiteStatus.CLOSED: 0, SiteStatus.NEW: 1}
        self._sites.sort(key=lambda one: (first.get(status[one], 2), -load.get(one, 0)))
        markers, named = self._boxes(self._sites), set(self._sites)
        dots = self._boxes([one for one in panel.widths if one not in named])
        self._labeller = labels.Labeller(
            panel.size, markers, np.vstack([dots, self._along_lines()])
        )
        self._places = np.vstack([markers, dots])

    def write(self) -> int:
        """Returns the number of sites, not counting unused ones, whose names found no room."""
        self._scale_bar()
        area, status = self._panel.size.prod(), self._now.status
        named = list(filter(self._name, self._sites[: max(10, int(area / _ROOM_PER_SITE))]))
        named += self._name_customers(self._besides(named, self._largest_customers()))
        unused = [one for one in self._panel.widths if status.get(one) is SiteStatus.UNUSED]
        if len(unused) <= area / _ROOM_PER_UNUSED_SITE:
            for site in self._besides(named, unused):
                self._name(site)
        return len(set(self._sites).difference(named))

    def _besides(self, named: list[Place], others: list[Place]) -> list[Place]:
        """Without those that share name and spot with a named place, as a site and its town do."""
        points, widths = self._panel.points, self._panel.widths
        taken = {self._text(one): one for one in named}

        def repeats(place: Place) -> bool:
            twin = taken.get(self._text(place))
            return twin is not None and np.hypot(*(points[twin] - points[place])) < widths[twin]

        return [one for one in others if not repeats(one)]

    def _largest_customers(self) -> list[Place]:
        """Of customers that are equally large, all or none."""
        demand, count = self._now.demand, int(self._panel.size[0] / _WIDTH_PER_CUSTOMER)
        ranked = sorted(filter(self._panel.points.__contains__, demand), key=lambda p: -demand[p])
        return [
            one
            for one in ranked[:count]
            if len(ranked) <= count or demand[one] > demand[ranked[count]]
        ]

    def _name_customers(self, customers: list[Place]) -> list[Place]:
        """Those that find room. A dark rim tells them from their neighbours."""
        self._labeller.keep_clear(self._boxes(customers))
        named = list(filter(self._name, customers))
        served = [one for one in named if one not in self._now.unserved]
        self._panel.mark(served, "o", c="none", edgecolors=INK, linewidths=0.6, zorder=4.5)
        return named

    def _boxes(self, chosen: list[Place]) -> Floats:
        points = np.reshape([self._panel.points[one] for one in chosen], (-1, 2))
        return labels.squares(points, np.array([self._width(one) for one in chosen]))

    def _width(self, place: Place) -> float:
        """Of the square that names keep off. The thin tips of a star may reach out of it."""
        return self._panel.widths[place] * (
            0.8 if self._now.status.get(place) is SiteStatus.NEW else 1
        )

    def _along_lines(self) -> Floats:
        """Small boxes that stand for the widest lines."""
        boxes = [np.zeros((0, 4))]
        for line, width in sorted(self._panel.strokes, key=lambda one: -one[1])[:_MOST_STROKES]:
            start, end = self._panel.to_points.transform(line[:2])
            points = np.linspace(start, end, int(np.hypot(*(end - start)) / 4))
            boxes.append(labels.squares(points, np.full(len(points), 2 * width**0.5)))
        return np.vstack(boxes)

    def _text(self, place: Place) -> str:
        """Its name, or its ID if it has no name that the font can write."""
        name = short(self._panel.content.names[place[0]].get(place[1], place[1]))
        return name if labels.can_write(name) else short(place[1])

    def _name(self, place: Place) -> bool:
        """Write it, and say whether there was room."""
        status, text = self._now.status.get(place), self._text(place)
        major = status is not None and status.matters
        font = FontProperties(
            size=self._font_size - (0 if major else 1),
            weight="bold" if major else "normal",
            style="italic" if status is None else "normal",
        )
        point, width = self._panel.points[place], self._width(place)
        size, far = labels.text_size(text, font), status is not SiteStatus.UNUSED
        if spot := self._labeller.place(point, width, size, far=far):
            shade = ALERT if status is SiteStatus.CLOSED else INK if major else _SOFT
            self._write(
                (spot.box[:2] + spot.box[2:]) / 2, text, font=font, color=shade, bbox=_BACKING
            )
            if spot.leader is not None:
                self._line(spot.leader[[0, -1]], shade)
        return spot is not None

    def _write(self, centre: Floats, text: str, **style: Any) -> None:
        style |= {"ha": "center", "va": "center", "transform": self._panel.from_points, "zorder": 8}
        self._panel.axes.text(*centre, text, **style)

    def _line(self, points: Floats, shade: str) -> None:
        line = Polygon(points, closed=False, fill=False, edgecolor=shade, linewidth=0.5, zorder=8)
        line.set_transform(self._panel.from_points)
        self._panel.axes.add_artist(line)

    def _scale_bar(self) -> None:
        """In the emptiest corner of a region's map. A map of the world has no one scale."""
        panel, projection = self._panel, self._panel.content.layout.projection
        if projection is None or projection.parallels is None:
            return
        across = np.ptp(panel.axes.get_xlim()) * EARTH_RADIUS_KM
        km = round_down(across / 6)
        text, font = f"{km:,g} km", FontProperties(size=self._font_size - 1)
        length, (wide, high) = km / across * panel.size[0], labels.text_size(text, font)
        size = np.array([max(length, wide), high + 2])
        corners = 4 + np.array([[0, 0], [1, 0], [0, 1], [1, 1]]) * (panel.size - size - 8)
        boxes = np.hstack([corners, corners + size])
        box = boxes[labels.overlaps(boxes, self._places).sum(axis=1).argmin()]
        foot = np.array([(box[0] + box[2]) / 2, box[1]])
        self._line(foot + np.array([[-1, 2], [-1, 0], [1, 0], [1, 2]]) * [length / 2, 1], _SOFT)
        self._write(foot + np.array([0, 2 + high / 2]), text, font=font, color=_SOFT)
        self._labeller.reserve(box)
