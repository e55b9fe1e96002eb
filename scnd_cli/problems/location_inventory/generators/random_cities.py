"""The recipe of Balcik (2003) on random cities. The map and the populations are assumed."""

from typing import Any

import numpy as np
from pydantic import Field, field_validator

from scnd_cli.core.options import Seed
from scnd_cli.core.problem import Generator
from scnd_cli.families.network.generating import Amount, Count, Size, place_rows
from scnd_cli.problems.location_inventory.recipe import (
    FIXED_COST_BANDS,
    Cities,
    RecipeOptions,
    build,
    nearest_whole,
)


class RandomCitiesOptions(RecipeOptions):
    """The options of the generator `random-cities`."""

    cities: Count = 500
    items: int = Field(4, ge=1, le=1000, description="beyond 4, they repeat the thesis's figures")
    width: Size = Field(1800, description="of the map, in km")
    height: Size = 700
    population: Size = Field(450_000, description="the median")
    population_spread: float = Field(0.9, ge=0, le=3, description="the sd of its logarithm")
    item_spread: float = Field(
        0, ge=0, le=3, description="the same, of a further factor on each city's demand for an item"
    )
    bands: tuple[Amount, Amount, Amount] = Field(
        (18, 60, 3), description="the odds of a low, a middle and a high fixed cost"
    )
    seed: Seed = 1

    @field_validator("bands")
    @classmethod
    def _some_band(cls, bands: tuple[float, ...]) -> tuple[float, ...]:
        if not any(bands):
            raise ValueError("Give some band odds above 0")
        return bands


def generate(options: RandomCitiesOptions) -> dict[str, Any]:
    random = np.random.RandomState(options.seed)  # numpy never changes its streams.
    count, corner = options.cities, np.array([options.width, options.height])
    points = (corner * random.uniform(size=(count, 2))).round(1)
    supplier = int(np.hypot(*(points - corner / 2).T).argmin())
    population = options.population * random.lognormal(0, options.population_spread, count)
    band = random.choice(3, count, p=np.array(options.bands) / sum(options.bands))
    low, high = np.array(list(FIXED_COST_BANDS.values()))[band].T
    by_item = count, options.items
    cities = Cities(
        places=place_rows("C", points),
        supplier=supplier,
        supplier_distance=np.hypot(*(points - points[supplier]).T),
        fixed_cost=nearest_whole(random.uniform(low, high, count)),
        major_draw=random.uniform(size=count),
        minor_draw=random.uniform(size=by_item),
        buyers=(population[:, None] * random.lognormal(0, options.item_spread, by_item)).round(),
    )
    return build(cities, options)


GENERATOR = Generator("The 81-city recipe on any number of cities", RandomCitiesOptions, generate)
