"""The one-sided sign-flip test of paired differences, and the shift that it can detect.

If the two sides of each pair are exchangeable, every pattern of signs is as likely as the one
that was seen. So the test keeps its level whatever the distribution, and with any ties.
"""

import math
from functools import cache

import numpy as np

from scnd_cli.core.tables import Floats

POWER = 0.8
_FEWEST_PATTERNS = 4096
_PATTERNS_IN_TAIL = 20
_SAMPLES_FOR_POWER = 2000


def fewest_pairs(level: float) -> int:
    """The fewest pairs with which differences that are all positive reach a p of `level`."""
    return math.ceil(-math.log2(level))


@cache
def _flips(pairs: int, level: float) -> Floats:
    """A row per pattern, with 1 where a sign is flipped. The first row flips none.

    They are all patterns, or else a seeded sample, so that a verdict never changes.
    """
    wanted = max(_FEWEST_PATTERNS, math.ceil(_PATTERNS_IN_TAIL / level))
    if 2**pairs <= wanted:
        return (np.arange(2**pairs)[:, None] >> np.arange(pairs) & 1).astype(float)
    flips = np.random.RandomState(0).randint(2, size=(wanted, pairs))
    flips[0] = 0
    return flips.astype(float)


def p_value(differences: Floats, level: float) -> float:
    """The share of sign patterns whose sum is at least that of the differences.

    `level` is the one that it will be held against, and only sets its resolution.
    """
    rounding = 1e-9 * np.abs(differences).sum()
    return float(np.mean(_flips(len(differences), level) @ differences <= rounding))


@cache
def detectable_shift(pairs: int, level: float) -> float:
    """The shift, in standard deviations of normal differences, that is found with `POWER`.

    The test rejects once the shift leaves few enough flipped subsets with a mean of 0 or less.
    """
    flips = _flips(pairs, level)
    subsets = flips[flips.any(axis=1)]
    averaging = subsets / subsets.sum(axis=1, keepdims=True)
    allowed = math.floor(level * len(flips)) - (len(flips) - len(subsets))
    samples = np.random.RandomState(0).normal(size=(_SAMPLES_FOR_POWER, pairs))
    needed = [-np.partition(averaging @ sample, allowed)[allowed] for sample in samples]
    return float(np.quantile(needed, POWER))
