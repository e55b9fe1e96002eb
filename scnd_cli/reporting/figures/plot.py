"""A plot in the making: the axes, words, legend and note that all kinds of figure share."""

import math
import textwrap
from collections import Counter
from collections.abc import Sequence
from typing import Any

from matplotlib.figure import Figure
from matplotlib.mathtext import MathTextParser
from matplotlib.ticker import MaxNLocator

from scnd_cli.experiment.planning.figure_spec import FigureSpec
from scnd_cli.reporting.aggregates import COUNTS, split_value
from scnd_cli.reporting.fields import METHOD_FIELDS
from scnd_cli.reporting.figures.canvas import new_figure, short
from scnd_cli.reporting.figures.charts import PLAIN, logarithmic
from scnd_cli.reporting.grid import Key
from scnd_cli.reporting.printing.vocabulary import Vocabulary, status_words
from scnd_cli.reporting.printing.words import Math, Words, joined, plain, words
from scnd_cli.reporting.results import Result
from scnd_cli.reporting.selection import Selection
from scnd_cli.reporting.values import printable

MILLIMETRES = 25.4  # In an inch.
_LETTER, _LINE = 0.068, 0.15  # Inches, at 8 points.
_MOST_TICKS_AN_INCH = 7


class Plot:
    """One figure with one pair of axes. The `selection`'s columns are its series."""

    def __init__(self, spec: FigureSpec, selection: Selection, labels: Sequence[str]) -> None:
        """`labels` are all of the store's, so that a method looks alike in each of its figures."""
        self.spec, self.selection, self._labels = spec, selection, list(labels)
        self.words = Vocabulary(selection.spec, selection.spec.values, selection.units)
        self._width = spec.millimetres / MILLIMETRES
        self.figure: Figure = new_figure(self._width, min(0.68 * self._width, 2.7))
        self.axes: Any = self.figure.subplots()
        self.legend: list[tuple[Any, Words]] = []
        self.notes: list[str] = []
        self._extra_height = 0.0

    def series(self) -> dict[Key, list[Result]]:
        fields, groups = self.selection.spec.columns, dict[Key, list[Result]]()
        for result in self.selection.rows:
            groups.setdefault(self.selection.key(result, fields), []).append(result)
        return {key: groups[key] for key in self.words.ordered(fields, list(groups))}

    def look(self, key: Sequence[str], position: int) -> int:
        """The index of a series's colour, dashes and marker."""
        if self.selection.spec.columns not in [[name] for name in METHOD_FIELDS]:
            return position
        self._labels += [key[0]] * (key[0] not in self._labels)
        return self._labels.index(key[0])

    def series_name(self, key: Sequence[str], fields: Sequence[str] | None = None) -> Words:
        named = zip(fields or self.selection.spec.columns, key, strict=True)
        return joined(", ", [self.words.group(field, value) for field, value in named])

    def label(self, side: str, default: Words) -> None:
        given = getattr(self.spec, f"{side}_label")
        text = default if given is None else words(given)
        room = self._width - 0.6 if side == "x" else self.figure.get_figheight() - 0.5
        shown = matplotlib_text(text) if any(isinstance(one, Math) for one in text) else None
        wrapped = shown or textwrap.fill(matplotlib_text(text), int(room / _LETTER))
        getattr(self.axes, f"set_{side}label")(wrapped, parse_math=True)

    def numeric(self, side: str, *, log: bool = False) -> None:
        axis = getattr(self.axes, f"{side}axis")
        if limits := getattr(self.spec, f"{side}_range"):
            self.axes.set(**{f"{side}lim": limits})
        if log or side in self.spec.log:
            logarithmic(self.axes, side)
            return
        axis.set_major_formatter(PLAIN)
        low, high = axis.get_view_interval()
        letters = len(f"{max(abs(low), abs(high)):,.0f}") + 3
        across = int(min(7, (self._width - 0.7) / (_LETTER * letters)))
        axis.set_major_locator(MaxNLocator(across if side == "x" else 5, steps=(1, 2, 5, 10)))

    def categories(self, fields: Sequence[str], keys: Sequence[Key]) -> None:
        """Name the positions 0, 1 and so on. Names are turned if they would touch."""
        parts = [
            [short(plain(self.words.row_name(*pair))) for pair in zip(fields, key, strict=True)]
            for key in keys
        ]
        step = math.ceil(len(keys) / (_MOST_TICKS_AN_INCH * (self._width - 0.6)))
        widest = max(len(part) for own in parts for part in own) if fields else 0
        turned = (widest + 1) * _LETTER * len(keys) > self._width - 0.7
        names = [(", " if turned else "\n").join(own) for own in parts]
        self.axes.set_xticks(range(0, len(keys), step), names[::step], rotation=90 * turned)
        self.axes.set_xlim(-0.6, len(keys) - 0.4)
        self._extra_height += (
            max(map(len, names)) * _LETTER if turned else _LINE * (len(fields) - 1)
        )
        self.label("x", joined(", ", [self.words.heading(name) for name in fields]))

    def mark_gap(self, x: float, colour: str = "black") -> None:
        """A cross on the axis, where nothing is left to draw."""
        place = self.axes.get_xaxis_transform()
        self.axes.plot(x, 0.025, "x", color=colour, markersize=4.5, transform=place, clip_on=False)
        self.explain("\N{MULTIPLICATION SIGN} No value.")

    def mark_partial(self, x: float, y: float, why: str = "Some runs have no value.") -> None:
        self.axes.annotate("*", (x, y), (0, 0), textcoords="offset points", ha="center", zorder=5)
        self.explain(f"* {why}")

    def explain(self, note: str) -> None:
        self.notes += [note] * (note not in ("", *self.notes))

    def note_losses(self, value: str) -> None:
        """Count the runs that failed, are missing or lack the value, by method."""
        name, lost = split_value(value)[0], dict[str, Counter[str]]()
        for one in self.selection.rows:
            lacks = name not in COUNTS and self.selection.value(one, name) is None
            if one.absent or one.run.status.failed or lacks:
                explained = one.run.objective is None and one.run.status != "bound"
                why = one.absent or (one.run.status.value if explained else "without a value")
                why = one.run.status.value if one.run.status.failed else why
                lost.setdefault(one.label, Counter())[status_words(why)] += 1
        totals = Counter(one.label for one in self.selection.rows)
        for label, counts in lost.items():
            tally = ", ".join(f"{count:,} {why}" for why, count in counts.items())
            method = short(plain(self.words.name("method", label)))
            self.explain(
                f"{method}, of {totals[label]:,} runs: {tally}.".replace(" 1 runs", " 1 run")
            )

    def finished(self) -> Figure:
        figure = self.figure
        if named := [(handle, name) for handle, name in self.legend if name]:
            widest = max(len(short(plain(name))) for _, name in named)
            most = max(1, int(self._width / ((widest + 7) * _LETTER)))
            lines = math.ceil(len(named) / most)
            placement: Any = {"loc": "outside upper center", "ncols": math.ceil(len(named) / lines)}
            box = figure.legend(
                [h for h, _ in named], ["name"] * len(named), frameon=False, **placement
            )
            for text, (_, name) in zip(box.get_texts(), named, strict=True):
                text.set(
                    text=matplotlib_text(
                        name if len(plain(name)) < 40 else words(short(plain(name)))
                    )
                )
                text.set_parse_math(True)
            self._extra_height += lines * _LINE
        if self.notes:
            note = textwrap.fill(" ".join(self.notes), int(self._width / (0.88 * _LETTER)))
            figure.supxlabel(note, fontsize=7, x=0.01, ha="left")
            self._extra_height += (note.count("\n") + 1) * _LINE
        given = self.spec.height and self.spec.height / MILLIMETRES
        figure.set_figheight(given or figure.get_figheight() + self._extra_height)
        return figure


def matplotlib_text(text: Words) -> str:
    """Words for matplotlib's `parse_math`. Text stays text, as its dollar signs are escaped."""
    return "".join(
        _formula(part) if isinstance(part, Math) else printable(part).replace("$", r"\$")
        for part in text
    )


def _formula(formula: Math) -> str:
    """A formula for matplotlib, or its plain characters if that does not know its LaTeX."""
    try:
        MathTextParser("path").parse(f"${formula}$")
    except ValueError:
        return plain((formula,))
    return f"${formula}$"
