"""The key of a map: what each of its symbols means, and samples of their sizes."""

from collections.abc import Iterator
from typing import Any

from matplotlib.lines import Line2D

from scnd_cli.reporting.figures.canvas import colour
from scnd_cli.reporting.figures.maps.content import Content, SiteStatus
from scnd_cli.reporting.figures.maps.layout import Place
from scnd_cli.reporting.figures.maps.symbols import ALERT, GREY, INK, Scale, Symbols

Entry = tuple[str, Line2D]


class MapKey:
    """The entries of a map's key. It lists only what the map shows."""

    def __init__(self, content: Content, symbols: Symbols, unit: str, samples: int) -> None:
        self._content, self._symbols, self._unit, self._samples = content, symbols, unit, samples

    def entries(self) -> dict[str, Line2D]:
        return dict([*self._statuses(), *self._loads(), *self._customers(), *self._flows()])

    def _sized(self, words: str, scale: Scale) -> Iterator[tuple[str, float]]:
        """The text and size of each sample, or else the words alone."""
        samples = scale.samples(self._samples)
        for quantity, size in zip(samples, scale(samples), strict=True):
            number = f"{quantity:,.0f}" if 1 <= quantity < 1e12 else f"{quantity:g}"
            yield f"{words} {number} {self._unit}".rstrip(), size
        if not samples:
            yield words, scale.least

    def _statuses(self) -> Iterator[Entry]:
        content = self._content
        shown = {
            (place[0], now.status[place]): place
            for now in content.snapshots
            for place in filter(content.layout.has, now.status)
        }
        for kind in (*content.roles.in_echelon("site"), *content.roles.in_echelon("supplier")):
            for status in (one for one in SiteStatus if (kind.noun, one) in shown):
                plain = kind.echelon == "supplier" and status.in_use
                text = kind.noun if plain else f"{status} {kind.noun}"
                yield text, self._site(shown[kind.noun, status], status)

    def _site(self, example: Place, status: SiteStatus) -> Line2D:
        symbols, noun = self._symbols, example[0]
        width, (edge, thickness) = symbols.widths(noun, status, [0])[0], symbols.outline(status)
        fill = symbols.fill(example, status)
        if status.in_use and any(coloured == noun for coloured, _ in symbols.colours):
            fill = colour(0)
        return _mark(symbols.marker(noun, status), width, mfc=fill, mec=edge, mew=thickness)

    def _loads(self) -> Iterator[Entry]:
        sites, scale = self._content.roles.in_echelon("site"), self._symbols.load
        if sites and scale.samples(1):
            marker = self._symbols.marker(sites[0].noun)
            for text, width in self._sized(f"{sites[0].noun} load", scale):
                yield text, _mark(marker, width, mfc="#cccccc", mec=INK, mew=0.6)

    def _customers(self) -> Iterator[Entry]:
        content, symbols = self._content, self._symbols
        for kind in content.roles.in_echelon("customer"):
            marker = symbols.marker(kind.noun)
            if content.layout.points[kind.noun]:
                for text, width in self._sized(kind.noun, symbols.demand):
                    yield text, _mark(marker, width, mfc=GREY, mew=0)
            if any(one[0] == kind.noun for now in content.snapshots for one in now.unserved):
                yield "not served", _mark(marker, 5 * symbols.zoom, mfc="white", mec=ALERT, mew=0.8)

    def _flows(self) -> Iterator[Entry]:
        content, symbols = self._content, self._symbols
        for flows in content.roles.flows:
            if not any(flows in now.lanes for now in content.snapshots):
                continue
            if content.delivers(flows):
                yield from self._lines(flows.table, symbols.deliveries, color=colour(0), alpha=0.6)
            else:
                style = {"color": INK, "alpha": 0.65, "linestyle": symbols.dashes(flows)}
                yield from self._lines(flows.table, symbols.shipments, **style)
        if symbols.has_routes:
            yield from self._lines("route", symbols.routes, color=colour(0))

    def _lines(self, words: str, scale: Scale, **style: Any) -> Iterator[Entry]:
        for text, width in self._sized(words, scale):
            yield text, Line2D([], [], linewidth=width, solid_capstyle="butt", **style)


def _mark(marker: str, width: float, **style: Any) -> Line2D:
    return Line2D([], [], linestyle="", marker=marker, markersize=width, **style)
