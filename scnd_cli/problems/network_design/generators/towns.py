"""Networks of plants, depots and customers that are clustered round towns of uneven size."""

from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from scnd_cli.core.input_limits import GENERATED_ROWS, PAIRS
from scnd_cli.core.options import Options, Seed
from scnd_cli.core.problem import Generator
from scnd_cli.core.tables import Floats, Rows, Table, Text
from scnd_cli.families.network.generating import Amount, Count, Size, place_rows

Share = Annotated[float, Field(ge=0, le=1)]

_MAP = np.array([3000.0, 1800.0])
_TOWN_RADIUS = 90.0
_REGIONS = ("west", "centre", "east")
_FIRST_YEAR, _DISCOUNT = 2027, 0.93
_ECONOMY_OF_SCALE = 0.7  # The exponent of capacity in a level's fixed cost.
_PLANT_ROOM = 2.2  # The capacity of a product's plants, as a multiple of its peak demand.


class TownsOptions(Options):
    """The options of the generator `towns`."""

    customers: Count = 100
    sites: Count = Field(20, description="depots")
    plants: int = Field(4, ge=0, le=1_000_000, description="with 0, the depots make everything")
    products: Count = 1
    periods: Count = Field(1, description="with several, demand grows by region")
    scenarios: Count = Field(1, description="with several, regions have shocks to their demand")
    levels: Count = Field(1, description="of each depot")
    needed: float = Field(0.2, gt=0, le=1, description="the share of the depots that demand fills")
    fixed_cost_scale: Amount = 1
    direct: bool = Field(False, description="plants may ship to customers")
    single_source: bool = False
    min_throughput: Share = Field(0, description="of a depot, as a share of its capacity")
    handling: bool = Field(False, description="depots have a capacity and a cost for each product")
    existing: Share = Field(0, description="the share of the depots that are open at the start")
    outages: Share = Field(0, description="the chance that a site fails in a scenario")
    unmet_cost: Amount | None = Field(None, description="with outages, it is 300 by default")
    service_share: Share = Field(0, description="of the demand, within `service_distance`")
    service_distance: Size = 500
    max_open: Count | None = Field(None, description="of the depots")
    carbon_price: Amount = 0
    carbon_cap: Amount | None = Field(None, description="per weight of the peak demand")
    horizon: Size | None = Field(None, description="in years, in place of periods")
    seed: Seed = 1

    @model_validator(mode="after")
    def _horizon_or_periods(self) -> Self:
        if self.horizon and self.periods > 1:
            raise ValueError("Give a horizon or several periods, not both")
        return self


class _Draw:
    """One network. Each feature has a stream of its own, so that it changes no other's data."""

    def __init__(self, options: TownsOptions) -> None:
        self.options, random = options, self._stream(options, 0)
        count = max(3, round(options.customers**0.5))
        towns, size = random.uniform(0, 1, (count, 2)) * _MAP, random.lognormal(0, 0.8, count)

        def near_towns(places: int) -> Floats:
            centres = towns[random.choice(count, places, p=size / size.sum())]
            points: Floats = random.normal(centres, _TOWN_RADIUS)
            return points.round(1)

        self.customers, self.depots = near_towns(options.customers), near_towns(options.sites)
        self.plants = (random.uniform(0, 1, (options.plants, 2)) * _MAP).round(1)
        self.region = np.digitize(self.customers[:, 0], _MAP[0] * np.array([1 / 3, 2 / 3]))
        self.weight = random.uniform(0.5, 2, options.products).round(1)
        if options.products == 1:
            self.weight[0] = 1
        self.demand = self._demand()
        weights = self.weight @ self.demand
        self.peak = float(weights.sum(axis=2).max())
        depots = max(1.0, options.needed * options.sites)
        self.capacity = max(1.3 * self.peak / depots, 1.1 * weights.max() * options.single_source)

    @staticmethod
    def _stream(options: TownsOptions, feature: int) -> np.random.RandomState:
        return np.random.RandomState([options.seed, feature])  # numpy never changes its streams.

    def _demand(self) -> Floats:
        """By period, scenario, product and customer."""
        options, random = self.options, self._stream(self.options, 1)
        base = random.lognormal(3, 0.9, options.customers)
        base = base * random.uniform(0.5, 1.5, (options.products, options.customers))
        growth = random.uniform(0.95, 1.25, len(_REGIONS))[self.region]
        # Growth levels off after ten periods.
        trend = growth ** np.minimum(np.arange(options.periods), 10)[:, None, None, None]
        shocks = random.lognormal(0, 0.25, (options.scenarios, 1, len(_REGIONS)))[..., self.region]
        shocks = shocks * random.uniform(0.8, 1.2, (options.scenarios, *base.shape))
        demand: Floats = base * trend * (shocks if options.scenarios > 1 else 1)
        return demand.round().clip(min=1)

    def members(self) -> dict[str, Rows]:
        options = self.options
        tables = {
            "products": [
                {"id": f"G{p + 1}", "weight": float(w)} for p, w in enumerate(self.weight)
            ],
            "periods": [
                {"id": str(_FIRST_YEAR + t), "discount": round(_DISCOUNT**t, 6)}
                for t in range(options.periods)
            ],
            "scenarios": [
                {"id": f"F{w + 1}", "probability": 1 / options.scenarios}
                for w in range(options.scenarios)
            ],
        }
        return {name: rows for name, rows in tables.items() if len(rows) > 1}

    def demand_rows(self, members: dict[str, Rows]) -> Rows:
        nouns = "period", "scenario", "product", "customer"
        cells = dict(zip(nouns, np.indices(self.demand.shape).reshape(4, -1), strict=True))
        columns: dict[str, Text | Floats] = {
            noun: Text(tuple(row["id"] for row in members[f"{noun}s"]), cells[noun])
            for noun in reversed(nouns)
            if f"{noun}s" in members
        }
        return Table({**columns, "demand": self.demand.ravel()}).rows()

    def sites(self) -> dict[str, Rows]:
        options, random = self.options, self._stream(self.options, 2)
        usual = options.fixed_cost_scale * 10 * self.capacity
        plant_costs = (usual * random.uniform(0.7, 1.4, options.plants)).round()
        plants = place_rows("P", self.plants, fixed_cost=plant_costs)
        depots, levels = place_rows("D", self.depots), []
        sizes = np.geomspace(0.6, 1.5, options.levels) if options.levels > 1 else np.ones(1)
        for depot in depots:
            cost, unit_cost, age = random.uniform([0.7, 2, 0], [1.3, 4, 1]).tolist()
            own = [self._level(size, usual * cost, unit_cost) for size in sizes.tolist()]
            if options.levels == 1:
                depot |= own[0]
            else:
                levels += [{"site": depot["id"], "level": k + 1, **v} for k, v in enumerate(own)]
            if "opening_cost" in own[0] and age < options.existing:
                depot["existing"] = "1" if options.levels > 1 else "true"
            if "opening_cost" in own[0]:
                depot["closing_cost"] = round(0.4 * own[0]["fixed_cost"])
        sites = [p | {"group": "plant"} for p in plants] + [d | {"group": "depot"} for d in depots]
        return {"sites": sites, "levels": levels}

    def _level(self, size: float, cost: float, unit_cost: float) -> dict[str, float]:
        options, capacity = self.options, round(size * self.capacity)
        level = {
            "capacity": capacity,
            "fixed_cost": round(cost * size**_ECONOMY_OF_SCALE),
            "unit_cost": round(unit_cost * size**-0.1, 2),
        }
        if options.min_throughput:
            level["min_throughput"] = round(options.min_throughput * capacity)
        if options.periods > 1 or options.horizon or options.existing:
            level["opening_cost"] = round(0.8 * level["fixed_cost"])
        return level

    def _of_product(self, product: int) -> dict[str, str]:
        return {"product": f"G{product + 1}"} if self.options.products > 1 else {}

    def production(self) -> Rows:
        """Each product is made by about half of the plants."""
        options, random, rows = self.options, self._stream(self.options, 3), []
        makers = min(options.plants, max(2, round(options.plants / 2)))
        for product, peak in enumerate(self.demand.sum(axis=3).max(axis=(0, 1)).tolist()):
            for plant in sorted(random.permutation(options.plants)[:makers].tolist()):
                cost, emissions = random.uniform([18, 1], [26, 9]).round(2).tolist()
                row = {"unit_cost": cost, "capacity": round(_PLANT_ROOM * peak / makers)}
                keys = {"site": f"P{plant + 1}", **self._of_product(product)}
                rows.append(keys | row | self._emitting(emissions))
        return rows

    def _emitting(self, emissions: float) -> dict[str, float]:
        counted = self.options.carbon_price or self.options.carbon_cap is not None
        return {"emissions": emissions} if counted else {}

    def lanes(self) -> dict[str, Rows]:
        outbound = [{"site": "depot", "cost": 1.5, "rate": 0.1, **self._emitting(0.01)}]
        if not self.options.plants:
            return {"outbound": outbound}
        if self.options.direct:
            outbound.append({"site": "plant", "cost": 4, "rate": 0.13, **self._emitting(0.012)})
        transfer = {"from": "plant", "to": "depot", "rate": 0.025, **self._emitting(0.004)}
        return {"outbound": outbound, "transfers": [transfer]}

    def handling(self) -> Rows:
        """A depot has room for a fifth more than its share of each product."""
        peaks = self.demand.sum(axis=3).max(axis=(0, 1)) * 1.2 * self.capacity / self.peak
        return [
            {"site": "depot", **self._of_product(product), "capacity": most, "unit_cost": 1.5}
            for product, most in enumerate(np.ceil(peaks).tolist())
        ]

    def outages(self, sites: Rows) -> Rows:
        """A site that fails loses half of its capacity, or all of it."""
        options, random = self.options, self._stream(self.options, 4)
        failed = random.uniform(0, 1, (options.scenarios, len(sites))) < options.outages
        lost = random.choice([0, 0.5], failed.shape)
        return [
            {"site": sites[site]["id"], "available": float(lost[w, site])}
            | ({"scenario": f"F{w + 1}"} if options.scenarios > 1 else {})
            for w, site in np.argwhere(failed).tolist()
        ]

    def parameters(self) -> dict[str, Any]:
        options, cap = self.options, self.options.carbon_cap
        unmet = 300 if options.outages and options.unmet_cost is None else options.unmet_cost
        values = {
            "single_source": options.single_source,
            "unmet_cost": unmet,
            "carbon_price": options.carbon_price,
            "carbon_cap": None if cap is None else round(cap * self.peak),
            "horizon": options.horizon,
        }
        return {name: value for name, value in values.items() if value is not None}


def generate(options: TownsOptions) -> dict[str, Any]:
    sizes = options.model_dump(include={"products", "periods", "scenarios"})
    sites = options.sites * options.levels + options.plants
    PAIRS.check_product(sites=sites, customers=options.customers, **sizes)
    GENERATED_ROWS.check_product(customers=options.customers, **sizes)
    GENERATED_ROWS.check_product(sites=options.sites, levels=options.levels)
    draw = _Draw(options)
    groups = np.array(_REGIONS)[draw.region]
    tables = {"customers": place_rows("C", draw.customers, group=groups), **draw.members()}
    tables |= {"demand": draw.demand_rows(tables), **draw.sites(), **draw.lanes()}
    tables |= {"production": draw.production(), "outages": draw.outages(tables["sites"])}
    if options.handling:
        tables["handling"] = draw.handling()
    if options.max_open:
        tables["counts"] = [{"group": "depot", "max_open": options.max_open}]
    if options.service_share:
        tables["service"] = [{"distance": options.service_distance, "share": options.service_share}]
    present = {name: rows for name, rows in tables.items() if rows}
    return {"problem": "network-design", "parameters": draw.parameters(), **present}


GENERATOR = Generator("Plants, depots and customers round towns", TownsOptions, generate)
