"""The instances of Emirhüseyinoğlu (2017), section 5.1."""

from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from scnd_cli.core.errors import bad_input
from scnd_cli.core.input_limits import GENERATED_ROWS, PAIRS
from scnd_cli.core.options import Options, Seed
from scnd_cli.core.problem import Generator
from scnd_cli.core.tables import Floats, Table, Text
from scnd_cli.families.network.generating import Amount, Count, Range, Size, place_rows

_Fraction = Annotated[float, Field(ge=0, le=1)]
_MOST_DRAWS = 100


class BassOptions(Options):
    """The options of the generator `bass`."""

    customers: Count = 1000
    sites: Count = 100
    suppliers: Count = 100
    periods: int = Field(8, ge=1, le=100)
    transport_scale: Amount = Field(1, description="of both rates: 1, 2 or 3 in the thesis")
    fixed_cost_scale: Amount = Field(1, description="of opening and operating costs, likewise")
    capacity_ratio: Size = Field(6, description="of all capacity to the mean period's demand")
    demand: Literal["growth", "diffusion"] = Field("growth", description="growth or diffusion")
    first_demand: Range = Field((200, 600), description="growth: a customer's in period 1")
    growth: Range = Field((0.8, 1.6), description="growth: its factor from period to period")
    innovation: float = Field(0.03, gt=0, le=1, description="diffusion: Bass's p")
    imitation: float = Field(0.38, ge=0, le=10, description="diffusion: Bass's q")
    market_size: Range = Field((5000, 15000), description="diffusion: a customer's, for all time")
    noise: _Fraction = Field(0.1, description="diffusion: each demand varies by up to this share")
    side: Size = Field(500, description="of the square")
    steps: int = Field(4, ge=1, le=20, description="of each supplier's prices")
    first_price: Range = (190, 210)
    discount: tuple[_Fraction, _Fraction] = Field((0.05, 0.1), description="on the price before")
    first_break: Range = Field((0.06, 0.12), description="of the mean period's demand")
    break_growth: Range = Field((0.4, 0.6), description="of a break over the one before")
    opening_factor: Amount = Field(80_000, description="R, times the root of a site's capacity")
    operating_share: Range = Field((1 / 6, 1 / 3), description="of the opening cost, per period")
    seed: Seed = 1


def _draw_demand(random: np.random.RandomState, options: BassOptions) -> Floats:
    """By period and customer."""
    shape = options.periods, options.customers
    if options.demand == "growth":
        first = random.uniform(*options.first_demand, (1, shape[1]))
        factors = random.uniform(*options.growth, (shape[0] - 1, shape[1]))
        return np.asarray(np.vstack([first, factors]).cumprod(axis=0).round(), dtype=float)
    p, q = options.innovation, options.imitation
    decay = np.exp(-(p + q) * np.arange(options.periods + 1))
    adopting = np.diff((1 - decay) / (1 + q / p * decay))
    market = random.uniform(*options.market_size, options.customers)
    noise = random.uniform(1 - options.noise, 1 + options.noise, shape)
    return (np.outer(adopting, market) * noise).round()


def _demand_and_capacity(
    random: np.random.RandomState, options: BassOptions
) -> tuple[Floats, Floats]:
    """The total capacity follows from demand, so both are redrawn if it misses the peak."""
    for _ in range(_MOST_DRAWS):
        demand, weights = _draw_demand(random, options), random.uniform(0, 1, options.sites)
        totals = demand.sum(axis=1)
        capacity = (weights / weights.sum() * options.capacity_ratio * totals.mean()).round()
        if capacity.sum() >= totals.max():
            return demand, capacity
    problem = f"{options.capacity_ratio:g} times the mean demand never covers the peak"
    fix = f"Give more than {totals.max() / totals.mean():.3g}."
    raise bad_input(problem, fix, "capacity_ratio")


def _prices(
    random: np.random.RandomState, options: BassOptions, demand: float
) -> dict[str, Floats]:
    count, later = options.suppliers, options.steps - 1
    first = random.uniform(*options.first_price, (count, 1))
    factors = np.hstack([first, 1 - random.uniform(*options.discount, (count, later))])
    first = demand * random.uniform(*options.first_break, (count, 1))
    breaks = np.hstack(
        [first, 1 + random.uniform(*options.break_growth, (count, max(0, later - 1)))]
    )
    starts = np.hstack([np.zeros((count, 1)), np.cumprod(breaks, axis=1)[:, :later]]).round()
    for step in range(1, options.steps):  # Rounding must not make two steps of a tiny market one.
        starts[:, step] = np.maximum(starts[:, step], starts[:, step - 1] + 1)
    prices = np.cumprod(factors, axis=1).round(2)
    return {"from_quantity": starts.ravel(), "unit_price": prices.ravel()}


def _repeated_ids(prefix: str, count: int, times: int) -> Text:
    ids = tuple(f"{prefix}{number + 1}" for number in range(count))
    return Text(ids, np.repeat(np.arange(count), times))


def _check_size(options: BassOptions) -> None:
    steps = {"suppliers": options.suppliers, "steps": options.steps}
    PAIRS.check_product(sites=options.sites, **steps, periods=options.periods)
    GENERATED_ROWS.check_product(customers=options.customers, periods=options.periods)
    GENERATED_ROWS.check_product(**steps)


def generate(options: BassOptions) -> dict[str, Any]:
    _check_size(options)
    random = np.random.RandomState(options.seed)  # numpy never changes its streams.
    # Suppliers come last, so that their number changes nothing else.
    points = [
        random.uniform(0, options.side, (n, 2)).round(2) for n in (options.customers, options.sites)
    ]
    demand, capacity = _demand_and_capacity(random, options)
    opening = (options.opening_factor * np.sqrt(capacity)).round()
    operating = (opening * random.uniform(*options.operating_share, options.sites)).round()
    costs = {"fixed_cost": opening, "operating_cost": operating}
    scaled = {name: (options.fixed_cost_scale * cost).round(6) for name, cost in costs.items()}
    suppliers = random.uniform(0, options.side, (options.suppliers, 2)).round(2)
    prices = _prices(random, options, float(demand.sum(axis=1).mean()))
    return {
        "problem": "quantity-discount",
        "parameters": dict.fromkeys(("outbound_rate", "inbound_rate"), options.transport_scale),
        "customers": place_rows("C", points[0]),
        "sites": place_rows("D", points[1], capacity=capacity, **scaled),
        "suppliers": place_rows("S", suppliers),
        "demand": Table(
            {
                "customer": _repeated_ids("C", options.customers, options.periods),
                "period": np.tile(np.arange(1.0, options.periods + 1), options.customers),
                "demand": demand.T.ravel(),
            }
        ),
        "prices": Table(
            {"supplier": _repeated_ids("S", options.suppliers, options.steps), **prices}
        ),
    }


GENERATOR = Generator("A growing market on a square, with stepped prices", BassOptions, generate)
