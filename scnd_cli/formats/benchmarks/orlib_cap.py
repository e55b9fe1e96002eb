"""OR-Library's capacitated warehouse location files (Beasley, 1988).

Sites and customers; a capacity and an opening cost per site; then for each customer its demand
and the cost of serving all of it from each site. Demand may be split.
"""

from typing import Any

import numpy as np
from pydantic import Field

from scnd_cli.core.errors import bad_input
from scnd_cli.core.options import Options
from scnd_cli.core.tables import Floats
from scnd_cli.formats.benchmarks.location import length, location_document
from scnd_cli.formats.benchmarks.numbers import Numbers, Reader


class Arguments(Options):
    """The settings that replace a file's capacities."""

    capacity: float | None = Field(None, ge=0, description="of every site; capa-c need it")
    uncapacitated: bool = Field(False, description="ignore the capacities")


def _laid_out(numbers: Numbers) -> bool:
    """Each customer starts a line, which says something only if not every number does."""
    sites, _ = numbers.header(2)
    customers = range(2 + 2 * sites, len(numbers), sites + 1)
    return numbers.start_lines(customers) and not numbers.start_lines(
        range(customers[0], len(numbers))
    )


def _capacities(numbers: Numbers, sites: int, arguments: Arguments) -> Floats:
    if arguments.uncapacitated and arguments.capacity is not None:
        raise bad_input("capacity and uncapacitated are both set", "Choose one.")
    if arguments.uncapacitated or arguments.capacity is not None:
        return np.full(sites, np.nan if arguments.capacity is None else arguments.capacity)
    if numbers.words[2].lower() == "capacity":
        fix = (
            "Give one with --set capacity=8000, or under `parameters` in a config. The published "
            "ones are 8000, 10000, 12000 and 14000 for capa; 5000, 6000, 7000 and 8000 for capb; "
            "5000, 5750, 6500 and 7250 for capc."
        )
        raise numbers.fault(2, "the word 'capacity' stands in place of a number", fix)
    return numbers.values(2, 2 + 2 * sites, 2)


def _parse(numbers: Numbers, arguments: Arguments) -> dict[str, Any]:
    sites, customers = numbers.header(2)
    blocks = numbers.values(2 + 2 * sites, len(numbers)).reshape(customers, sites + 1)
    return location_document(
        capacity=_capacities(numbers, sites, arguments),
        fixed_cost=numbers.values(3, 2 + 2 * sites, 2),
        demand=blocks[:, 0],
        whole_cost=blocks[:, 1:].T,
        single_source=False,
    )


READER = Reader("OR-Library's cap41 to capc", length, _laid_out, _parse, Arguments)
