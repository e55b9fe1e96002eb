"""The style, colours, legends and saving that all figures share."""

import io
import logging
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure

from scnd_cli.reporting.text import printable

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
_COLOURS = (
    *("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00"),
    *("#56b4e9", "#7f3c8d", "#8c6d31", "#666666", "#a3a300"),
)
_DASHES = ("-", "--", "-.", ":")
_LONGEST_NAME = 40


@contextmanager
def styled() -> Iterator[None]:
    """Draw and save within this."""
    logging.getLogger("matplotlib").setLevel(logging.ERROR)
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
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
    """They differ too, so that lines on top of each other show, and in grey print."""
    return _DASHES[index % len(_DASHES)]


def short(name: str) -> str:
    text = printable(name)
    return text if len(text) <= _LONGEST_NAME else f"{text[:18]}...{text[-19:]}"


def legend(owner: Any, handles: Sequence[Any], names: Sequence[str], **placement: Any) -> None:
    """Names are set afterwards, as matplotlib would drop one that starts with an underscore."""
    if handles:
        box = owner.legend(handles, ["name"] * len(handles), frameon=False, **placement)
        for text, name in zip(box.get_texts(), names, strict=True):
            text.set_text(short(name))


def render(figure: Figure, kind: str) -> bytes:
    """As png, pdf or svg. Without a date, so that the same results give the same file."""
    buffer = io.BytesIO()
    undated = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}
    figure.savefig(buffer, format=kind, metadata=undated.get(kind))
    return buffer.getvalue()
