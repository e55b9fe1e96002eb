"""The two-stage files of Fernandes, Rocha, Aloise, Ribeiro, Santos and Silva (2014).

Plants, sites and customers; the demands; a capacity and an opening cost per plant; the costs from
plants to sites; the same two numbers per site; the costs from sites to customers, per unit.
"""

from typing import Any

from scnd_cli.core.options import Options
from scnd_cli.core.tables import Table
from scnd_cli.formats.benchmarks.location import lanes, numbered
from scnd_cli.formats.benchmarks.numbers import Numbers, Reader


def _length(numbers: Numbers) -> int:
    plants, sites, customers = numbers.header(3)
    return 3 + customers + plants * (2 + sites) + sites * (2 + customers)


def _tier(numbers: Numbers, start: int, count: int, receivers: int, *sides: str) -> list[Table]:
    costs = start + 2 * count
    capacity, fixed_cost = numbers.values(start, costs).reshape(count, 2).T
    unit_cost = numbers.values(costs, costs + count * receivers).reshape(count, receivers)
    places = Table({"id": numbered(count), "capacity": capacity, "fixed_cost": fixed_cost})
    return [places, lanes(unit_cost, *sides)]


def _parse(numbers: Numbers, _: Options) -> dict[str, Any]:
    plants, sites, customers = numbers.header(3)
    second = 3 + customers + plants * (2 + sites)
    tables = [
        Table({"id": numbered(customers), "demand": numbers.values(3, 3 + customers)}),
        *_tier(numbers, 3 + customers, plants, sites, "supplier", "site"),
        *_tier(numbers, second, sites, customers, "site", "customer"),
    ]
    names = ("customers", "suppliers", "inbound", "sites", "outbound")
    return {"problem": "two-stage", **dict(zip(names, tables, strict=True))}


READER = Reader(
    "Fernandes's two-stage files", _length, lambda numbers: numbers.start_lines([3]), _parse
)
