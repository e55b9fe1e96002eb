"""Slabs: runs of a large matrix's rows, so that no temporary array is as large as the matrix."""

from collections.abc import Callable, Iterator

import numpy as np

from scnd_cli.core.tables import Floats

_CELLS = 250_000


def slabs(rows: int, columns: int) -> Iterator[slice]:
    step = max(1, _CELLS // max(1, columns))
    return (slice(first, min(first + step, rows)) for first in range(0, rows, step))


def by_slabs(rows: int, columns: int, make: Callable[[slice], Floats]) -> Floats:
    """The matrix whose rows `make` gives."""
    matrix = np.empty((rows, columns))
    for slab in slabs(rows, columns):
        matrix[slab] = make(slab)
    return matrix
