"""The figures that draw single runs: boxes, performance profiles and convergence."""

import numpy as np
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from scnd_cli.core.errors import bad_input, show
from scnd_cli.core.run import Status
from scnd_cli.core.tables import Floats
from scnd_cli.experiment.planning.filters import is_number
from scnd_cli.reporting.fields import is_time
from scnd_cli.reporting.figures.canvas import area_style, colour, line_style
from scnd_cli.reporting.figures.charts import draw_profile, time_ratios, time_to_proof
from scnd_cli.reporting.figures.plot import Plot
from scnd_cli.reporting.printing.words import words
from scnd_cli.reporting.results import Result

_MOMENTS, _EARLIEST = 400, 1e-3  # Of a convergence plot; in seconds.


def _number(plot: Plot, result: Result, name: str) -> float | None:
    value = plot.selection.value(result, name)
    if value is not None and not is_number(value):
        raise bad_input(f"{show(name)} is not a number", "Choose another field.")
    return None if value is None else float(value)


def box(plot: Plot) -> None:
    """The median, the quartiles, and whiskers to the last run within 1.5 times the box."""
    spec, groups, series = plot.selection.spec, plot.selection.groups(), list(plot.series())
    (name,), keys = spec.values, plot.words.ordered(spec.rows, list(groups))
    width, factor = 0.8 / len(series), plot.words.factor(name)
    for number, key in enumerate(series):
        style = area_style(plot.look(key, number))
        plot.legend.append((Patch(**style), plot.series_name(key)))
        for position, row in enumerate(keys):
            found = [_number(plot, one, name) for one in groups[row].get(key, ())]
            values = [factor * one for one in found if one is not None]
            x = position + (number + 0.5) * width - 0.4
            if values:
                _one_box(plot, values, x, 0.75 * width, style)
            if values and len(values) < len(found):
                plot.mark_partial(x, max(values))
            elif found and not values:
                plot.mark_gap(x)
    plot.note_losses(name)
    plot.categories(spec.rows, keys)
    plot.label("y", plot.words.heading(name))
    plot.numeric("y")


def _one_box(plot: Plot, values: list[float], x: float, width: float, style: object) -> None:
    thin = {"linewidth": 0.6}
    plot.axes.boxplot(
        values,
        positions=[x],
        widths=width,
        manage_ticks=False,
        patch_artist=True,
        boxprops=style,
        medianprops={"color": "black", "linewidth": 1.3},
        whiskerprops=thin,
        capprops=thin,
        flierprops={"markersize": 2.5, "markeredgewidth": 0.5},
    )


def profile(plot: Plot) -> None:
    """Draw the share of runs that reach each value, or each multiple of the quickest time.

    After Dolan and Moré (2002), Benchmarking optimization software with performance profiles.
    """
    (name,) = plot.selection.spec.values
    series = {
        key: sought
        for key, own in plot.series().items()
        if (sought := [one for one in own if one.run.status is not Status.NOT_APPLICABLE])
    }

    def mark(one: Result) -> float | None:
        if name == "seconds":
            return time_to_proof(one)
        return None if one.run.status.failed else _number(plot, one, name)

    ratio, timed = time_ratios(plot.selection.rows, mark), is_time(name)
    marks = {}
    for number, (key, own) in enumerate(series.items()):
        found = np.array([(ratio if timed else mark)(one) for one in own], dtype=float)
        scaled = found * (1 if timed else plot.words.factor(name))
        marks[plot.look(key, number)] = np.where(np.isnan(scaled), np.inf, scaled).tolist()
    start = min([int(timed), *(one for own in marks.values() for one in own)])
    lines = draw_profile(plot.axes, marks, start, 2 if timed else 0.1)
    plot.legend += zip(lines, map(plot.series_name, series), strict=True)
    plot.note_losses(name)
    what = words("Time to proof") if name == "seconds" else plot.words.title(name)
    plot.label(
        "x", words(what, ", relative to the quickest") if timed else plot.words.heading(name)
    )
    plot.label("y", words("Share of the runs"))
    plot.axes.set_ylim(-0.02, 1.02)
    plot.numeric("x", log=timed)
    plot.numeric("y")


def convergence(plot: Plot) -> None:
    """Draw the mean over seeds and their span, where a seed's curve is its mean over instances.

    A line starts when all of its runs have a value, as a mean over some would jump as others join.
    """
    (name,), rows = plot.selection.spec.values, plot.selection.rows
    traced = [one for one in rows if np.isfinite(_progress(one, name)).any()]
    first = min((one.trajectory[0, 0] for one in traced), default=_EARLIEST)
    last = max(
        [one.run.seconds for one in traced] + [one.trajectory[-1, 0] for one in traced] + [0]
    )
    moments = np.geomspace(max(first, _EARLIEST), max(1.05 * last, 2 * _EARLIEST), _MOMENTS)
    for number, (key, own) in enumerate(plot.series().items()):
        look, curves = plot.look(key, number), _curves(own, name, moments) * plot.words.factor(name)
        style = line_style(look, marked=True)
        plot.legend.append((Line2D([], [], **style), plot.series_name(key)))
        if len(curves):
            plot.axes.step(moments, curves.mean(axis=0), where="post", markevery=[-1], **style)
            band = {"color": colour(look), "alpha": 0.2, "linewidth": 0, "step": "post"}
            plot.axes.fill_between(moments, curves.min(axis=0), curves.max(axis=0), **band)
    if name == "objective" and (published := rows[0].published) is not None:
        level = plot.axes.axhline(published * plot.words.factor(name), color="black", linewidth=0.6)
        plot.legend.append((level, plot.words.title("published")))
    plot.note_losses(name)
    plot.label("x", words("Time (s)"))
    plot.label("y", plot.words.heading(name))
    plot.numeric("x", log=True)
    plot.numeric("y")


def _progress(result: Result, name: str) -> Floats:
    """A run's value at each point of its trajectory."""
    _, cost, bound = result.trajectory.T
    if name == "gap":
        return np.asarray(((cost - bound) / np.where(cost > 0, cost, np.inf)).clip(min=0))
    if name == "objective":
        return np.asarray(cost)
    known = result.best_known
    relative = known.deviation if name == "deviation" else known.published_gap
    return np.array([None if np.isnan(one) else relative(one) for one in cost], dtype=float)


def _curves(results: list[Result], name: str, moments: Floats) -> Floats:
    """The mean value by seed and moment. A run that has ended keeps its last value."""
    seeds: dict[int, list[Floats]] = {}
    for result in results:
        if np.isfinite(values := _progress(result, name)).any():
            points = np.searchsorted(result.trajectory[:, 0], moments, side="right")
            seeds.setdefault(result.run.seed, []).append(np.append(np.nan, values)[points])
    return np.array([np.mean(own, axis=0) for own in seeds.values()])
