"""Prints how often the interval of a paired table holds the true mean.

docs/reference/tables.md quotes the figures.
"""

import math
import sys
from collections.abc import Callable

import numpy as np

from scnd_cli.core.tables import Floats
from scnd_cli.reporting.paired import mean_interval

TRIALS = 2000
PAIRS = (20, 50, 200)

random = np.random.RandomState(1)
DIFFERENCES: dict[str, tuple[Callable[[int], Floats], float]] = {  # A draw, and its true mean.
    "normal": (lambda n: random.normal(size=n), 0),
    "heavy tails: t with 3 degrees of freedom": (lambda n: random.standard_t(3, n), 0),
    "skewed: exponential": (lambda n: random.exponential(size=n), 1),
    "half ties, else exponential": (
        lambda n: random.exponential(size=n) * random.choice(2, n),
        0.5,
    ),
    "very skewed: lognormal, sigma 1": (lambda n: random.lognormal(0, 1, n), math.exp(0.5)),
    "extremely skewed: lognormal, sigma 1.5": (
        lambda n: random.lognormal(0, 1.5, n),
        math.exp(1.125),
    ),
}


def coverage(draw: Callable[[int], Floats], mean: float, pairs: int) -> str:
    """Of the intervals that a table would show."""
    found = [mean_interval(draw(pairs)) for _ in range(TRIALS)]
    held = [one[0] <= mean <= one[1] for one in found if not isinstance(one, str)]
    return f"{np.mean(held):.0%}" if len(held) > TRIALS / 2 else "blank"


if __name__ == "__main__":
    for name, (draw, mean) in DIFFERENCES.items():
        shares = " | ".join(coverage(draw, mean, pairs) for pairs in PAIRS)
        sys.stdout.write(f"| {name} | {shares} |\n")
