"""A site's concave cost as straight pieces between breakpoints.

Between its ends a secant lies under the curve, and beyond them above it. So a site that may choose
any piece that holds its load pays at most the true cost, and a bound on the pieces is a true bound.
"""

from dataclasses import dataclass, replace
from typing import Annotated, Literal

import numpy as np
from pydantic import AfterValidator, Field

from scnd_cli.core.problem import Solution
from scnd_cli.core.tables import Floats, Ints
from scnd_cli.families.location.design import Design
from scnd_cli.families.location.solutions import read_service, write_service
from scnd_cli.families.network.levels import Levels
from scnd_cli.problems.economies_of_scale.instance import ScaleNetwork

_EVEN_PIECES = 5


def _increasing(points: str | tuple[float, ...]) -> str | tuple[float, ...]:
    if points != "even" and not (len(points) and (np.diff([0, *points]) > 0).all()):
        raise ValueError("Give rising numbers above 0, or 'even'")
    return points


Breakpoints = Annotated[
    tuple[float, ...] | Literal["even"],
    AfterValidator(_increasing),
    Field(description="the ends of the pieces, or even"),
]
THESIS_BREAKPOINTS = (750, 1650, 2900, 5000, 10_000)


def curve(network: ScaleNetwork, load: Floats) -> Floats:
    return np.sum([a * load**b for a, b in network.curves.values()], axis=0)  # type: ignore[no-any-return]


def given_breakpoints(
    network: ScaleNetwork, points: str | tuple[float, ...], largest_loads: Floats | None = None
) -> list[Floats]:
    """Cut or extended to end at the most that each site can ship, by default its capacity.

    Pieces beyond that shrink to a point, so that the model keeps the size that the thesis prints.
    """
    found = []
    largest_loads = network.capacity if largest_loads is None else largest_loads
    for capacity, most in zip(network.levels.capacity, largest_loads, strict=True):
        span = capacity if np.isfinite(capacity) else most
        ends = (
            np.linspace(0, span, _EVEN_PIECES + 1) if points == "even" else np.array([0, *points])
        )
        found.append(np.append(ends[:-1].clip(max=most), most))
    return found


@dataclass(frozen=True)
class Secants:
    """The straight pieces of all sites' cost curves, as levels."""

    network: ScaleNetwork
    levels: Levels  # A row per piece: its end as the capacity, its intercept in the fixed cost.
    start: Floats

    @classmethod
    def of(cls, network: ScaleNetwork, breakpoints: list[Floats]) -> "Secants":
        """Each site's breakpoints run from 0 to the most that it can ship."""
        owner = np.repeat(np.arange(len(breakpoints)), [len(points) - 1 for points in breakpoints])
        start = np.concatenate([points[:-1] for points in breakpoints])
        end = np.concatenate([points[1:] for points in breakpoints])
        slope = (curve(network, end) - curve(network, start)) / np.where(
            end > start, end - start, 1
        )
        intercept = np.maximum(0.0, curve(network, start) - slope * start)
        levels = Levels(
            owner=owner,
            name=[None] * len(owner),
            capacity=end,
            fixed_cost=network.levels.fixed_cost[owner] + intercept,
            unit_cost=slope,
        )
        return cls(network, levels, start)

    def pieces_for(self, sites: Ints, load: Floats) -> Ints:
        """For each of these sites, the first piece that holds its load."""
        spans = (self.levels.of(site) for site in sites.tolist())
        pieces = [
            own.start + np.searchsorted(self.levels.capacity[own[:-1]], load[site])
            for site, own in zip(sites, spans, strict=True)
        ]
        return np.array(pieces, dtype=np.int64)

    def write(self, design: Design) -> Solution:
        """From a design whose levels are pieces."""
        return write_service(self.network, replace(design, levels=self.levels.owner[design.levels]))

    def read(self, solution: Solution) -> Design:
        design = read_service(self.network, solution)
        load = design.load(self.network.demand, len(self.network.sites))
        return replace(design, levels=self.pieces_for(design.levels, load))
