"""The random instances of Orman (2005), sections 4.1, 5.3 and 5.4. `unit_cost` is assumed."""

from typing import Any, Literal

import numpy as np
from pydantic import Field

from scnd_cli.core.errors import bad_input
from scnd_cli.core.options import Options, Seed
from scnd_cli.core.problem import Generator
from scnd_cli.families.network.generating import Amount, Count, Size, place_rows
from scnd_cli.families.routing.legs import check_places

# The cost of a depot, of a mile, of holding a unit and of dispatching: Tables 5.3, 5.4 and 5.7.
_STRUCTURES = {
    "low": (600, 1, 0.5, 25),
    "high": (1200, 2, 0.5, 25),
    "high-1": (1200, 2, 4, 25),
    "high-2": (1200, 2, 0.5, 50),
}


class OrmanOptions(Options):
    """The factors of the thesis's experiments."""

    customers: Count = 100
    sites: Count = 10
    cost_structure: Literal["low", "high", "high-1", "high-2"] = Field(
        "low", description="low, high (Table 5.3), high-1 or high-2 (Table 5.7)"
    )
    fixed_cost: Amount | tuple[Amount, ...] | None = Field(
        None, description="of every site or of each, in place of the structure's"
    )
    unit_cost: Amount = Field(0, description="of warehousing")
    site_capacity: Size | None = Field(None, description="limits the sum of a site's lots")
    side: Size = Field(100, description="of the square")
    demand: tuple[Amount, Amount] = Field((450, 600), description="a year; also its variance")
    service_level: float | None = Field(
        None, ge=0.5, lt=1, description="in place of the safety factor 1.96"
    )
    seed: Seed = 1


def generate(options: OrmanOptions) -> dict[str, Any]:
    check_places(customers=options.customers, sites=options.sites)
    random = np.random.RandomState(options.seed)
    customers = random.uniform(0, options.side, (options.customers, 2)).round(2)
    demand = random.uniform(*options.demand, options.customers).round()
    sites = random.uniform(0, options.side, (options.sites, 2)).round(2)
    depot, mile, holding, dispatch = _STRUCTURES[options.cost_structure]
    fixed = depot if options.fixed_cost is None else options.fixed_cost
    if isinstance(fixed, tuple) and len(fixed) != options.sites:
        problem = f"there are {len(fixed)} costs for {options.sites} sites"
        raise bad_input(problem, "Give one cost, or one for each site.", "fixed_cost")
    common = {"unit_cost": options.unit_cost, "capacity": options.site_capacity}
    level = options.service_level
    return {
        "problem": "location-routing-inventory",
        "parameters": {
            "vehicle_capacity": 150,
            "route_demand_limit": 3000,
            "distance_rate": mile,
            "dispatch_cost": dispatch,
            "order_cost": 20,
            "holding_cost": holding,
            "lead_time": round(10 / 365, 8),
            **({"safety_factor": 1.96} if level is None else {"service_level": level}),
        },
        "customers": place_rows("C", customers, demand=demand, sd=np.sqrt(demand).round(4)),
        "sites": [
            site | common
            for site in place_rows("D", sites, fixed_cost=np.full(options.sites, fixed))
        ],
    }


GENERATOR = Generator("Orman's customers and depots on a square", OrmanOptions, generate)
