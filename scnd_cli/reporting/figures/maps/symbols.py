"""How a map's places and flows look: their markers, colours and sizes."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from scnd_cli.core.roles import Flows
from scnd_cli.core.tables import Floats
from scnd_cli.reporting.figures.canvas import colour, dashes
from scnd_cli.reporting.figures.maps.content import Content, SiteStatus
from scnd_cli.reporting.figures.maps.layout import Place

INK, ALERT, GREY, DEPOT = "#222222", "#b2182b", "#777777", "#ffd92f"
_MARKERS = {"supplier": "^v<>", "site": "sDhp", "customer": "oP8H"}  # For the kinds of an echelon.
_PALETTE = [colour(index) for index in (0, 1, 2, 3, 4, 5, 6, 7, 9)]  # All but grey.
_WIDER = {"*": 1.89} | dict.fromkeys("^v<>", 1.41)  # Than a square of the same area.
_DOTTED_SHARE = 0.03  # Of a panel, which the customers' dots may cover between them.
_FULL_WIDTH = 9 * 72  # In points, of a panel whose symbols have their full size.


@dataclass(frozen=True)
class Scale:
    """From quantities to the widths of lines, or to markers whose area is in proportion."""

    largest: float  # The largest quantity on the map.
    full: float  # The quantity that gets the size `widest`.
    widest: float  # In points, like `least`.
    least: float
    power: float = 1  # 0.5 for markers.

    def __call__(self, quantities: Iterable[float]) -> Floats:
        shares = np.fromiter(quantities, float) / (self.full or 1)
        return np.asarray(np.maximum(self.widest * shares**self.power, self.least))

    def samples(self, most: int) -> list[float]:
        """Round quantities for the key, of those that are drawn above the least size."""
        if self.largest <= 0:
            return []
        rounded = [round_down(self.largest / step) for step in (1, 4)[:most]]
        visible = [one for one in rounded if self([one])[0] > self.least]
        closer = float(f"{self.largest:.1g}")
        return visible or ([closer] if self([closer])[0] > self.least else [])


def round_down(number: float) -> float:
    """To 1, 2 or 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(number * (1 + 1e-9)))
    return max(step for step in (1, 2, 5) if step * power <= number * (1 + 1e-9)) * power


class Symbols:
    """The symbols of all panels of one map.

    The scales go by demand, so that two solutions of an instance can be compared.
    """

    def __init__(self, content: Content, panel: Floats) -> None:
        self._content, snapshots = content, content.snapshots
        self.zoom = zoom = float(np.clip(panel[0] / _FULL_WIDTH, 0.2, 1.2) ** 0.5)  # Of all sizes.
        self.has_routes = any(now.routes for now in snapshots)
        self.colours = self._colours()
        demands = [list(now.demand.values()) for now in snapshots]
        top, total = max(max(own, default=0) for own in demands), max(map(sum, demands))
        self.crowding = max(1.0, len(demands[0]) / 150) ** 0.5  # Thins lines and dots.
        room = _DOTTED_SHARE * panel.prod() * top / total if total else math.inf
        dot = min(12 * zoom, math.sqrt(room))
        self.demand = Scale(top, top, dot, zoom * max(1.2, 2.6 / self.crowding), 0.5)
        flow, thinnest = self._largest_flow(delivered=True), max(0.15, 0.55 * zoom / self.crowding)
        self.deliveries = Scale(flow, max(top, flow), max(0.25 * dot, 0.9 * zoom), thinnest)
        load = max(max(now.load.values(), default=0) for now in snapshots)
        full = max(total, load)
        while 0 < load < full / 8:  # Many small sites would all be drawn at the least size.
            full /= 3
        self.load = Scale(load, full, 24 * zoom, 6.5 * zoom, 0.5)
        self.shipments = Scale(self._largest_flow(delivered=False), full, 8 * zoom, 0.6 * zoom)
        heaviest = max((route.load for now in snapshots for route in now.routes), default=0)
        self.routes = Scale(heaviest, heaviest, 2 * zoom / self.crowding**0.5, 0.4 * zoom)

    def _largest_flow(self, *, delivered: bool) -> float:
        tables = (table for now in self._content.snapshots for table in now.lanes.items())
        own = (lanes for flows, lanes in tables if self._content.delivers(flows) == delivered)
        return max((max(lanes.values()) for lanes in own), default=0)

    def _colours(self) -> dict[Place, str]:
        """Of the places that serve customers. Each takes the one that is in use furthest away.

        The base network's sites choose first, so that they keep theirs from one map to the next.
        """
        content, layout = self._content, self._content.layout
        serving = {
            origin
            for now in content.snapshots
            for flows in filter(content.delivers, now.lanes)
            for origin, _ in now.lanes[flows]
        }
        ordered = [*(content.base or []), *(p for p in content.snapshots[0].status if p in serving)]
        sites = list(filter(layout.has, dict.fromkeys(ordered)))
        points, chosen = layout.at(sites), {}
        nearest = np.full((len(sites), len(_PALETTE)), np.inf)
        for number, site in enumerate(sites):
            pick = int(nearest[number].argmax())
            nearest[:, pick] = np.minimum(nearest[:, pick], np.hypot(*(points - points[number]).T))
            chosen[site] = _PALETTE[pick]
        return {site: own for site, own in chosen.items() if site in serving}

    def marker(self, noun: str, status: SiteStatus = SiteStatus.OPEN) -> str:
        roles = self._content.roles
        kind = roles.called(noun)
        own = _MARKERS[kind.echelon][roles.in_echelon(kind.echelon).index(kind) % 4]
        return {SiteStatus.NEW: "*", SiteStatus.CLOSED: "X"}.get(status, own)

    def fill(self, place: Place, status: SiteStatus) -> str:
        """Of a site or supplier. One in use is dark if it serves no customer itself."""
        if not status.in_use:
            return "white"
        depot = self.has_routes and self._content.roles.called(place[0]).echelon == "site"
        return self.colours.get(place, DEPOT if depot else "#444444")

    def widths(self, noun: str, status: SiteStatus, loads: Iterable[float]) -> Floats:
        """Of the markers of sites or suppliers, in points."""
        widths = self.load(loads)
        if status.in_use:
            return widths * _WIDER.get(self.marker(noun, status), 1)
        return np.full_like(widths, self.zoom * (11.5 if status is SiteStatus.CLOSED else 4))

    def outline(self, status: SiteStatus) -> tuple[str, float]:
        """The colour and the width of a marker's edge."""
        edges = {SiteStatus.CLOSED: (ALERT, 1.4), SiteStatus.UNUSED: (GREY, 0.6)}
        shade, width = edges.get(status, (INK, 1.0))
        return shade, width * self.zoom

    def dashes(self, flows: Flows) -> Any:
        """Of a table of shipments that do not end at customers."""
        tables = [one for one in self._content.roles.flows if not self._content.delivers(one)]
        return dashes(tables.index(flows))
