"""The statistics that sum up several runs' values in one cell, such as the mean or median."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from statistics import fmean, median, stdev

from scnd_cli.reporting.fields import Measure, measure
from scnd_cli.reporting.values import figure, percent

TO_PUBLISHED = ("matched", "improved")
COUNTS = ("runs", "solved", "won", "failed", *TO_PUBLISHED)
MEAN_BEST = "mean_best"  # The mean over instances, of each one's best run.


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
    MEAN_BEST: lambda bests, _: fmean(bests),
}
# From a cell's number and that of another method's cell.
RELATIONS: dict[str, Callable[[float, float], float]] = {
    "ratio_to": lambda own, other: own / other,
    "saving_over": lambda own, other: (other - own) / other,
    "lead_over": lambda own, other: (other - own) / own,
}
_RELATION = re.compile(rf":({'|'.join(RELATIONS)})\.")


@cache
def split_relation(value: str) -> tuple[str, str, str]:
    """The plain value, the relation and the other method of, say, `seconds:ratio_to.milp`."""
    plain, relation, other, *_ = [*_RELATION.split(value, maxsplit=1), "", ""]
    return plain, relation, other


def split_value(value: str) -> tuple[str, str]:
    """The field and the statistic of, say, `seconds:median`."""
    plain = split_relation(value)[0]
    name, colon, statistic = plain.rpartition(":")
    return (name, statistic) if colon else (plain, "mean")


@cache
def measure_of(value: str) -> Measure:
    """How a value's cells are written and compared."""
    (name, statistic), relation = split_value(value), split_relation(value)[1]
    own = measure(name)
    if relation:
        return Measure(figure, own.sign) if relation == "ratio_to" else Measure(percent, -own.sign)
    signs = {"solved": -1, "won": -1, "matched": -1, "improved": -1, "failed": 1}
    return replace(own, sign=1 if statistic == "std" else signs.get(name, own.sign))
