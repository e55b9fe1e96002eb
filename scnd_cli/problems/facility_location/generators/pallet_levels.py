"""A look-alike of the private case data of Ashtab (2016), chapter 3.

The counts, the levels and the cost curves (chapter 6) are the thesis's. The rest is assumed.
"""

from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from scnd_cli.core.options import Options, Seed
from scnd_cli.core.problem import Generator
from scnd_cli.core.tables import Floats, Rows

_Amount = Annotated[float, Field(ge=0, le=1e9)]
_Size = Annotated[float, Field(gt=0, le=1e9)]
_Count = Annotated[int, Field(ge=1, le=1_000_000)]


class PalletOptions(Options):
    customers: _Count = 2976
    sites: _Count = 83
    suppliers: int = Field(47, ge=0, le=100_000)
    zones: _Count = Field(133, description="postal zones; at most one per customer")
    towns: _Count = Field(40, description="round which the places scatter")
    spread: _Amount = Field(60, description="standard deviation of that scatter, in km")
    width: _Size = Field(4500, description="of the strip, in km")
    height: _Size = Field(1200, description="of the strip, in km")
    total_demand: _Size = Field(19_000, description="pallets a week")
    levels: tuple[_Size, ...] = Field((500, 2000, 4000, 5000, 10_000), min_length=1)
    setup_cost: _Amount = Field(50_000, description="of any site")
    land_share: tuple[_Amount, _Amount] = Field((0.1, 0.5), description="of the building cost")
    supplier_rate: tuple[_Amount, _Amount] = Field((0.04, 0.08), description="per pallet and km")
    outbound_rate: _Amount = Field(0.15, description="per pallet and km")
    seed: Seed = 1

    @model_validator(mode="after")
    def _demand_goes_round(self) -> Self:
        if self.total_demand < 0.01 * self.customers:
            raise ValueError("Give a total_demand of at least 0.01 per customer")
        return self


class _Country:
    """Towns of uneven size. RandomState is used because numpy never changes its streams."""

    def __init__(self, options: PalletOptions) -> None:
        self.random = np.random.RandomState(options.seed)
        self._extent = np.array([options.width, options.height])
        self._towns = self.random.uniform(size=(options.towns, 2)) * self._extent
        self._sizes = self.random.lognormal(sigma=1.0, size=options.towns)
        self._spread = options.spread

    def scatter(self, count: int) -> Floats:
        town = self.random.choice(len(self._towns), count, p=self._sizes / self._sizes.sum())
        points = self._towns[town] + self.random.normal(scale=self._spread, size=(count, 2))
        return np.clip(points, 0, self._extent).round(1)  # type: ignore[no-any-return]


def _places(prefix: str, points: Floats, **columns: Any) -> Rows:
    cells = {"x": points[:, 0], "y": points[:, 1], **columns}
    values = zip(*(np.asarray(column).tolist() for column in cells.values()), strict=True)
    return [
        {"id": f"{prefix}{number}", **dict(zip(cells, row, strict=True))}
        for number, row in enumerate(values, start=1)
    ]


def _customers(country: _Country, options: PalletOptions) -> Rows:
    """Lognormal demands, in hundredths that add up exactly. A zone surrounds one customer."""
    from scipy.spatial import KDTree

    points = country.scatter(options.customers)
    weights = np.cumsum(country.random.lognormal(sigma=0.8, size=options.customers))
    spare = round(options.total_demand * 100) - options.customers
    hundredths = 1 + np.diff(np.round(weights / weights[-1] * spare), prepend=0)
    zone = KDTree(points[: options.zones]).query(points)[1]
    return _places("C", points, demand=hundredths / 100, zone=[f"Z{z + 1}" for z in zone])


def _levels(country: _Country, options: PalletOptions) -> Rows:
    """A level is priced as a full site on the curves 519.18 q^0.5978 and 256.03 q^0.7706."""
    land = country.random.uniform(*options.land_share, size=options.sites).tolist()
    return [
        {
            "site": f"D{site + 1}",
            "level": level + 1,
            "capacity": capacity,
            "fixed_cost": round(options.setup_cost + (1 + land[site]) * 519.18 * capacity**0.5978),
            "unit_cost": round(256.03 * capacity**0.7706 / capacity, 2),
        }
        for site in range(options.sites)
        for level, capacity in enumerate(options.levels)
    ]


def _suppliers(country: _Country, options: PalletOptions) -> Rows:
    points = country.scatter(options.suppliers)
    weights = country.random.uniform(0.5, 1.5, size=options.suppliers)
    rate = country.random.uniform(*options.supplier_rate, size=options.suppliers)
    return _places("S", points, share=(weights / weights.sum()).round(5), rate=rate.round(4))


def generate(options: PalletOptions) -> dict[str, Any]:
    country = _Country(options)
    return {
        "problem": "facility-location",
        "parameters": {"outbound_rate": options.outbound_rate},
        "customers": _customers(country, options),
        "sites": _places("D", country.scatter(options.sites)),
        "levels": _levels(country, options),
        "suppliers": _suppliers(country, options),
    }


GENERATOR = Generator("A look-alike of the case in Ashtab's chapter 3", PalletOptions, generate)
