"""Facility options: the ways to build each facility. A configuration takes one of each."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.core.tolerances import CAPACITY_FACTOR


@dataclass(frozen=True, kw_only=True)
class FacilityOptions:
    """The options of a tier, by facility and option. Option 0 is 'closed'; the rest grow."""

    allowed: Bools
    capacity: Floats
    fixed: Floats
    unit: Floats
    source: Ints  # The row that an option was made from; -1 for 'closed'.
    fewest: int  # Open facilities.
    most: int

    @classmethod
    def of(
        cls,
        owner: Ints,
        *,
        capacity: Floats,
        fixed: Floats,
        unit: Floats,
        may_open: Bools,
        must_open: Bools | None = None,
        count: int | None = None,
    ) -> "FacilityOptions":
        """From a row per option; `owner` never falls from one row to the next."""
        order = np.lexsort((fixed, capacity, owner))
        option = 1 + np.arange(len(owner)) - np.searchsorted(owner, owner)
        source = np.full((len(may_open), option.max(initial=1) + 1), -1)
        source[owner, option] = order
        allowed = (source >= 0) & may_open[:, None]
        allowed[:, 0] = True if must_open is None else ~must_open
        return cls(
            allowed=allowed,
            capacity=np.append(capacity, 0.0)[source],
            fixed=np.append(fixed, 0.0)[source],
            unit=np.append(unit, 0.0)[source],
            source=source,
            fewest=count or 0,
            most=len(may_open) if count is None else count,
        )

    def widened(self, options: int) -> "FacilityOptions":
        """With further options that are not allowed, so that it can be stacked on another."""
        padding = (0, 0), (0, options - self.allowed.shape[1])
        arrays: dict[str, Any] = {
            name: np.pad(value, padding) for name, value in vars(self).items() if np.ndim(value)
        }
        return replace(self, **arrays)

    def subset(self, facilities: Ints) -> "FacilityOptions":
        """A copy for only these facilities, with the same limits on how many open."""
        arrays: dict[str, Any] = {
            name: value[facilities] for name, value in vars(self).items() if np.ndim(value)
        }
        return replace(self, **arrays)

    def rows(self, configuration: Ints) -> Ints:
        """The rows that the open options of a configuration were made from."""
        return self.source[np.flatnonzero(configuration), configuration[configuration > 0]]

    def cheapest(self, load: Floats) -> tuple[float, Ints]:
        """The least cost of options that hold these loads, or infinity; and those options."""
        fits = self.allowed & (self.capacity * CAPACITY_FACTOR >= load[:, None])
        cost = np.where(fits, self.fixed + self.unit * load[:, None], np.inf)
        configuration = cost.argmin(axis=1)
        lacking = self.fewest - np.count_nonzero(configuration)
        if lacking > 0:
            idle = np.flatnonzero(configuration == 0)
            extra = idle[np.argsort(cost[idle, 1:].min(axis=1), kind="stable")[:lacking]]
            configuration[extra] = 1 + cost[extra, 1:].argmin(axis=1)
        total = float(at(cost, configuration).sum())
        return (total if np.count_nonzero(configuration) <= self.most else np.inf), configuration


def at(values: Floats, configuration: Ints) -> Floats:
    """Each facility's value at its option in a configuration."""
    return values[np.arange(len(configuration)), configuration]


def narrow_counts(
    allowed: Bools, capacity: Floats, demand: float, fewest: int, most: int
) -> tuple[int, int]:
    """The counts of open facilities that these options leave; an empty range if there is none."""
    may_open, must_open = allowed[:, 1:].any(axis=1), ~allowed[:, 0]
    if (must_open & ~may_open).any():
        return 1, 0
    largest = (capacity * allowed).max(axis=1)
    spare = np.cumsum(np.sort(largest[may_open & ~must_open])[::-1])
    lacking = demand - largest[must_open].sum()
    needed = int(np.searchsorted(spare, lacking)) + 1 if lacking > 0 else 0
    return max(fewest, int(must_open.sum()) + needed), min(most, int(may_open.sum()))
