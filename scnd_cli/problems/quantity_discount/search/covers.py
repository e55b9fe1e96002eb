"""Cover cuts, which follow from the rule that a period's open capacity covers its demand."""

from dataclasses import dataclass

import numpy as np

from scnd_cli.core.tables import Bools, Floats

ROWS = 6  # Per period.
_LEAST_VIOLATION = 0.01
_LEAST_REST = 1e-4  # Rounding a smaller one up would rest on floating-point noise.
_MOST_DIVISORS = 40
_COMPLEMENTED_ABOVE = np.array([2.0, 0.95, 0.7, 0.5])[:, None, None]

_Cut = tuple[float, Floats, float]  # Its violation, weights and limit.


@dataclass(frozen=True)
class CoverCuts:
    """The cuts of a node, each of the form weights x open >= limit. An unused row is all zeros."""

    weights: Floats  # By period, row and site.
    limits: Floats

    @classmethod
    def none(cls, periods: int, sites: int) -> "CoverCuts":
        return cls(np.zeros((periods, ROWS, sites)), np.zeros((periods, ROWS)))

    def separated(
        self, required: Floats, capacity: Floats, opened: Floats, idle: Bools
    ) -> "CoverCuts":
        """With each period's two most violated cuts in the place of idle rows."""
        found = CoverCuts(self.weights.copy(), self.limits.copy())
        for t in np.flatnonzero(required > 0).tolist():
            cover = np.minimum(capacity[t], required[t]), required[t], opened[t]
            cuts = {cut[0]: cut for cut in (_count(*cover), *_roundings(*cover))}
            rows = np.flatnonzero(idle[t])[:2]
            for row, violation in zip(rows, sorted(cuts)[::-1], strict=False):
                if violation > _LEAST_VIOLATION:
                    _, found.weights[t, row], found.limits[t, row] = cuts[violation]
        return found


def _count(capacity: Floats, required: float, opened: Floats) -> _Cut:
    """No fewer sites will do than of the largest."""
    fewest = float(np.count_nonzero(np.sort(capacity)[::-1].cumsum() < required) + 1)
    weights = (capacity > 0).astype(float)
    return fewest - float(weights @ opened), weights, fewest


def _roundings(capacity: Floats, required: float, opened: Floats) -> list[_Cut]:
    """Mixed-integer roundings of capacity x open >= required, the best per set of complements."""
    divisors = np.unique(capacity[(opened > 0.02) & (capacity > 0)])[::-1][:_MOST_DIVISORS, None]
    if not len(divisors):
        return []
    flipped = opened > _COMPLEMENTED_ABOVE  # The axes are the set, the divisor and the site.
    signs = np.where(flipped, -1.0, 1.0)
    ratio = signs * capacity / divisors
    target = (required - (capacity * flipped).sum(axis=2, keepdims=True)) / divisors
    rest = target - np.floor(target)
    weights = signs * (
        np.floor(ratio) + np.minimum(1, (ratio - np.floor(ratio)) / rest.clip(min=_LEAST_REST))
    )
    limits = np.ceil(target[:, :, 0]) + (weights * flipped).sum(axis=2)
    scale = weights.max(axis=2).clip(min=1e-9)
    violation = np.where(rest[:, :, 0] > _LEAST_REST, (limits - weights @ opened) / scale, 0.0)
    return [
        (float(violation[best]), weights[best] / scale[best], float(limits[best] / scale[best]))
        for best in enumerate(violation.argmax(axis=1).tolist())
    ]
