"""The random instances of Azad and Ameli (2008), section 4.

The paper gives no inbound rates or breakpoints, so those are assumed.
"""

from itertools import pairwise
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from scnd_cli.core.errors import bad_input, show
from scnd_cli.core.input_limits import GENERATED_ROWS, PAIRS
from scnd_cli.core.options import Options, Seed
from scnd_cli.core.problem import Generator
from scnd_cli.core.tables import Floats, Rows
from scnd_cli.families.network.generating import Amount, Count, Range, Size

_Integer = Annotated[int, Field(ge=0, le=1_000_000_000)]
_MOST_REDRAWS = 1000


class AzadOptions(Options):
    """The options of the generator `azad`."""

    customers: Count = 40
    sites: Count = 12
    suppliers: Count = 5
    demand: tuple[_Integer, _Integer] = (200, 800)
    due: tuple[_Integer, _Integer] = (1, 6)
    time: tuple[_Integer, _Integer] = (1, 15)
    outbound_cost: Range = (2, 4)
    delay_penalty: Amount = Field(2, description="the paper's S")
    site_spread: Range = Field((0.8, 1.2), description="of base capacity to demand per site")
    site_cost: Range = Field((4500, 5500), description="a site's base cost")
    level_capacities: tuple[Size, ...] = Field((1, 1.5, 2, 2.5), min_length=1)
    level_costs: tuple[Amount, ...] = (0.65, 0.9, 1.1, 1.35)
    supplier_spread: Range = Field((0.8, 1.2), description="of capacity to demand per supplier")
    inbound_cost: Range = Field((2, 4), description="a lane's rate before discounts")
    step_starts: tuple[Amount, ...] = Field(
        (0, 0.5, 1, 1.5), min_length=1, description="in multiples of demand per site"
    )
    step_rates: tuple[Amount, ...] = Field((1, 0.9, 0.8, 0.7), description="of the lane's rate")
    seed: Seed = 1

    @model_validator(mode="after")
    def _lists_agree(self) -> Self:
        if len(self.level_costs) != len(self.level_capacities):
            raise ValueError("Give as many level_costs as level_capacities")
        if len(self.step_rates) != len(self.step_starts):
            raise ValueError("Give as many step_rates as step_starts")
        if self.step_starts[0] != 0 or any(a >= b for a, b in pairwise(self.step_starts)):
            raise ValueError("Give step_starts that rise from 0")
        if any(a < b for a, b in pairwise(self.step_rates)):
            raise ValueError("Give step_rates that never rise")
        for name in ("demand", "due", "time"):
            if getattr(self, name)[0] > getattr(self, name)[1]:
                raise ValueError(f"Give {name} as [least, most]")
        return self


def _draw_integers(random: np.random.RandomState, span: tuple[int, int], *shape: int) -> Any:
    return random.randint(span[0], span[1] + 1, shape, dtype=np.int64).tolist()


def _levels(random: np.random.RandomState, options: AzadOptions, demand: int) -> Rows:
    capacities = random.uniform(*options.site_spread, options.sites) * demand / options.sites
    costs = random.uniform(*options.site_cost, options.sites)
    steps = list(zip(options.level_capacities, options.level_costs, strict=True))
    return [
        {
            "site": f"D{j + 1}",
            "level": level,
            "capacity": round(size * int(capacities[j]), 6),
            "fixed_cost": int(price * costs[j]),
        }
        for j in range(options.sites)
        for level, (size, price) in enumerate(steps, start=1)
    ]


def _supply(random: np.random.RandomState, options: AzadOptions, demand: int) -> Floats:
    """The paper's capacities fall short of demand about half the time, so they are redrawn."""
    for _ in range(_MOST_REDRAWS):
        spread = random.uniform(*options.supplier_spread, options.suppliers)
        supply = np.floor(spread * demand / options.suppliers)
        if supply.sum() >= demand:
            return supply
    raise bad_input(
        f"{show(list(options.supplier_spread))} gave too little capacity in {_MOST_REDRAWS} draws",
        "Give a range whose middle is about 1 or more.",
        "supplier_spread",
    )


def _outbound(random: np.random.RandomState, options: AzadOptions) -> Rows:
    shape = options.sites, options.customers
    cost = random.uniform(*options.outbound_cost, shape).round(2).tolist()
    time = _draw_integers(random, options.time, *shape)
    return [
        {"site": f"D{j + 1}", "customer": f"C{k + 1}", "cost": cost[j][k], "time": time[j][k]}
        for j, k in np.ndindex(shape)
    ]


def _inbound(random: np.random.RandomState, options: AzadOptions, demand: int) -> Rows:
    base = random.uniform(*options.inbound_cost, (options.suppliers, options.sites)).round(2)
    starts = (round(start * demand / options.sites) for start in options.step_starts)
    steps = dict(zip(starts, options.step_rates, strict=True))  # Rounding may merge two.
    return [
        {
            "supplier": f"S{i + 1}",
            "site": f"D{j + 1}",
            "from_quantity": start,
            "cost": round(float(rate) * factor, 2),
        }
        for (i, j), rate in np.ndenumerate(base)
        for start, factor in steps.items()
    ]


def _check_size(options: AzadOptions) -> None:
    sites, levels = options.sites, len(options.level_capacities)
    PAIRS.check_product(sites=sites, levels=levels, customers=options.customers)
    PAIRS.check_product(sites=sites, levels=levels, suppliers=options.suppliers)
    GENERATED_ROWS.check_product(sites=sites, levels=levels)
    GENERATED_ROWS.check_product(sites=sites, customers=options.customers)
    GENERATED_ROWS.check_product(
        sites=sites, suppliers=options.suppliers, steps=len(options.step_starts)
    )


def generate(options: AzadOptions) -> dict[str, Any]:
    _check_size(options)
    random = np.random.RandomState(options.seed)  # numpy never changes its streams.
    demand = _draw_integers(random, options.demand, options.customers)
    due = _draw_integers(random, options.due, options.customers)
    return {
        "problem": "delivery-delay",
        "parameters": {"delay_penalty": options.delay_penalty},
        "customers": [
            {"id": f"C{k + 1}", "demand": demand[k], "due": due[k]} for k in range(len(demand))
        ],
        "sites": [{"id": f"D{j + 1}"} for j in range(options.sites)],
        "levels": _levels(random, options, sum(demand)),
        "outbound": _outbound(random, options),
        "inbound": _inbound(random, options, sum(demand)),
        "suppliers": [
            {"id": f"S{i + 1}", "capacity": int(capacity)}
            for i, capacity in enumerate(_supply(random, options, sum(demand)))
        ],
    }


GENERATOR = Generator("Azad and Ameli's random costs, times and capacities", AzadOptions, generate)
