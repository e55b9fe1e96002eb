"""The placing of names on a map, so that none covers another, or a site."""

from dataclasses import dataclass

import numpy as np
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.textpath import text_to_path

from scnd_cli.core.tables import Bools, Floats

# The sides of a marker at which a name can stand, the most readable first.
_CORNERS = np.array([[1, 1], [-1, 1], [1, -1], [-1, -1]])
_SIDES = np.vstack(
    [[[1, 0], [-1, 0], [0, 1], [0, -1]], _CORNERS, _CORNERS * [1, 0.5], _CORNERS * [0.5, 1]]
)
_TOWARDS = _SIDES / np.hypot(*_SIDES.T)[:, None]
_REACHES = (0, 1.2, 2.4, 4, 6)  # From its marker, in heights of the name. Beyond 0 it has a leader.
_GAP = 1.5  # In points, between a marker and a name.
# What counts against a spot. A leader is worth it to avoid another marker, but never to avoid ink.
_AMBIGUITY_COST, _LEADER_COST, _INK_COST = 200, 130, 100
_SIDE_COSTS = np.arange(len(_SIDES)) + np.repeat([0, 35, 15, 15], 4)


@dataclass(frozen=True)
class Spot:
    """Where a name stands, in points from the panel's corner."""

    box: Floats
    leader: Floats | None  # Points along the line to its marker, if it is not right beside it.


def text_size(text: str, font: FontProperties) -> Floats:
    """In points, with room for the rounding of letters to pixels."""
    width = text_to_path.get_text_width_height_descent(text, font, ismath=False)[0]
    return np.array([1.06 * width + 2, 1.25 * font.get_size_in_points()])


def can_write(text: str) -> bool:
    face = get_font(findfont(FontProperties()))
    return all(face.get_char_index(ord(letter)) for letter in text)


def squares(centres: Floats, widths: Floats) -> Floats:
    """Boxes, as rows of left, bottom, right and top."""
    return np.hstack([centres - widths[:, None] / 2, centres + widths[:, None] / 2])


def overlaps(boxes: Floats, others: Floats) -> Bools:
    """For each box and each of the others."""
    (left, bottom, right, top), other = boxes.T[:, :, None], others.T
    return np.asarray(
        (left < other[2]) & (bottom < other[3]) & (right > other[0]) & (top > other[1])
    )


class Labeller:
    """Gives each name in turn the best free spot near its marker."""

    def __init__(self, size: Floats, markers: Floats, dots: Floats) -> None:
        """No name covers one of the `markers`, and each covers as few `dots` as it can."""
        self._size, self._markers, self._dots = size, markers, dots
        self._taken = np.zeros((0, 4))

    def keep_clear(self, markers: Floats) -> None:
        self._markers = np.vstack([self._markers, markers])

    def reserve(self, boxes: Floats) -> None:
        """Neither names nor leaders go there."""
        self._taken = np.vstack([self._taken, boxes])

    def place(self, point: Floats, width: float, size: Floats, *, far: bool) -> Spot | None:
        """For a marker's point and width, and its name's size. None if there is no room."""
        best, least = None, np.inf
        for reach in _REACHES if far else _REACHES[:1]:
            if least <= (penalty := _LEADER_COST * reach**0.25):
                break
            anchors = point + _TOWARDS * (width / 2 + _GAP + reach * size[1])
            if not reach:  # The corner of a square is further out than its side.
                anchors = point + _SIDES * (width / 2 + _GAP / np.abs(_SIDES).sum(axis=1))[:, None]
            centres = anchors + _SIDES * size / 2
            boxes = np.hstack([centres - size / 2, centres + size / 2])
            leaders = np.linspace(point + _TOWARDS * width / 2, anchors, 12, axis=1)
            free = self._free(boxes) & (self._passable(leaders) if reach else True)
            costs = np.where(free, penalty + self._costs(boxes, point), np.inf)
            if costs[side := costs.argmin()] < least:
                best, least = Spot(boxes[side], leaders[side] if reach else None), costs[side]
        if best:
            self.reserve(best.box)
            if best.leader is not None:
                self.reserve(squares(best.leader[3:], np.full(9, 2.0)))
        return best

    def _free(self, boxes: Floats) -> Bools:
        inside = np.hstack([boxes[:, :2] > 1, boxes[:, 2:] < self._size - 1])
        clear = ~overlaps(boxes, np.vstack([self._taken, self._markers]))
        return np.asarray(np.hstack([inside, clear]).all(axis=1))

    def _passable(self, leaders: Floats) -> Bools:
        """For lines given as rows of points, whether they miss all names."""
        crossed = overlaps(np.tile(leaders.reshape(-1, 2), 2), self._taken)
        return np.asarray(~crossed.reshape(len(leaders), -1).any(axis=1))

    def _costs(self, boxes: Floats, point: Floats) -> Floats:
        """The ink that each box covers, and more if it could be taken for another marker's name."""
        centres = (self._markers[:, :2] + self._markers[:, 2:]) / 2
        others = self._markers[np.abs(centres - point).max(axis=1) > 0.5]
        beside = overlaps(boxes + 3 * _GAP * np.array([-1, -1, 1, 1]), others).any(axis=1)
        ink = overlaps(boxes, self._dots) @ (self._dots[:, 2] - self._dots[:, 0]) ** 2
        return np.asarray(_AMBIGUITY_COST * beside + _INK_COST * ink / (ink + 100) + _SIDE_COSTS)
