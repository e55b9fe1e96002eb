"""The location-routing files of Barreto, Ferreira, Paixão and Sousa Santos (2007).

A file of customers, with a line of number, x, y and demand each. Beside it lies a file of depots,
with 'Dep' for 'Cli' in its name and a line of number, x, y, capacity, opening cost and cost per
unit each. The published values leave that last cost out, and so do we.
"""

import re
from pathlib import Path
from typing import Any

import numpy as np

from scnd_cli.core.errors import Warn, bad_input, ignore, located, show
from scnd_cli.core.tables import Floats
from scnd_cli.formats.benchmarks.numbers import Numbers, Reader
from scnd_cli.formats.benchmarks.routing import Arguments, routing_document
from scnd_cli.formats.encodings import decode
from scnd_cli.formats.unpacking import read_unpacked

_CUSTOMER, _DEPOT = 4, 6  # Numbers per line.

# Neither file holds them. They are from Lopes, Barreto, Ferreira and Santos (2008), Figure 2.
_VEHICLE_CAPACITIES = {
    "Ch69Cli50x5": (160,),
    "Ch69Cli75x10": (140,),
    "Ch69Cli100x10": (200,),
    "Daskin95Cli88x8": (9_000_000,),
    "Daskin95Cli150x10": (8_000_000,),
    "Gaskell67Cli21x5": (6000,),
    "Gaskell67Cli22x5": (4500,),
    "Gaskell67Cli29x5": (4500,),
    "Gaskell67Cli32x5": (8000, 11000),
    "Gaskell67Cli36x5": (250,),
    "Min92Cli27x5": (2500,),
    "Min92Cli134x8": (850,),
    "Or76Cli117x14": (150,),
    "Perl83Cli12x2": (140,),
    "Perl83Cli55x15": (120,),
    "Perl83Cli85x7": (160,),
    "Perl83Cli318x4": (25000, 8000),
}


def _length(numbers: Numbers) -> int:
    """The count of numbers, if all lines fit. A depot file passes, to get its own error later."""
    width = _DEPOT if "Dep" in numbers.path.name and numbers.widths[:1] == [_DEPOT] else _CUSTOMER
    _expect_lines(numbers, width)
    return len(numbers)


def _expect_lines(numbers: Numbers, width: int) -> None:
    if not numbers.words:
        raise bad_input("it holds no numbers", "Use a complete copy.", "line 1")
    numbers.expect_lines(width, "customer" if width == _CUSTOMER else "depot")


def _columns(numbers: Numbers, width: int, count: int) -> Floats:
    """The coordinates, and the figures that follow them."""
    _expect_lines(numbers, width)
    return np.column_stack(
        [numbers.values(c, len(numbers), width, signed=c <= 2) for c in range(1, 1 + count)]
    )


def _depots(customer_file: Path) -> Floats:
    head, marker, tail = customer_file.name.rpartition("Cli")
    if not marker:
        fix = "Name the two files like Perl83Cli12x2 and Perl83Dep12x2, and give the first."
        raise bad_input("it has no 'Cli' in its name, so its depot file cannot be found", fix)
    path = customer_file.with_name(f"{head}Dep{tail}")
    if not path.is_file():
        raise bad_input(
            f"its depot file {show(path.name)} is missing", "Put it in the same folder."
        )
    with located(path):
        return _columns(Numbers(decode(read_unpacked(path))), _DEPOT, 4)


def _published_capacity(name: str, warn: Warn) -> float:
    if name not in _VEHICLE_CAPACITIES:
        fix = "Give one with --set vehicle_capacity=120, or under `parameters` in a config."
        raise bad_input("the format has no vehicle capacity, and none is known for this file", fix)
    first, *others = _VEHICLE_CAPACITIES[name]
    for other in others:
        warn(f"taking vehicle_capacity={first}; it is also published with vehicle_capacity={other}")
    return first


def _parse(numbers: Numbers, arguments: Arguments) -> dict[str, Any]:
    if numbers.widths[0] == _DEPOT:
        raise bad_input(
            "this is a file of depots", "Give the one with 'Cli' for 'Dep' in its name."
        )
    depots, customers = _depots(numbers.path), _columns(numbers, _CUSTOMER, 3)
    named, found = re.search(r"Cli(\d+x\d+)$", numbers.path.stem), f"{len(customers)}x{len(depots)}"
    if named and named[1] != found:
        numbers.warn(f"its name says {named[1]} customers and depots, but there are {found}")
    return routing_document(
        depots=depots,
        customers=customers,
        vehicle_capacity=arguments.vehicle_capacity
        or _published_capacity(numbers.path.stem, numbers.warn),
    )


def read_published(path: Path) -> dict[str, Any]:
    """A published file, with its published vehicle capacity."""
    with located(path):
        return READER.read(Numbers(decode(read_unpacked(path)), path, ignore), Arguments())


READER = Reader(
    "Barreto's location-routing files; give the one with Cli in its name",
    _length,
    lambda numbers: "Cli" in numbers.path.name,
    _parse,
    Arguments,
)
