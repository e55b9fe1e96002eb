"""Prints how often the verdict on a randomised method fails, for docs/guides/regression-checks.md.

Each trial draws a baseline and new runs of one method, and tests them as `scnd compare` does.
"""

import sys
from collections.abc import Callable

import numpy as np

from scnd_cli.core.tables import Floats
from scnd_cli.core.tolerances import PROOF_TOLERANCE
from scnd_cli.reporting.randomised import SeedTest, seed_test

TRIALS = 4000
RATE = 0.05
INSTANCES = 5
SEEDS = (5, 10, 30)

Random = np.random.RandomState
Shape = tuple[int, int]  # Instances and seeds.
Noise = Callable[[Random, Shape], Floats]
NOISES: dict[str, Noise] = {  # How far runs end above the optimum. NaN is no solution.
    "normal": lambda random, shape: random.normal(0.05, 0.01, shape),
    "skewed: lognormal": lambda random, shape: 0.01 * random.lognormal(0, 1, shape),
    "optimal in 7 runs of 10": lambda random, shape: (
        random.exponential(0.01, shape) * (random.rand(*shape) < 0.3)
    ),
    "spreads from 0.01% to 10%": lambda random, shape: (
        random.exponential(1, shape) * np.geomspace(1e-4, 0.1, shape[0])[:, None]
    ),
    "a seed is lucky on all instances at once": lambda random, shape: (
        random.normal(0.05, 0.01, shape[1]) + random.normal(0, 0.001, shape)
    ),
    "no solution in 1 run of 10": lambda random, shape: np.where(
        random.rand(*shape) < 0.1, np.nan, random.normal(0.05, 0.01, shape)
    ),
}


def trial(noise: Noise, random: Random, seeds: int, worsening: float = 0.0) -> SeedTest:
    """The instances' optima are 1, 10, 100 and so on."""
    shape, optima = (INSTANCES, seeds), 10.0 ** np.arange(INSTANCES)[:, None]
    costs = [optima * (1 + noise(random, shape)) * (1 + by) for by in (0.0, worsening)]
    cases = [(str(instance), seed) for instance, seed in np.ndindex(shape)]
    values = np.column_stack([side.ravel() for side in costs])
    return seed_test(values, cases, "objective", RATE, PROOF_TOLERANCE)


def rates(noise: Noise, seeds: int, trials: int) -> tuple[float, float]:
    """The share of failures without a change, and with the worsening that a verdict stated."""
    random = Random(1)
    unchanged = [trial(noise, random, seeds) for _ in range(trials)]
    worsened = [trial(noise, random, seeds, one.detectable) for one in unchanged]
    return sum(x.worse for x in unchanged) / trials, sum(x.worse for x in worsened) / trials


if __name__ == "__main__":
    for name, noise in NOISES.items():
        alarms, found = zip(*(rates(noise, seeds, TRIALS) for seeds in SEEDS), strict=True)
        shares = [*(f"{one:.1%}" for one in alarms), *(f"{one:.0%}" for one in found)]
        sys.stdout.write(f"| {name} | {' | '.join(shares)} |\n")
