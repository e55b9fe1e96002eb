"""Look-alikes of the single-source instances of Yang, Chu and Chen (2012).

The recipe is the one that is known after Cornuéjols. The docs say which parts are assumed.
"""

from typing import Any

import numpy as np
from pydantic import Field

from scnd_cli.core.input_limits import GENERATED_ROWS
from scnd_cli.core.options import Options, Seed
from scnd_cli.core.problem import Generator
from scnd_cli.families.network.generating import Amount, Count, place_rows


class YangOptions(Options):
    """The options of the generator `yang`."""

    customers: Count = 200
    sites: Count = 30
    capacity_ratio: float = Field(1.8, ge=1, le=1e6, description="of all capacity to all demand")
    outbound_rate: Amount = Field(10, description="per unit, along one side of the square")
    seed: Seed = 1


def generate(options: YangOptions) -> dict[str, Any]:
    GENERATED_ROWS.check_product(sites=options.sites, customers=options.customers)
    random, count = np.random.RandomState(options.seed), options.sites
    customers = random.uniform(size=(options.customers, 2)).round(6)
    sites = random.uniform(size=(count, 2)).round(6)
    demand, weights = random.randint(5, 36, options.customers), random.uniform(10, 160, count)
    capacity = np.ceil(weights / weights.sum() * options.capacity_ratio * demand.sum())
    fixed = random.uniform(0, 90, count) + random.uniform(100, 110, count) * np.sqrt(capacity)
    distance = np.sqrt(np.square(sites[:, None] - customers).sum(axis=2))
    per_unit = (options.outbound_rate * distance * demand).round() / demand
    return {
        "problem": "facility-location",
        "parameters": {"single_source": True},
        "customers": place_rows("C", customers, demand=demand),
        "sites": place_rows("D", sites, capacity=capacity, fixed_cost=fixed.round()),
        "outbound": [
            {"site": f"D{site}", "customer": f"C{customer}", "cost": cost}
            for site, costs in enumerate(per_unit.tolist(), start=1)
            for customer, cost in enumerate(costs, start=1)
        ],
    }


GENERATOR = Generator("Single sourcing under tight capacities, after Yang", YangOptions, generate)
