"""The recipe of Balcik (2003), section 5.1, which makes an instance from a set of cities."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from pydantic import Field

from scnd_cli.core.options import Options
from scnd_cli.core.tables import Floats, Rows
from scnd_cli.families.network.generating import Amount

FIXED_COST_BANDS = {"low": (30_000, 50_000), "mid": (60_000, 90_000), "high": (100_000, 150_000)}
_PEOPLE_PER_UNIT = (1000, 1250, 1500, 2000)
_HOLDING_COST = (5, 7, 9, 12)
_UNIT_VALUE = (83, 116, 150, 200)
_CV = {"high": (0.2, 0.4, 0.4, 0.5), "low": (0.03, 0.05, 0.05, 0.06)}
_ORDER_COST = {"high": (450, 550), "low": (10, 20)}
_DAY = 0.00274  # In years, rounded as the thesis's costs show.
_ONE_DAY_KM = 600


class RecipeOptions(Options):
    """The scenario options that both generators have."""

    transport_weight: Amount = Field(1, description="alpha of Table 5.10")
    inventory_weight: Amount = Field(1, description="beta of Table 5.10")
    order_costs: Literal["high", "low"] = Field("high", description="as in Table 5.13")
    cv: Literal["high", "low"] = Field("high", description="of demand, as in Table 5.15")
    weight_order_costs: bool = Field(True, description="alpha weights the distance part of A")


@dataclass(frozen=True, kw_only=True)
class Cities:
    """The cities of an instance, each a customer and a site, with uniform draws from 0 to 1."""

    places: Rows
    supplier: int
    supplier_distance: Floats
    buyers: Floats  # By city and item. In the thesis, the population.
    fixed_cost: Floats
    major_draw: Floats
    minor_draw: Floats  # By city and item.


def nearest_whole(values: Floats) -> Floats:
    return np.floor(values + 0.5)


def build(cities: Cities, options: RecipeOptions) -> dict[str, Any]:
    """Items beyond the fourth repeat the figures of the first four."""
    count = cities.buyers.shape[1]
    units = cities.buyers / np.resize(_PEOPLE_PER_UNIT, count)
    mean = nearest_whole(units)
    sd = np.where(mean > 0, np.resize(_CV[options.cv], count) * units, 0).round(8)
    low, high = _ORDER_COST[options.order_costs]
    weight = options.transport_weight if options.weight_order_costs else 1
    major = nearest_whole(
        low + (high - low) * cities.major_draw + 0.1 * weight * cities.supplier_distance
    )
    minor = nearest_whole(major[:, None] / 20 * (1 + cities.minor_draw))
    return {
        "problem": "location-inventory",
        "parameters": {
            "outbound_rate": 0.03,
            "inbound_rate": 0.015,
            "transport_weight": options.transport_weight,
            "inventory_weight": options.inventory_weight,
        },
        "customers": cities.places,
        "sites": _sites(cities, major),
        "suppliers": [cities.places[cities.supplier]],
        "items": [_item(item) for item in range(count)],
        "demand": _by_item("customer", cities.places, mean=mean, sd=sd),
        "item_order_costs": _by_item("site", cities.places, cost=minor),
    }


def _item(item: int) -> dict[str, Any]:
    like = item % len(_HOLDING_COST)
    return {
        "id": str(item + 1),
        "holding_cost": _HOLDING_COST[like],
        "unit_value": _UNIT_VALUE[like],
        "safety_factor": 1.96,
    }


def _sites(cities: Cities, order_cost: Floats) -> Rows:
    lead_time = np.where(cities.supplier_distance > _ONE_DAY_KM, 2 * _DAY, _DAY)
    columns = (column.tolist() for column in (cities.fixed_cost, lead_time, order_cost))
    return [
        place | {"fixed_cost": fixed, "lead_time": lead, "order_cost": order}
        for place, fixed, lead, order in zip(cities.places, *columns, strict=True)
    ]


def _by_item(kind: str, places: Rows, **columns: Floats) -> Rows:
    cells = np.stack(list(columns.values()), axis=-1).tolist()
    return [
        {kind: place["id"], "item": str(item), **dict(zip(columns, values, strict=True))}
        for place, own in zip(places, cells, strict=True)
        for item, values in enumerate(own, start=1)
    ]
