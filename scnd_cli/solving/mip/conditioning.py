"""Conditioning: the relaxation of a model whose numbers a solver's tolerances cannot carry.

Solvers' tolerances are absolute. So rows and continuous columns are scaled to about 1, a term too
small for its row gives way to the room that it could take, and huge costs are clipped. None of this
cuts off a solution or raises a cost, so a bound on the relaxation holds for the model.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from scnd_cli.core.tables import Floats
from scnd_cli.core.tolerances import ROUND_OFF
from scnd_cli.solving.mip.matrix import Matrix

# The least that a term may be of its row's largest, at default tolerances and at tight ones.
ORDINARY_TERM, _SMALLEST_TERM = 1e-5, 1e-6
_ORDINARY_SIZES = 1e-4, 1e9  # Of a term.
_OBJECTIVE_SIZE = 2.0**13  # What the expected optimum is scaled to.
_CLIP = 1e4  # Times the expected optimum.
_COST_JUMP = 1e5  # From one cost to the next larger, beyond which costs stand for "never".
_OBJECTIVE_TOLERANCE, _DUAL_TOLERANCE = 2e-5, 1e-6  # Above those of all five solvers.


@dataclass(frozen=True)
class Scaled:
    """A model in other units, with what a 1 of each column and of the objective stands for."""

    matrix: Matrix
    column_unit: Floats
    cost_unit: float = 1.0

    def with_costs_near(self, size: float, clip: float = _CLIP) -> "Scaled":
        """With the objective scaled and clipped for an optimum of about this size."""
        matrix, unit = self.matrix, float(_power_of_two(size / _OBJECTIVE_SIZE))
        extent = np.where(matrix.extent > 0, np.minimum(matrix.extent, 1e4), 1.0)
        ceiling = np.where(matrix.lower >= 0, clip * size / extent, np.inf)
        cost = np.minimum(matrix.cost * self.cost_unit, ceiling) / unit
        return Scaled(replace(matrix, cost=cost), self.column_unit, unit)

    @property
    def bound_error(self) -> float:
        """By how much a solver's tolerances and round-off could lift its bound, in its unit."""
        cost = np.abs(self.matrix.cost)
        terms = cost * self.matrix.extent
        unseen = terms[cost < _DUAL_TOLERANCE].sum()
        pruning = _OBJECTIVE_TOLERANCE if self.matrix.integer.any() else 0.0
        return float(pruning + unseen + ROUND_OFF * terms.max(initial=0))


def has_wide_rows(matrix: Matrix) -> bool:
    """Whether default tolerances could lose a term of some row."""
    sizes = matrix.term_sizes
    least = np.maximum(ORDINARY_TERM * matrix.row_maxima(sizes)[matrix.row], _ORDINARY_SIZES[0])
    largest = np.maximum(sizes, np.abs(matrix.value))
    return bool((((sizes > 0) & (sizes < least)) | (largest > _ORDINARY_SIZES[1])).any())


def usual_cost(matrix: Matrix) -> tuple[float, bool]:
    """The largest cost short of any huge ones, and whether the costs are fit for a solver."""
    terms = np.abs(matrix.cost) * matrix.extent
    terms = np.sort(terms[terms > 0])
    if not terms.size:
        return 1.0, True
    terms = terms[len(terms) // 10 :]  # A few tiny costs do not make all others huge.
    jumps = np.flatnonzero(terms[1:] > _COST_JUMP * terms[:-1])
    largest = float(terms[jumps[0] if jumps.size else -1])
    return largest, not jumps.size and np.abs(matrix.cost).max() < 1e12


def equilibrated(matrix: Matrix, row_size: float = 1.0) -> Scaled:
    """The same model, with continuous columns of about 1, and rows of about this size."""
    upper, extent = matrix.implied_upper, matrix.extent
    kept = matrix.with_entries(matrix.term_sizes > 0)
    columns = np.where(matrix.integer, 1.0, _power_of_two(extent))
    rows = _power_of_two(matrix.row_maxima(matrix.term_sizes) / row_size)
    loose = np.where(matrix.integer, upper, np.minimum(matrix.upper, upper + np.abs(upper)))
    scaled = replace(
        kept,
        cost=matrix.cost * columns * (extent > 0),
        lower=matrix.lower / columns,
        upper=loose / columns,  # An implied bound itself would nearly tie with its row.
        row_lower=matrix.row_lower / rows,
        row_upper=matrix.row_upper / rows,
        value=kept.value * columns[kept.column] / rows[kept.row],
    )
    return Scaled(scaled, columns)


def conditioned(matrix: Matrix) -> Scaled:
    """The model equilibrated, and with room in each row in place of its tiny terms."""
    scaled = equilibrated(matrix)
    matrix = scaled.matrix
    least, most = matrix.term_range(matrix.implied_upper)
    tiny = (matrix.term_sizes < _SMALLEST_TERM) & np.isfinite(most - least)
    relaxed = replace(
        matrix.with_entries(~tiny),
        row_lower=matrix.row_lower - matrix.row_sums(np.where(tiny, most, 0.0)),
        row_upper=matrix.row_upper - matrix.row_sums(np.where(tiny, least, 0.0)),
    )
    return replace(scaled, matrix=relaxed)


def is_conditioned(matrix: Matrix) -> bool:
    """Whether the rows of an equilibrated model are within the reach of tight tolerances."""
    sizes = np.abs(matrix.value)
    return bool((sizes >= _SMALLEST_TERM / 4 * matrix.row_maxima(sizes)[matrix.row]).all())


def _power_of_two(size: ArrayLike) -> Floats:
    """The largest that is not above the size, so that scaling changes no digit. For 0 it is 1."""
    return np.where(np.equal(size, 0), 1.0, np.ldexp(0.5, np.frexp(size)[1]))
