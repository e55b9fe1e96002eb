"""The number of decimals that suits the numbers of one value in a table."""

import math
from collections.abc import Sequence

_MOST = 12


def fitting_decimals(numbers: Sequence[float], *, percent: bool, time: bool) -> int:
    """The decimals for six digits of a cost or three of a time, so that no number reads as 0."""
    sizes = [abs(number) for number in numbers if abs(number) > 1e-9 or not (percent or time)]
    least, most = min(filter(None, sizes), default=1.0), max(sizes, default=1.0)
    if percent:
        return 3 if most < 0.1 else 2
    if time:
        return min(2, _decimals_for(least, 2))
    if all(math.isclose(size, round(size), rel_tol=1e-9) for size in sizes):
        return 0
    return min(_MOST, max(min(2, _decimals_for(least, 6)), _decimals_for(most, 3)))


def _decimals_for(size: float, digits: int) -> int:
    return max(0, digits - 1 - math.floor(math.log10(size)))


def rounded(number: float, decimals: int) -> str:
    """A number with so many decimals, and without a sign if it rounds to zero."""
    return f"{number:z,.{decimals}f}"
