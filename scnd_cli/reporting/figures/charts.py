"""The report's charts: performance profiles, and each instance's trajectories and cost parts."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import (
    FuncFormatter,
    LogLocator,
    MaxNLocator,
    NullFormatter,
    PercentFormatter,
)

from scnd_cli.core.run import Status
from scnd_cli.core.tables import Floats
from scnd_cli.reporting.figures.canvas import colour, legend, line_style, new_figure, short
from scnd_cli.reporting.results import Result, by_cost
from scnd_cli.reporting.values import status_text

_SHORTEST = 0.01  # Seconds. Ratios of less are noise.
PLAIN = FuncFormatter(lambda value, _: f"{value:,.10g}")


def by_label(results: Sequence[Result], labels: Sequence[str]) -> dict[int, list[Result]]:
    """The runs by the position of their label, which gives a method one colour everywhere."""
    groups: dict[int, list[Result]] = {}
    position = {label: index for index, label in enumerate(labels)}
    for result in results:
        groups.setdefault(position[result.label], []).append(result)
    return groups


def time_to_proof(result: Result) -> float | None:
    proven = not result.absent and status_text(result.run) in (Status.OPTIMAL, Status.INFEASIBLE)
    return result.run.seconds if proven else None


def time_ratios(
    results: Sequence[Result], time: Callable[[Result], float | None] = time_to_proof
) -> Callable[[Result], float]:
    """A run's time over the quickest on its instance and seed; infinite if it has none."""

    def seconds(result: Result) -> float:
        own = time(result)
        return np.inf if own is None else max(own, _SHORTEST)

    least: dict[tuple[str, int], float] = {}
    for result in results:
        instance_and_seed = result.run.instance_hash, result.run.seed
        least[instance_and_seed] = min(seconds(result), least.get(instance_and_seed, 1e300))
    return lambda one: seconds(one) / least[one.run.instance_hash, one.run.seed]


def profiles(results: Sequence[Result], labels: Sequence[str]) -> Figure:
    """The performance profiles of the time to a proof, and of the deviation in cost.

    After Dolan and Moré (2002), Benchmarking optimization software with performance profiles.
    """
    figure = new_figure(9, 3.6 + 0.05 * len(labels))
    timing, quality = figure.subplots(1, 2, sharey=True)
    sought = [one for one in results if one.run.status is not Status.NOT_APPLICABLE]
    groups, ratio = by_label(sought, labels), time_ratios(sought)
    ratios = {n: [ratio(one) for one in own] for n, own in groups.items()}
    lines = draw_profile(timing, ratios, 1, 2)
    deviations = {
        n: [np.inf if one.deviation is None else one.deviation for one in own]
        for n, own in groups.items()
    }
    draw_profile(quality, deviations, 0, 1e-3)
    logarithmic(timing)
    timing.set(xlabel="time to proof, as a multiple of the quickest", ylabel="share of runs")
    timing.set_ylim(-0.02, 1.02)
    timing.yaxis.set_major_formatter(PercentFormatter(1))
    quality.set_xscale("symlog", linthresh=1e-4, linscale=0.5)
    quality.set(xlabel="deviation from the best known cost")
    quality.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{100 * value:g}%"))
    legend(figure, lines, [labels[n] for n in groups], loc="outside lower center", ncols=4)
    return figure


def draw_profile(
    axes: Any, values: dict[int, list[float]], start: float, least_end: float
) -> list[Any]:
    end = 1.3 * max([least_end, *(one for own in values.values() for one in own if one < np.inf)])
    axes.set_xlim(start, end)
    lines = []
    for index, own in values.items():
        reached = np.sort([one for one in own if one < np.inf])
        shares = np.arange(len(reached) + 1) / len(own)
        style = line_style(index)
        lines += axes.step([start, *reached, end], [*shares, shares[-1]], where="post", **style)
    return lines


def logarithmic(axes: Any, side: str = "x") -> None:
    axes.set(**{f"{side}scale": "log"})
    axis = getattr(axes, f"{side}axis")
    axis.set_major_formatter(PLAIN)
    low, high = axis.get_view_interval()
    steps = LogLocator(subs=(1, 2, 5) if high < 200 * low else (1,), numticks=7)
    axis.set_major_locator(steps if high > 4 * low else MaxNLocator(4))
    axis.set_minor_formatter(NullFormatter())


def trajectories_and_costs(results: Sequence[Result], labels: Sequence[str], title: str) -> Figure:
    """The progress and the cost parts of each method's cheapest run on one instance."""
    best = {index: min(own, key=by_cost) for index, own in by_label(results, labels).items()}
    figure = new_figure(9, 3.8 + 0.08 * len(best), title)
    trajectory, costs = figure.subplots(1, 2)
    drawn = {index: one for index, one in best.items() if len(one.trajectory)}
    lines = [_draw_trajectory(trajectory, one, index) for index, one in drawn.items()]
    if drawn:
        _zoom(trajectory, [one.trajectory for one in drawn.values()])
        logarithmic(trajectory)
    trajectory.set(xlabel="seconds", ylabel="objective (solid) and bound (dotted)")
    trajectory.yaxis.set_major_formatter(PLAIN)
    names = [labels[index] for index in drawn]
    legend(figure, lines, names, loc="outside lower left", ncols=2)
    _cost_parts(figure, costs, [one for one in best.values() if one.run.costs])
    return figure


def _draw_trajectory(axes: Any, result: Result, index: int) -> Any:
    last = [max(result.run.seconds, result.trajectory[-1, 0]), *result.trajectory[-1, 1:]]
    seconds, objective, bound = np.vstack([result.trajectory, last]).T
    style = {"where": "post", "color": colour(index), "markevery": [-1], "markersize": 4}
    seconds = np.maximum(seconds, 1e-3)
    axes.step(seconds, bound, linestyle=":", marker="^", **style)
    return axes.step(seconds, objective, marker="o", **style)[0]


def _zoom(axes: Any, trajectories: list[Floats]) -> None:
    """Zoom in on where the runs end, which a poor first solution or bound would flatten."""
    ends = np.concatenate([one[-1, 1:] for one in trajectories])
    if len(ends := ends[~np.isnan(ends)]):
        margin = max(0.5 * np.ptp(ends), 0.03 * ends.max(), 1e-9)
        axes.set_ylim(max(0.0, ends.min() - margin), ends.max() + margin)


def _cost_parts(figure: Figure, axes: Any, results: list[Result]) -> None:
    costs = [one.run.costs or {} for one in results]
    parts = list(dict.fromkeys(part for own in costs for part in own))
    left, bars = np.zeros(len(costs)), []
    shades = ("#264653", "#8ab17d", "#e9c46a", "#b5838d", "#9db4c0", "#6d597a", "#bc6c25")
    for index, part in enumerate(parts):
        widths = np.array([own.get(part, 0.0) for own in costs])
        bars.append(axes.barh(range(len(costs)), widths, 0.6, left, color=shades[index % 7]))
        left = left + widths
    axes.set_yticks(range(len(costs)), [short(one.label) for one in results])
    axes.set(xlabel="cost", ylim=(max(len(costs), 1) - 0.4, -0.6))
    axes.xaxis.set_major_formatter(PLAIN)
    axes.locator_params(axis="x", nbins=3)
    legend(figure, bars, parts, loc="outside lower right", ncols=3)
