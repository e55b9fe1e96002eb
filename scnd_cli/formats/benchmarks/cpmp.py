"""The capacitated p-median files of Osman and Christofides, Lorena and Senne, and Stefanello.

Points and p; then a line of x, y, capacity and demand per point. Each point is a site and a
customer, exactly p sites open, and one site serves each customer. That costs their distance,
whatever the demand. The published values of cpmp01 to cpmp20 need it rounded down.
"""

import hashlib
import re
from pathlib import Path
from typing import Any

import numpy as np

from scnd_cli.core.options import Options
from scnd_cli.formats.benchmarks.location import median_document
from scnd_cli.formats.benchmarks.numbers import Numbers, Reader
from scnd_cli.formats.downloads.catalogue import published_names
from scnd_cli.formats.unpacking import plain_name, read_unpacked

_HEADER, _POINT = 2, 4  # Numbers per line.
_ROUNDED_DOWN = re.compile(r"cpmp(0[1-9]|1[0-9]|20)", re.IGNORECASE)


def _length(numbers: Numbers) -> int:
    points, _ = numbers.header(_HEADER)
    numbers.expect_lines(_HEADER, "header", stop=_HEADER)
    numbers.expect_lines(_POINT, "point", start=_HEADER)
    return _HEADER + _POINT * points


def _is_rounded_down(path: Path) -> bool:
    """Whether this is one of the files whose distances are rounded down, by checksum or name."""
    checksum = hashlib.sha256(read_unpacked(path)).hexdigest()
    names = published_names(checksum) or [plain_name(path).name]
    return any(_ROUNDED_DOWN.fullmatch(Path(name).stem) for name in names)


def _parse(numbers: Numbers, _: Options) -> dict[str, Any]:
    points, medians = numbers.header(_HEADER)
    if medians > points:
        problem = f"it asks for {medians} medians among {points} points"
        raise numbers.fault(1, problem, "Give the number of points first, and then p.")
    x, y, capacity, demand = (
        numbers.values(_HEADER + column, len(numbers), _POINT, signed=column < 2)
        for column in range(_POINT)
    )
    if not demand.all():
        problem = "the point has no demand, so it would not be served, and its distance not count"
        raise numbers.fault(_HEADER + _POINT * int(demand.argmin()), problem, "Give it a demand.")
    numbers.warn_if_cut()
    parameters = {
        "single_source": True,
        "open_sites": medians,
        "outbound_per": "customer",
        "distance_rounding": "down" if _is_rounded_down(numbers.path) else "none",
    }
    return median_document(np.column_stack([x, y]), demand, parameters, capacity=capacity)


READER = Reader("The capacitated p-median files", _length, lambda _: True, _parse)
