"""What the location-routing formats share: numbered places, and one kind of vehicle."""

from typing import Any

from pydantic import Field

from scnd_cli.core.options import Options
from scnd_cli.core.schema import LARGEST_NUMBER
from scnd_cli.core.tables import Floats, Table
from scnd_cli.formats.benchmarks.location import numbered


class Arguments(Options):
    """The settings that the location-routing readers take."""

    vehicle_capacity: float | None = Field(
        None, gt=0, le=LARGEST_NUMBER, description="in place of the published one"
    )


def routing_document(
    *,
    customers: Floats,
    depots: Floats,
    vehicle_capacity: float,
    route_cost: float = 0.0,
    whole_distances: bool = False,
) -> dict[str, Any]:
    """A location-routing instance, from customers (x, y, demand) and depots (x, y, capacity, cost).

    The published values for whole distances need each leg rounded up, not cut off.
    """
    rounding = {"distance_scale": 100, "distance_rounding": "up"}
    return {
        "problem": "location-routing",
        "parameters": rounding if whole_distances else {},
        "customers": _places("C", customers, "demand"),
        "sites": _places("D", depots, "capacity", "fixed_cost"),
        "vehicles": [{"id": "truck", "capacity": vehicle_capacity, "fixed_cost": route_cost}],
    }


def _places(prefix: str, rows: Floats, *names: str) -> Table:
    columns = dict(zip(("x", "y", *names), rows.T, strict=True))
    return Table({"id": numbered(len(rows), prefix), **columns})
