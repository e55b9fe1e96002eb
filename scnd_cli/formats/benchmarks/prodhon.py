"""The location-routing files of Prins, Prodhon and Wolfler Calvo (2006), and their like.

Customers and depots; the depots' coordinates, then the customers'; the vehicle capacity; the
depots' capacities; the demands; the opening costs; the cost of a route; and 0 for whole distances,
else 1.
"""

from typing import Any

import numpy as np

from scnd_cli.core.errors import show
from scnd_cli.formats.benchmarks.numbers import Numbers, Reader
from scnd_cli.formats.benchmarks.routing import Arguments, routing_document


def _depot_width(numbers: Numbers) -> int:
    """The numbers per depot: 2, or 4 in one published file that adds two unused ones."""
    _, depots = numbers.header(2)
    lines = numbers.widths[1:] if numbers.widths[0] == 2 else numbers.widths[2:]
    return 4 if len(lines) > depots and set(lines[:depots]) == {4} and lines[depots] == 2 else 2


def _length(numbers: Numbers) -> int:
    customers, depots = numbers.header(2)
    return 5 + 3 * customers + (2 + _depot_width(numbers)) * depots


def _parse(numbers: Numbers, arguments: Arguments) -> dict[str, Any]:
    customers, depots = numbers.header(2)
    first_customer = 2 + _depot_width(numbers) * depots
    end = first_customer + 2 * customers
    depot_points = numbers.values(2, first_customer, signed=True).reshape(depots, -1)[:, :2]
    points = numbers.values(first_customer, end, signed=True).reshape(customers, 2)
    vehicle, capacity, demand, opening, (route_cost, flag) = np.split(
        numbers.values(end, len(numbers)), np.cumsum([1, depots, customers, depots])
    )
    if flag not in (0, 1):
        fix = "End the file with 0 for whole distances, or 1 for real ones."
        raise numbers.fault(len(numbers) - 1, f"{show(float(flag))} is not valid here", fix)
    return routing_document(
        customers=np.column_stack([points, demand]),
        depots=np.column_stack([depot_points, capacity, opening]),
        vehicle_capacity=arguments.vehicle_capacity or float(vehicle[0]),
        route_cost=float(route_cost),
        whole_distances=flag == 0,
    )


READER = Reader(
    "Prodhon's location-routing files, and Tuzun's",
    _length,
    lambda numbers: numbers.widths[:2] == [1, 1],
    _parse,
    Arguments,
)
