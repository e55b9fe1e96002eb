"""A look-alike of the private test problems of Ashtab (2016), chapter 6.

The sizes, the total demands and the costs of a site are the thesis's. The rest is assumed.
"""

from typing import Any

import numpy as np
from pydantic import Field

from scnd_cli.core.errors import bad_input, show
from scnd_cli.core.input_limits import PAIRS
from scnd_cli.core.problem import Generator
from scnd_cli.core.tables import Floats
from scnd_cli.families.network.generating import Count, Size, place_rows
from scnd_cli.families.network.pallets import BUILDING, OPERATING, Country, CountryOptions

# Total demand, customers and sites: of the merged case of chapter 3, then of Table 16's examples.
_SIZES = (
    (19_000, 133, 83),
    (1107, 11, 10),
    (1663, 10, 5),
    (725, 8, 5),
    (592, 9, 3),
    (523, 6, 3),
    (19_924, 18, 14),
    (16_726, 15, 12),
    (27_019, 10, 7),
    (29_362, 8, 5),
)
_MOST_DRAWS = 1000


class ConcaveOptions(CountryOptions):
    """The options of the generator `pallet-concave`."""

    example: int | None = Field(None, ge=1, le=9, description="take the sizes from Table 16")
    customers: Count | None = Field(None, description="by default the example's, or 133")
    sites: Count | None = Field(None, description="by default the example's, or 83")
    total_demand: Size | None = Field(None, description="by default the example's, or 19,000")
    capacity: Size = Field(10_000, description="of every site")


def _fits(demand: Floats, sites: int, capacity: float) -> bool:
    """Whether it works to give each customer, the largest first, to the emptiest site."""
    load = np.zeros(sites)
    for amount in np.sort(demand)[::-1]:
        load[load.argmin()] += amount
    return bool(load.max() <= capacity)


def _demands(country: Country, total: float, customers: int, sites: int, capacity: float) -> Floats:
    """Redrawn until single sourcing is possible, unless the totals rule that out."""
    for _ in range(_MOST_DRAWS):
        demand = country.demands(customers, total)
        if total > min(sites, customers) * capacity or _fits(demand, sites, capacity):
            return demand
    problem = f"no draw of a total demand of {show(total)} fits into the sites"
    raise bad_input(problem, "Give more sites, more capacity or less demand.", "total_demand")


def generate(options: ConcaveOptions) -> dict[str, Any]:
    total, customers, sites = _SIZES[options.example or 0]
    customers, sites = options.customers or customers, options.sites or sites
    PAIRS.check_product(sites=sites, customers=customers)
    country = Country(options)
    demand = _demands(country, options.total_demand or total, customers, sites, options.capacity)
    building = {"fixed_cost": [options.setup_cost] * sites, "capacity": [options.capacity] * sites}
    return {
        "problem": "economies-of-scale",
        "parameters": {
            "outbound_rate": options.outbound_rate,
            "operating_coefficient": OPERATING[0],
            "operating_exponent": OPERATING[1],
            "building_coefficient": BUILDING[0],
            "building_exponent": BUILDING[1],
        },
        "customers": place_rows("C", country.scatter(customers), demand=demand),
        "sites": place_rows("D", country.scatter(sites), **building),
        "suppliers": country.suppliers(),
    }


GENERATOR = Generator(
    "A look-alike of the examples in Ashtab's chapter 6", ConcaveOptions, generate
)
