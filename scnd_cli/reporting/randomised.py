"""The test of whether a randomised method has become worse, over its instances and seeds.

Its unit is the seed, not the run. One seed gives a method the same random numbers on every
instance, so those runs may well be lucky together.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from scnd_cli.core.tables import Floats
from scnd_cli.reporting.sign_flips import POWER, detectable_shift, p_value
from scnd_cli.reporting.values import probability

WORSE_WHEN = {"objective": 1, "bound": -1}  # The sign of a change for the worse.


@dataclass(frozen=True)
class SeedTest:
    """The outcome of the test of one figure of one method. Changes are fractions."""

    figure: str
    instances: int
    seeds: int
    change: float  # Of the geometric mean.
    lacking: list[int]  # Runs without the figure, before and after.
    p: float
    level: float
    detectable: float  # The least worsening of all runs that would fail with `POWER`.

    @property
    def worse(self) -> bool:
        return self.p <= self.level

    def __str__(self) -> str:
        before, after = self.lacking
        lacking = f"; runs without one {before} -> {after}" if before != after else ""
        return (
            f"{self.figure} {100 * self.change:+.3g}% over {self.instances} instance(s) and "
            f"{self.seeds} seeds{lacking}; p {probability(self.p)}, fails at {self.level:.3g}; "
            f"would detect about {100 * self.detectable:.2g}% worse with {POWER:.0%} power"
        )


def seed_test(
    values: Floats, cases: Sequence[tuple[str, int]], figure: str, level: float, tolerance: float
) -> SeedTest:
    """Test the mean over instances of log(after / before), which gives one number per seed.

    `values` has a row per pair of runs: the figure before and after, or NaN where it is lacking.
    `cases` has each row's instance and seed.
    """
    sign = WORSE_WHEN[figure]
    (instances, instance_of), (seeds, seed_of) = (
        np.unique(column, return_inverse=True) for column in zip(*cases, strict=True)
    )

    def seed_means(of_runs: Floats) -> Floats:
        return np.bincount(seed_of, of_runs) / np.bincount(seed_of)

    losses = np.empty_like(values)
    for instance in range(len(instances)):
        losses[instance_of == instance] = _losses(values[instance_of == instance], sign)
    before, after = losses.T
    differs = np.abs(after - before) > math.log1p(tolerance)
    differences = seed_means(np.where(differs, after - before, 0.0))
    # Runs that repeat the baseline's do not differ, but they would under other random numbers.
    if_redrawn = seed_means(before).var(ddof=1) + seed_means(after).var(ddof=1)
    spread = math.sqrt(max(differences.var(ddof=1), if_redrawn))
    shift = detectable_shift(len(seeds), level) * spread
    return SeedTest(
        figure,
        instances=len(instances),
        seeds=len(seeds),
        change=math.expm1(sign * differences.mean()) + 0.0,  # Never -0.
        lacking=np.isnan(values).sum(axis=0).tolist(),
        p=p_value(differences, level),
        level=level,
        detectable=max(abs(math.expm1(sign * shift)), tolerance),
    )


def _losses(values: Floats, sign: int) -> Floats:
    """The logarithms of one instance's figures, centred, and higher where they are worse.

    A cost that is lacking counts as twice the highest. A bound that is lacking, and any figure of
    0, counts as half the lowest that is positive.
    """
    positive = values[values > 0] if (values > 0).any() else np.ones(1)
    filled = np.nan_to_num(values, nan=2 * positive.max() if sign > 0 else 0.0)
    losses: Floats = sign * np.log(np.maximum(filled, positive.min() / 2))
    return losses - float(losses.mean())
