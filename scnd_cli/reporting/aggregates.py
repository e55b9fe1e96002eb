"""The statistics that sum up several runs' values in one cell, such as the mean or median."""

import math
from collections.abc import Callable, Sequence
from statistics import fmean, median, stdev

from scnd_cli.reporting.fields import Measure

COUNTS = ("runs", "solved", "won", "failed")


def shifted_geometric_mean(values: Sequence[float], shift: float) -> float | None:
    if min(values) + shift <= 0:
        return None
    return shift * math.expm1(fmean([math.log1p(value / shift) for value in values]))


STATISTICS: dict[str, Callable[[Sequence[float], Measure], float | None]] = {
    "mean": lambda values, _: values[0] if len(values) == 1 else fmean(values),
    "std": lambda values, _: stdev(values) if len(values) > 1 else None,
    "median": lambda values, _: median(values),
    "best": lambda values, own: max(values) if own.sign < 0 else min(values),
    "worst": lambda values, own: min(values) if own.sign < 0 else max(values),
    "sgm": lambda values, own: shifted_geometric_mean(values, own.shift),
}


def split_value(value: str) -> tuple[str, str]:
    """The field and the statistic of, say, `seconds:median`."""
    name, colon, statistic = value.rpartition(":")
    return (name, statistic) if colon else (value, "mean")
