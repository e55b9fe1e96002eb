"""Look-alikes of the files of Schneider and Löffler (2019), at any size.

The ranges are read off published files: whole coordinates, demands of 11 to 20, and 1,000 a route.
"""

import math
from typing import Any

import numpy as np
from pydantic import Field

from scnd_cli.core.errors import bad_input
from scnd_cli.core.options import Options, Seed
from scnd_cli.core.problem import Generator
from scnd_cli.core.tables import Floats
from scnd_cli.families.network.generating import Amount, Count
from scnd_cli.families.routing.legs import check_places
from scnd_cli.formats.benchmarks.routing import routing_document

# The boxes that hold the customers, by their number: left, bottom, right and top, in sides.
_BOXES = (
    [(0, 0, 1, 1)],
    [(0, 0, 0.5, 0.6), (0.5, 0.5, 1, 1)],
    [(0, 0, 0.5, 0.35), (0, 0.55, 0.5, 1), (0.5, 0.25, 1, 0.75)],
)
_SPREAD = 0.2  # Of the sites' capacities and costs, to either side of their means.


class SchneiderOptions(Options):
    """The sizes, costs and capacities of an instance."""

    customers: Count = 100
    sites: Count = 10
    clusters: int = Field(1, ge=1, le=3, description="boxes of customers; 1 is the whole square")
    side: Count | None = Field(None, description="of the square; by default 6 x sqrt(customers)")
    vehicle_capacity: float = Field(70, ge=20, le=1e9, description="70 or 150 in the files")
    fixed_cost: Amount = Field(50_000, description="of a site, on average")
    sites_needed: float = Field(3, ge=0.01, description="total demand over a site's mean capacity")
    seed: Seed = 1


def _points(random: np.random.RandomState, count: int, clusters: int, side: int) -> Floats:
    boxes = side * np.array(_BOXES[clusters - 1], dtype=float)[np.arange(count) % clusters]
    return np.asarray(random.uniform(boxes[:, :2], boxes[:, 2:]).round())


def generate(options: SchneiderOptions) -> dict[str, Any]:
    check_places(customers=options.customers, sites=options.sites)
    if options.sites_needed > (1 - _SPREAD) * options.sites:
        problem = f"{options.sites} sites may not hold {options.sites_needed:g} sites' demand"
        fix = f"Give at most {(1 - _SPREAD) * options.sites:g}, or more sites."
        raise bad_input(problem, fix, "sites_needed")
    random = np.random.RandomState(options.seed)
    side = options.side or round(6 * math.sqrt(options.customers))
    customers = _points(random, options.customers, options.clusters, side)
    demand = random.randint(11, 21, options.customers)
    sites = _points(random, options.sites, 1, side)
    capacity, fixed = random.uniform(1 - _SPREAD, 1 + _SPREAD, (2, options.sites))
    capacity = 10 * np.ceil(capacity * demand.sum() / options.sites_needed / 10)
    return routing_document(
        customers=np.column_stack([customers, demand]),
        depots=np.column_stack([sites, capacity, (fixed * options.fixed_cost).round()]),
        vehicle_capacity=options.vehicle_capacity,
        route_cost=1000,
        whole_distances=True,
    )


GENERATOR = Generator("look-alikes of Schneider and Löffler's files", SchneiderOptions, generate)
