"""The style, colours, legends and saving that all figures share."""

import io
import logging
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from matplotlib import style
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

from scnd_cli.reporting.values import printable

_STYLE: Any = {
    "text.parse_math": False,  # A name such as $5 or $6 is no formula.
    "text.usetex": False,
    "axes.formatter.use_mathtext": False,
    "axes.formatter.useoffset": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "font.size": 9,
    "pdf.fonttype": 42,  # Journals refuse the default, Type 3.
    "savefig.dpi": 130,
    "svg.hashsalt": "scnd",  # Else the IDs within a file are random.
}
_FOR_PRINT: Any = {
    "font.size": 8,
    "axes.titlesize": 8,
    "figure.titlesize": 8,
    "axes.linewidth": 0.6,
    "lines.linewidth": 1.1,
    "lines.markersize": 3.5,
    "hatch.linewidth": 0.5,
    "legend.columnspacing": 1.2,
    "legend.handletextpad": 0.5,
    "savefig.dpi": 300,
}
# The first six are Okabe and Ito's, for colour-blind readers.
_COLOURS = (
    *("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00"),
    *("#56b4e9", "#7f3c8d", "#8c6d31", "#666666", "#a3a300"),
)
_DASHES = ("-", "--", "-.", ":")
_MARKERS = "os^vDPX*<>h"
_HATCHES = ("", "/////", ".....", "xxxxx", "\\" * 5, "-----", "|||||", "ooo", "+++++")
_LONGEST_NAME = 40


@contextmanager
def styled(*, for_print: bool = False) -> Iterator[None]:
    """Our style, within which a figure is drawn and saved. A user's matplotlibrc has no effect."""
    logging.getLogger("matplotlib").setLevel(logging.ERROR)
    chosen: Any = ["default", _STYLE, _FOR_PRINT if for_print else {}]
    with style.context(chosen), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|.*constrained_layout|Matplotlib curr")
        yield


def new_figure(width: float, height: float, title: str = "") -> Figure:
    figure = Figure((width, height), layout="constrained")
    if title:
        figure.suptitle(textwrap.fill(printable(title), int(11 * width), max_lines=3))
    return figure


def colour(index: int) -> str:
    return _COLOURS[index % len(_COLOURS)]


def dashes(index: int) -> Any:
    """A series's dashes, which tell lines apart where they overlap and in grey print."""
    return _DASHES[index % len(_DASHES)]


def marker(index: int) -> str:
    return _MARKERS[index % len(_MARKERS)]


def line_style(index: int, *, marked: bool = False) -> dict[str, Any]:
    return {"color": colour(index), "linestyle": dashes(index), "marker": marker(index) * marked}


def area_style(index: int) -> dict[str, Any]:
    """A series's fill: hatched for grey print, and in a lighter colour so that this shows."""
    fill = tuple(0.3 + 0.7 * part for part in to_rgb(colour(index)))
    hatch = _HATCHES[index % len(_HATCHES)]
    return {"facecolor": fill, "edgecolor": "black", "linewidth": 0.4, "hatch": hatch}


def short(name: str) -> str:
    text = printable(name)
    return text if len(text) <= _LONGEST_NAME else f"{text[:18]}...{text[-19:]}"


def legend(owner: Any, handles: Sequence[Any], names: Sequence[str], **placement: Any) -> None:
    """Add a legend. Names are set afterwards, as matplotlib drops those with a leading `_`."""
    if handles:
        box = owner.legend(handles, ["name"] * len(handles), frameon=False, **placement)
        for text, name in zip(box.get_texts(), names, strict=True):
            text.set_text(short(name))


def settle(figure: Figure) -> Figure:
    """Fix its layout, which would otherwise shift a little with each format that it is saved in."""
    figure.draw_without_rendering()
    figure.set_layout_engine("none")
    return figure


def render(figure: Figure, kind: str) -> bytes:
    """A figure as png, pdf or svg, without a date, so that equal results give equal files."""
    buffer = io.BytesIO()
    undated = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}
    figure.savefig(buffer, format=kind, metadata=undated.get(kind))
    return buffer.getvalue()
