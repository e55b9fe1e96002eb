"""Paired comparisons: Wilcoxon's test with Holm's correction, and intervals for the mean."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from statistics import fmean
from typing import Any

import numpy as np

from scnd_cli.core.errors import bad_input, unknown
from scnd_cli.core.tables import Floats
from scnd_cli.core.tolerances import CHECK_TOLERANCE
from scnd_cli.experiment.planning.filters import is_number
from scnd_cli.reporting.fields import is_delayed, measure
from scnd_cli.reporting.grid import Cell, Grid, Key
from scnd_cli.reporting.processor_share import SHORT_OF_CPU
from scnd_cli.reporting.results import Result
from scnd_cli.reporting.selection import Selection
from scnd_cli.reporting.values import percent, probability
from scnd_cli.reporting.variants import is_variant_of

_RESAMPLES = 2000
_FEWEST_DIFFERENCES = 20  # With fewer, an interval misses the mean of skewed ones too often.
_MOST_STANDARD_ERRORS = 1000  # Beyond this, the resamples that set an end had hardly any spread.
_HEADINGS = ("pairs", "lower", "equal", "higher", "difference", "95% from", "95% to", "p", "p Holm")
_NOTES = [
    "A pair is one instance, with its seeds averaged. Differences are first minus second.",
    f"The mean difference has a bootstrap-t interval if {_FEWEST_DIFFERENCES} or more pairs "
    "differ. p is from Wilcoxon's two-sided signed-rank test, and Holm's correction is over this "
    "table's tests.",
]


def paired_grid(selection: Selection) -> Grid:
    spec = selection.spec
    rows = []
    for row, group in selection.groups().items():
        named = {selection.heading(column): results for column, results in group.items()}
        for value in spec.values:
            means = {name: _by_instance(selection, own, value) for name, own in named.items()}
            for first, second in _pairings(list(named), spec.against):
                delayed = sum(is_delayed(one, value) for one in named[first] + named[second])
                cells = _test(means[first], means[second], value, delayed)
                rows.append(((*row, value, first, second), cells))
    tested = [cells for _, cells in rows if cells[-2].value is not None]
    adjusted = holm([float(cells[-2].value or 0) for cells in tested])
    for cells, p in zip(tested, adjusted, strict=True):
        cells[-1] = Cell(p, probability(p))
    fields = [*spec.rows, "value", "first", "second"]
    return Grid(spec.name, fields, [("", name) for name in _HEADINGS], rows, notes=_NOTES)


def check_against(selection: Selection) -> None:
    keys: dict[Key, None] = {
        selection.key(one, selection.spec.columns): None for one in selection.rows
    }
    names = [selection.heading(key) for key in keys]
    if selection.spec.kind == "paired" and len(names) < 2:
        raise bad_input("there is only one method, so nothing to pair", "Run a second.", "kind")
    against = selection.spec.against
    if against is not None and not any(is_variant_of(name, against) for name in names):
        raise unknown("method", against, names, "against")


def _pairings(names: list[str], against: str | None) -> Iterator[tuple[str, str]]:
    if against is None:
        yield from combinations(names, 2)
    else:
        seconds = [name for name in names if is_variant_of(name, against)]
        yield from (
            (a, b) for n, b in enumerate(seconds) for a in names if a not in seconds[: n + 1]
        )


def _by_instance(selection: Selection, results: list[Result], name: str) -> dict[str, float | None]:
    """The mean over seeds; None if any seed failed or lacks the value.

    A run that was cut short counts as its time limit, lest an overrun decide between two such.
    """
    values: dict[str, list[float]] = {}
    incomplete = set()
    for result in results:
        value = selection.value(result, name)
        if name == "seconds" and is_number(value) and result.run.stopped_by == "time_limit":
            value = result.run.limits.get("time_limit") or value
        values.setdefault(result.run.instance_hash, []).append(value)
        if not is_number(value) or result.run.status.failed:
            incomplete.add(result.run.instance_hash)
    return {key: None if key in incomplete else fmean(own) for key, own in values.items()}


def _test(
    first: dict[str, float | None], second: dict[str, float | None], name: str, delayed: int
) -> list[Cell]:
    both = np.array([(first.get(key), second.get(key)) for key in first | second], dtype=float)
    pairs = both[~np.isnan(both).any(axis=1)]
    differences = pairs[:, 0] - pairs[:, 1]
    own = measure(name)
    noise = CHECK_TOLERANCE * (1 if own.write is percent else np.abs(pairs).max(axis=1, initial=0))
    differences[np.abs(differences) <= noise] = 0.0
    left_out = f"{len(both) - len(pairs)} left out" if len(pairs) < len(both) else ""
    signs = [int(np.count_nonzero(np.sign(differences) == sign)) for sign in (-1, 0, 1)]
    cells = [Cell.of(len(pairs), str(len(pairs)), left_out), *(Cell(n, str(n)) for n in signs)]

    def number(figure: float, remark: str = "") -> Cell:
        cell = Cell.of(figure, own.write(figure), remark, percent=own.write is percent)
        return replace(cell, unit_of=name)

    if len(pairs):
        cells.append(number(float(differences.mean()), f"{delayed} {SHORT_OF_CPU}" * bool(delayed)))
    if len(pairs) > 1:
        ends = mean_interval(differences)
        cells += [Cell(None, ends, ends), Cell()] if isinstance(ends, str) else map(number, ends)
        cells.append(Cell(p := _wilcoxon(differences), probability(p)))
    return cells + [Cell(None, "-")] * (len(_HEADINGS) - len(cells))


def mean_interval(differences: Floats) -> tuple[float, float] | str:
    """The 95% bootstrap-t interval, never narrower than Student's; or why there is none.

    It is seeded, so that a table never changes.
    """
    from scipy.stats import bootstrap, t

    if np.count_nonzero(differences) < _FEWEST_DIFFERENCES:
        return f"under {_FEWEST_DIFFERENCES} pairs differ"
    if np.ptp(differences) == 0:
        return float(differences[0]), float(differences[0])
    count, mean = len(differences), float(differences.mean())
    spread = float(differences.std(ddof=1))

    def studentised(sample: Floats, axis: int) -> Any:
        own_spread = np.maximum(sample.std(axis, ddof=1), 1e-12 * spread)
        return (sample.mean(axis) - mean) / own_spread * math.sqrt(count)

    low, high = bootstrap(
        (differences,),
        studentised,
        n_resamples=_RESAMPLES,
        batch=100,
        method="percentile",
        random_state=np.random.RandomState(0),
    ).confidence_interval
    if max(-low, high) > _MOST_STANDARD_ERRORS:
        return "a few pairs outweigh the rest"
    student, error = t.ppf(0.975, count - 1), spread / math.sqrt(count)
    return float(mean - max(high, student) * error), float(mean + max(-low, student) * error)


def _wilcoxon(differences: Floats) -> float:
    from scipy.stats import wilcoxon

    return float(wilcoxon(differences[differences != 0]).pvalue) if differences.any() else 1.0


def holm(p_values: Sequence[float]) -> list[float]:
    order = np.argsort(p_values, kind="stable")
    scaled = np.asarray(p_values)[order] * np.arange(len(order), 0, -1)
    adjusted = np.empty(len(order))
    adjusted[order] = np.minimum(1.0, np.maximum.accumulate(scaled))
    return [float(p) for p in adjusted]
