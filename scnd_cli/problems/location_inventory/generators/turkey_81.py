"""The network of Balcik (2003). instances/turkey-81/README.md says where each value comes from."""

import csv
from itertools import combinations
from typing import Any, Literal

import numpy as np
from pydantic import Field

from scnd_cli.core.bundled import bundled
from scnd_cli.core.problem import Generator
from scnd_cli.core.tables import Floats, Rows
from scnd_cli.problems.location_inventory.recipe import Cities, RecipeOptions, build

_ADANA, _ANKARA, _MALATYA = "1", "6", "44"
_ITEMS = (1, 2, 3, 4)


class TurkeyOptions(RecipeOptions):
    """The options of the generator `turkey-81`."""

    distances: Literal["printed", "thesis"] = Field(
        "printed", description="thesis serves city 44 from site 1 at 0 km, as its figures do"
    )


def _read(name: str) -> Rows:
    with (bundled("instances") / "turkey-81" / name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def _cities(rows: Rows, from_supplier: dict[str, str]) -> Cities:
    def numbers(name: str) -> Floats:
        return np.array([float(row[name]) for row in rows])

    return Cities(
        places=[
            {"id": row["code"], "name": row["name"]} | {a: float(row[a]) for a in ("lat", "lon")}
            for row in rows
        ],
        supplier=[row["code"] for row in rows].index(_ANKARA),
        supplier_distance=np.array([float(from_supplier[row["code"]]) for row in rows]),
        buyers=np.column_stack([numbers("population")] * len(_ITEMS)),
        fixed_cost=numbers("fixed_cost"),
        major_draw=numbers("u_major"),
        minor_draw=np.column_stack([numbers(f"u_minor_{item}") for item in _ITEMS]),
    )


def generate(options: TurkeyOptions) -> dict[str, Any]:
    matrix = {row["code"]: row for row in _read("distances.csv")}
    km = {(start, end): int(matrix[start][end]) for start, end in combinations(matrix, 2)}
    if options.distances == "thesis":
        km |= {(_ADANA, _MALATYA): 0, (_MALATYA, _ADANA): km[_ADANA, _MALATYA]}
    rows = [{"from": start, "to": end, "distance": length} for (start, end), length in km.items()]
    return build(_cities(_read("cities.csv"), matrix[_ANKARA]), options) | {"distances": rows}


GENERATOR = Generator("The 81 cities of Turkey, with four items", TurkeyOptions, generate)
