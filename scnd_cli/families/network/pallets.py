"""A random country of towns, for the generators that imitate Ashtab's private case data."""

import numpy as np
from pydantic import Field

from scnd_cli.core.errors import bad_input, show
from scnd_cli.core.options import Options, Seed
from scnd_cli.core.tables import Floats, Rows
from scnd_cli.families.network.generating import Amount, Count, Range, Size, place_rows

# The thesis's curves a q^b, as (a, b).
OPERATING, BUILDING = (256.03, 0.7706), (519.18, 0.5978)


class CountryOptions(Options):
    """The options that the pallet generators share."""

    suppliers: int = Field(47, ge=0, le=100_000)
    towns: Count = Field(40, description="round which the places scatter")
    spread: Amount = Field(60, description="standard deviation of that scatter, in km")
    width: Size = Field(4500, description="of the strip, in km")
    height: Size = Field(1200, description="of the strip, in km")
    setup_cost: Amount = Field(50_000, description="of any site")
    supplier_rate: Range = Field((0.04, 0.08), description="per pallet and km")
    outbound_rate: Amount = Field(0.15, description="per pallet and km")
    seed: Seed = 1


class Country:
    """A strip of land with towns of uneven size, round which places are scattered."""

    def __init__(self, options: CountryOptions) -> None:
        self.random = np.random.RandomState(options.seed)
        self._options = options
        self._extent = np.array([options.width, options.height])
        self._towns = self.random.uniform(size=(options.towns, 2)) * self._extent
        self._sizes = self.random.lognormal(sigma=1.0, size=options.towns)

    def scatter(self, count: int) -> Floats:
        town = self.random.choice(len(self._towns), count, p=self._sizes / self._sizes.sum())
        points = self._towns[town] + self.random.normal(scale=self._options.spread, size=(count, 2))
        return np.clip(points, 0, self._extent).round(1)  # type: ignore[no-any-return]

    def demands(self, count: int, total: float) -> Floats:
        """Lognormal, in hundredths that add up exactly."""
        spare = round(total * 100) - count
        if spare < 0:
            fix = "Give at least 0.01 per customer."
            raise bad_input(f"{show(total)} is too small", fix, "total_demand")
        weights = np.cumsum(self.random.lognormal(sigma=0.8, size=count))
        hundredths: Floats = 1 + np.diff(np.round(weights / weights[-1] * spare), prepend=0)
        return hundredths / 100

    def suppliers(self) -> Rows | None:
        count = self._options.suppliers
        if not count:
            return None
        points = self.scatter(count)
        weights = self.random.uniform(0.5, 1.5, size=count)
        rate = self.random.uniform(*self._options.supplier_rate, size=count)
        return place_rows("S", points, share=(weights / weights.sum()).round(5), rate=rate.round(4))
