"""Perl's (1983) test problems, as Orman (2005) uses them in section 5.1.

The smallest is the thesis's Table 5.1. The larger ones are read from Barreto's files.
"""

from pathlib import Path
from typing import Any, Literal

import numpy as np
from pydantic import Field

from scnd_cli.core.errors import bad_input
from scnd_cli.core.options import Options
from scnd_cli.core.problem import Generator
from scnd_cli.core.tables import Rows
from scnd_cli.formats.benchmarks.barreto import read_published
from scnd_cli.formats.benchmarks.routing import routing_document
from scnd_cli.formats.downloads.folder import data_folder

_FILES = {55: "Perl83Cli55x15", 85: "Perl83Cli85x7"}
_X = (34, 29, 24, 17, 8, 33, 24, 31, 30, 16, 10, 15)
_Y = (31, 32, 33, 29, 28, 27, 25, 23, 17, 16, 14, 9)
_COST_PER_MILE, _COST_PER_UNIT = 0.75, 0.74


class PerlOptions(Options):
    """The choice of problem and of costs."""

    customers: Literal[12, 55, 85] = Field(12, description="12, 55 or 85")
    costs: Literal["benchmark", "thesis"] = Field(
        "benchmark", description="benchmark (opening and distance) or thesis (Table 5.2)"
    )
    inventory: bool = Field(
        False, description="location-routing-inventory, always at the thesis's costs"
    )
    folder: str | None = Field(
        None, description="of Barreto's files, for 55 and 85; by default that of `scnd fetch`"
    )


def _benchmark(options: PerlOptions) -> dict[str, Any]:
    if options.customers == 12:
        return routing_document(
            customers=np.column_stack([_X, _Y, np.full(12, 20.0)]),
            depots=np.array([[25.0, 19, 280, 100], [14, 24, 280, 100]]),
            vehicle_capacity=140,
        )
    name = _FILES[options.customers]
    folder = Path(options.folder) if options.folder else data_folder() / "barreto"
    if not (folder / name).is_file():
        place = f", which is not in {str(folder)!r}"
        fix = "Run `scnd fetch barreto`, or give its folder as folder=PATH."
        raise bad_input(f"{options.customers} customers need Barreto's file {name}{place}", fix)
    return read_published(folder / name)


def _with_inventory(customers: Rows, sites: Rows, capacity: float) -> dict[str, Any]:
    """Table 5.2's right column: the old vehicle capacity limits a route, and half of it a lot."""
    return {
        "problem": "location-routing-inventory",
        "parameters": {
            "vehicle_capacity": capacity / 2,
            "route_demand_limit": capacity,
            "distance_rate": _COST_PER_MILE,
            "dispatch_cost": 25,
            "order_cost": 20,
            "holding_cost": 0.5,
            "lead_time": 0.0274,
            "safety_factor": 1.96,
        },
        "customers": customers,
        "sites": [site | {"capacity": None} for site in sites],
    }


def generate(options: PerlOptions) -> dict[str, Any]:
    document = _benchmark(options)
    if options.costs == "benchmark" and not options.inventory:
        return document
    sites = [site | {"unit_cost": _COST_PER_UNIT} for site in document["sites"].rows()]
    truck = document["vehicles"][0]
    if options.inventory:
        return _with_inventory(document["customers"].rows(), sites, truck["capacity"])
    return document | {"sites": sites, "vehicles": [truck | {"distance_rate": _COST_PER_MILE}]}


GENERATOR = Generator("Perl's problems, with or without inventory", PerlOptions, generate)
