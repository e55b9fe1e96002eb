"""Instances in the style of Amiri (2006), at the sizes of Ashtab (2016).

Amiri's own recipe was not available, so all but the sizes and `fixed_cost_scale` is assumed.
"""

from typing import Any, Self

import numpy as np
from pydantic import Field, model_validator

from scnd_cli.core.input_limits import GENERATED_ROWS, PAIRS
from scnd_cli.core.options import Options, Seed
from scnd_cli.core.problem import Generator
from scnd_cli.core.tables import Rows
from scnd_cli.families.network.generating import Amount, Count, Range, Size, place_rows


class AmiriOptions(Options):
    """The options of the generator `amiri`."""

    customers: Count = 500
    sites: Count = 30
    suppliers: Count = 20
    fixed_cost_scale: Amount = Field(1, description="the thesis's p")
    capacity_ratio: Size = Field(3, description="of a tier's base capacities to total demand")
    side: Size = Field(100, description="of the square")
    demand: Range = (10, 100)
    capacity_spread: Range = Field((0.8, 1.2), description="of a place's base capacity")
    site_cost: Range = Field((400, 800), description="a site's base cost")
    supplier_cost: Range = Field((600, 1200), description="a plant's base cost")
    level_capacities: tuple[Size, ...] = Field((0.5, 0.75, 1, 1.25, 1.5), min_length=1)
    level_costs: tuple[Amount, ...] = (0.6, 0.85, 1, 1.15, 1.35)
    outbound_rate: Amount = 0.2
    inbound_rate: Amount = 0.1
    seed: Seed = 1

    @model_validator(mode="after")
    def _a_cost_per_level(self) -> Self:
        if len(self.level_costs) != len(self.level_capacities):
            raise ValueError("Give as many level_costs as level_capacities")
        return self


def _levels(
    random: np.random.RandomState, options: AmiriOptions, kind: str, places: Rows, demand: float
) -> Rows:
    fair_share = options.capacity_ratio * demand / len(places)
    capacities = (fair_share * random.uniform(*options.capacity_spread, len(places))).tolist()
    cost_range = options.site_cost if kind == "site" else options.supplier_cost
    costs = random.uniform(*cost_range, len(places)).tolist()
    steps = list(zip(options.level_capacities, options.level_costs, strict=True))
    return [
        {
            kind: place["id"],
            "level": level,
            "capacity": round(capacity * size),
            "fixed_cost": round(options.fixed_cost_scale * round(cost * price), 6),
        }
        for place, capacity, cost in zip(places, capacities, costs, strict=True)
        for level, (size, price) in enumerate(steps, start=1)
    ]


def _check_size(options: AmiriOptions) -> None:
    sites, suppliers, levels = options.sites, options.suppliers, len(options.level_capacities)
    PAIRS.check_product(sites=sites, levels=levels, customers=options.customers)
    PAIRS.check_product(sites=sites, levels=levels, supplier_levels=suppliers * levels)
    GENERATED_ROWS.check_product(sites=sites, levels=levels)
    GENERATED_ROWS.check_product(suppliers=suppliers, levels=levels)


def generate(options: AmiriOptions) -> dict[str, Any]:
    _check_size(options)
    random = np.random.RandomState(options.seed)  # numpy never changes its streams.
    points = [
        random.uniform(0, options.side, (count, 2)).round(2)
        for count in (options.customers, options.sites, options.suppliers)
    ]
    demand = random.uniform(*options.demand, options.customers).round()
    sites, suppliers = place_rows("D", points[1]), place_rows("S", points[2])
    return {
        "problem": "two-stage",
        "parameters": {
            "outbound_rate": options.outbound_rate,
            "inbound_rate": options.inbound_rate,
        },
        "customers": place_rows("C", points[0], demand=demand),
        "sites": sites,
        "suppliers": suppliers,
        "levels": _levels(random, options, "site", sites, float(demand.sum())),
        "supplier_levels": _levels(random, options, "supplier", suppliers, float(demand.sum())),
    }


GENERATOR = Generator("Amiri-style plants, sites and customers on a square", AmiriOptions, generate)
