"""A look-alike of the private case data of Ashtab (2016), chapter 3.

The counts, the levels and the cost curves (chapter 6) are the thesis's. The rest is assumed.
"""

from typing import Any

from pydantic import Field

from scnd_cli.core.input_limits import GENERATED_ROWS, PAIRS
from scnd_cli.core.problem import Generator
from scnd_cli.core.tables import Rows
from scnd_cli.families.network.generating import Count, Range, Size, place_rows
from scnd_cli.families.network.pallets import BUILDING, OPERATING, Country, CountryOptions


class PalletOptions(CountryOptions):
    """The options of the generator `pallet-levels`."""

    customers: Count = 2976
    sites: Count = 83
    zones: Count = Field(133, description="postal zones; at most one per customer")
    total_demand: Size = Field(19_000, description="pallets a week")
    levels: tuple[Size, ...] = Field((500, 2000, 4000, 5000, 10_000), min_length=1)
    land_share: Range = Field((0.1, 0.5), description="of the building cost")


def _customers(country: Country, options: PalletOptions) -> Rows:
    """A zone surrounds one of the first customers."""
    from scipy.spatial import KDTree

    points = country.scatter(options.customers)
    demand = country.demands(options.customers, options.total_demand)
    zone = KDTree(points[: options.zones]).query(points)[1]
    return place_rows("C", points, demand=demand, zone=[f"Z{z + 1}" for z in zone])


def _levels(country: Country, options: PalletOptions) -> Rows:
    """A level is priced as a full site on the thesis's curves."""
    land = country.random.uniform(*options.land_share, size=options.sites).tolist()
    (a, b), (g, d) = OPERATING, BUILDING
    return [
        {
            "site": f"D{site + 1}",
            "level": level + 1,
            "capacity": capacity,
            "fixed_cost": round(options.setup_cost + (1 + land[site]) * g * capacity**d),
            "unit_cost": round(a * capacity**b / capacity, 2),
        }
        for site in range(options.sites)
        for level, capacity in enumerate(options.levels)
    ]


def _check_size(options: PalletOptions) -> None:
    levels = {"sites": options.sites, "levels": len(options.levels)}
    PAIRS.check_product(**levels, customers=options.customers)
    PAIRS.check_product(**levels, suppliers=options.suppliers)
    GENERATED_ROWS.check_product(**levels)


def generate(options: PalletOptions) -> dict[str, Any]:
    _check_size(options)
    country = Country(options)
    return {
        "problem": "facility-location",
        "parameters": {"outbound_rate": options.outbound_rate},
        "customers": _customers(country, options),
        "sites": place_rows("D", country.scatter(options.sites)),
        "levels": _levels(country, options),
        "suppliers": country.suppliers(),
    }


GENERATOR = Generator("A look-alike of the case in Ashtab's chapter 3", PalletOptions, generate)
