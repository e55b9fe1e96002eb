"""The multi-product two-stage files of Mauri, Biajoli, Rabello, Chaves, Ribeiro and Lorena (2021).

Plants, depots, customers and products; each customer's demands; for each plant a capacity per
product and a fixed cost; per product, the unit costs from plants to depots; and the same two
parts again for the depots, and from them to the customers.
"""

import math
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from scnd_cli.core.options import Options
from scnd_cli.core.tables import Floats, Table, Text
from scnd_cli.formats.benchmarks.location import cell_rows, numbered
from scnd_cli.formats.benchmarks.numbers import Numbers, Reader


def _shapes(numbers: Numbers) -> list[tuple[int, ...]]:
    plants, depots, customers, products = numbers.header(4)
    return [
        (customers, products),
        *((plants, products + 1), (products, plants, depots)),
        *((depots, products + 1), (products, depots, customers)),
    ]


def _starts(numbers: Numbers) -> list[int]:
    """The position at which each part of the file starts, and that of its end."""
    return list(accumulate(map(math.prod, _shapes(numbers)), initial=4))


def _parse(numbers: Numbers, _: Options) -> dict[str, Any]:
    numbers.warn_if_cut()
    parts = zip(pairwise(_starts(numbers)), _shapes(numbers), strict=True)
    demand, plants, transfers, depots, outbound = (
        numbers.values(*span).reshape(shape) for span, shape in parts
    )
    sites: dict[str, Text | Floats] = {
        "id": Text.of(numbered(len(plants), "P").labels + numbered(len(depots), "D").labels),
        "group": Text.of(["plant"] * len(plants) + ["depot"] * len(depots)),
        "fixed_cost": np.concatenate([plants[:, -1], depots[:, -1]]),
    }
    return {
        "problem": "network-design",
        "customers": Table({"id": numbered(len(demand), "C")}),
        "sites": Table(sites),
        "products": Table({"id": numbered(len(transfers))}),
        "demand": cell_rows("demand", demand, {"customer": "C", "product": ""}),
        "production": cell_rows("capacity", plants[:, :-1], {"site": "P", "product": ""}),
        "handling": cell_rows("capacity", depots[:, :-1], {"site": "D", "product": ""}),
        "transfers": cell_rows("cost", transfers, {"product": "", "from": "P", "to": "D"}),
        "outbound": cell_rows("cost", outbound, {"product": "", "site": "D", "customer": "C"}),
    }


READER = Reader(
    "Mauri's multi-product two-stage files",
    lambda numbers: _starts(numbers)[-1],
    lambda numbers: numbers.start_lines(_starts(numbers)[:-1]),
    _parse,
)
