"""TSPLIB's files of points in the plane (Reinelt, 1991), as p-median instances.

Lines of `KEY : value`; NODE_COORD_SECTION; a line of number, x and y per point; and perhaps EOF.
Each point is a site and a customer of demand 1. The published p-median values need distances
rounded down, although TSPLIB's own rule rounds to the nearest.
"""

from typing import Any

import numpy as np
from pydantic import Field

from scnd_cli.core.errors import bad_input, show
from scnd_cli.core.options import Options
from scnd_cli.core.tables import Floats
from scnd_cli.formats.benchmarks.location import median_document
from scnd_cli.formats.benchmarks.numbers import DocumentReader, Numbers

KEYWORDS = ("NAME", "TYPE", "COMMENT", "DIMENSION", "EDGE_WEIGHT_TYPE")
_SECTION = "NODE_COORD_SECTION"
_SUPPORTED = {"TYPE": "TSP", "EDGE_WEIGHT_TYPE": "EUC_2D"}
_POINT = 3  # Numbers per line.


class Arguments(Options):
    """The setting that a TSPLIB file lacks."""

    open_sites: int | None = Field(None, ge=1, le=10**9, description="p, the number of medians")


def _specification(numbers: Numbers) -> tuple[int, int]:
    """The number of points that the file announces, and the position at which they begin."""
    count = None
    for position, words in numbers.lines():
        key, _, value = (part.strip() for part in " ".join(words).partition(":"))
        if key == _SECTION:
            if count is None:
                fix = "Put a line such as `DIMENSION : 100` above it."
                raise numbers.fault(position, "the number of points is not given", fix)
            return count, position + len(words)
        if key == "DIMENSION":
            if not (value.isdecimal() and len(value) < 12 and (count := int(value))):
                fix = "Give a whole number of 1 or more."
                raise numbers.fault(position, f"{show(value)} is not a count", fix)
        elif key in _SUPPORTED and value.partition(" ")[0] != _SUPPORTED[key]:
            fix = f"Only points in the plane are read: give a file with {_SUPPORTED[key]}."
            raise numbers.fault(position, f"its {key} is {show(value)}", fix)
    raise bad_input(f"it has no {_SECTION}", "Check the format, and that the file is complete.")


def _points(numbers: Numbers) -> Floats:
    """The coordinates, in the order of the points' numbers."""
    count, start = _specification(numbers)
    stop = len(numbers) - (numbers.words[-1] == "EOF")
    numbers.expect_lines(_POINT, "point", start, stop)
    if (found := (stop - start) // _POINT) != count:
        problem = f"DIMENSION announces {count} points, but the file holds {found}"
        raise numbers.fault(stop - 1, problem, "Check that the file is complete.")
    rows = numbers.values(start, stop, signed=True).reshape(count, _POINT)
    order = np.argsort(rows[:, 0], kind="stable")
    for row in order[rows[order, 0] != np.arange(1, count + 1)].tolist():
        position = start + _POINT * row
        problem = f"the number {show(numbers.words[position])} is repeated, or follows a gap"
        raise numbers.fault(position, problem, f"Number the points from 1 to {count}.")
    if stop == len(numbers):
        numbers.warn_if_cut()
    return rows[order, 1:]


def _read(numbers: Numbers, arguments: Arguments) -> dict[str, Any]:
    points = _points(numbers)
    if arguments.open_sites is None:
        fix = "Give it with --set open_sites=10, or under `parameters` or `sweep` in a config."
        raise bad_input("the format does not say how many sites to open", fix)
    parameters = {"open_sites": arguments.open_sites, "distance_rounding": "down"}
    return median_document(points, np.ones(len(points)), parameters)


READER = DocumentReader("TSPLIB's points in the plane, as a p-median", _read, Arguments)
