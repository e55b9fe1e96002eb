"""The arrangement of a map's title, panels and key, and of a note on what it leaves out."""

import math
import textwrap
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.patches import Rectangle

from scnd_cli.core.tables import Floats
from scnd_cli.reporting.figures.canvas import legend, short
from scnd_cli.reporting.figures.maps.content import Content
from scnd_cli.reporting.figures.maps.key import MapKey
from scnd_cli.reporting.figures.maps.labels import text_size
from scnd_cli.reporting.values import printable

POINTS = 72  # In an inch. The lengths here are in points.
_GAP = 4
_NARROWEST_PANEL = 150
_LEAST_SHAPE = 0.2  # Of a panel's height over its width, where the figure's height is given.
_FRAME: Any = {"fill": False, "edgecolor": "#bbbbbb", "linewidth": 0.6, "clip_on": False}
_KEY_SPACING = {"handlelength": 2, "handletextpad": 0.5, "columnspacing": 0.9, "borderaxespad": 0}


class Page:
    """A figure that is laid out by hand, as names can only be placed on a panel of known size."""

    def __init__(self, content: Content, width: float) -> None:
        self._content, self._width, count = content, width, len(content.snapshots)
        suited = {4: 2, 5: 3, 6: 3, 9: 3}.get(count, min(count, 4))
        self._columns = max(min(suited, int(width / _NARROWEST_PANEL)), 1 if count < 4 else 2)
        self._rows = math.ceil(count / self._columns)
        self._font_size = float(np.clip(5.3 + width / 200, 6.5, 8.5))
        wide = (width - _GAP) / self._columns - _GAP
        self.panel: Floats = np.array([wide, wide * content.layout.shape])
        self.figure = Figure((width / POINTS, 1))
        self._above, self._below = 0.0, 1.2 * self._font_size
        self._title: Any = None

    def add_title(self, title: str) -> None:
        if title:
            font, text = FontProperties(size=self._font_size + 2), printable(title)
            letters = int(0.9 * len(text) * self._width / text_size(text, font)[0])
            lines = textwrap.wrap(text, max(letters, 10), max_lines=3)
            self._title = self.figure.suptitle("\n".join(lines), fontproperties=font)
            self._above = _GAP + 1.25 * font.get_size_in_points() * len(lines)

    def add_key(self, key: MapKey) -> None:
        entries, font = key.entries(), FontProperties(size=self._font_size)
        if not entries:
            return
        tallest = max(one.get_markersize() for one in entries.values()) / self._font_size
        legend(
            self.figure,
            list(entries.values()),
            list(entries),
            loc="lower center",
            bbox_to_anchor=(self._width / 2 / POINTS, self._below / POINTS),
            bbox_transform=self.figure.dpi_scale_trans,
            ncols=self._key_columns(list(entries), font),
            prop=font,
            labelspacing=max(0.4, tallest - 1.3),
            borderpad=max(0.3, tallest / 2 - 0.5),
            **_KEY_SPACING,
        )
        self._below += self.figure.legends[0].get_window_extent().height * POINTS / self.figure.dpi

    def _key_columns(self, texts: list[str], font: FontProperties) -> int:
        """For as few rows as fit the width."""
        room = sum(_KEY_SPACING.values()) * self._font_size
        widths = [text_size(short(text), font)[0] + room for text in texts]
        for rows in range(1, len(texts)):
            columns = math.ceil(len(texts) / rows)
            if sum(own.max() for own in np.array_split(widths, columns)) <= self._width:
                return columns
        return 1

    def add_panels(self, height: float) -> list[Any]:
        """Axes for each period. This settles the figure's height."""
        snapshots = self._content.snapshots
        heading = 0 if snapshots[0].period is None else 1.5 * self._font_size
        fixed = self._above + self._below + _GAP + self._rows * (heading + _GAP)
        if height:
            self.panel[1] = max((height - fixed) / self._rows, _LEAST_SHAPE * self.panel[0])
        size = np.array([self._width, fixed + self._rows * self.panel[1]])
        self.figure.set_size_inches(*(size / POINTS))
        if self._title:
            self._title.set_y(1 - _GAP / size[1])
        panels = []
        for number, now in enumerate(snapshots):
            row, column = divmod(number, self._columns)
            left = _GAP + column * (self.panel[0] + _GAP)
            bottom = size[1] - self._above - (row + 1) * (self.panel[1] + heading + _GAP)
            axes = self.figure.add_axes((left / size[0], bottom / size[1], *(self.panel / size)))
            axes.set_axis_off()
            axes.add_artist(Rectangle((0, 0), 1, 1, transform=axes.transAxes, **_FRAME))
            if now.period is not None:
                words = short(f"{self._content.roles.periods.column} {now.period}")
                axes.set_title(words, size=self._font_size, y=1, pad=3)
            panels.append(axes)
        return panels

    def add_note(self, note: str) -> None:
        if note:
            style: Any = {"size": self._font_size - 1.5, "color": "#555555", "ha": "right"}
            self.figure.text(
                1 - _GAP / self._width, 3 / POINTS / self.figure.get_figheight(), note, **style
            )
