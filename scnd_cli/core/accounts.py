"""Accounts: a solution's cost, divided among its flows, its sites and its customers."""

from dataclasses import dataclass, field
from typing import NamedTuple


class SiteCost(NamedTuple):
    """One cost that arises at a site."""

    site: str
    part: str  # As the checker names it.
    cost: float
    product: str | None = None  # None if all that the site ships shares it.


@dataclass(frozen=True)
class Accounts:
    """Each cost is counted as in the objective, so with any discount and probability."""

    flows: dict[str, list[float]]  # By table and row.
    sites: list[SiteCost]
    customers: dict[str, float] = field(default_factory=dict)  # Beside their flows' costs.
