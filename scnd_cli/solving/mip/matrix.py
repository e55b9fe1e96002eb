"""A mixed-integer program as arrays, in which its numbers can be judged and changed."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import highspy
import numpy as np

from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.core.tolerances import ROUND_OFF
from scnd_cli.solving.mip.request import SolverFailure

_PROPAGATIONS = 4


@dataclass(frozen=True, kw_only=True)
class Matrix:
    """The columns, rows and non-zero entries of a minimisation."""

    cost: Floats
    lower: Floats
    upper: Floats
    integer: Bools
    row_lower: Floats
    row_upper: Floats
    row: Ints
    column: Ints
    value: Floats

    def row_sums(self, terms: Floats) -> Floats:
        """The sum of each row, given a term for each entry."""
        return np.bincount(self.row, terms, len(self.row_lower)).astype(float)

    def row_maxima(self, terms: Floats) -> Floats:
        largest = np.zeros(len(self.row_lower))
        np.maximum.at(largest, self.row, terms)
        return largest

    def has_impossible_row(self) -> bool:
        """Whether a row without terms excludes 0, so that no point is feasible."""
        empty = self.row_sums(np.abs(self.value)) == 0
        return bool(((self.row_lower > 0) | (self.row_upper < 0))[empty].any())

    def term_range(self, upper: Floats) -> tuple[Floats, Floats]:
        """The least and the most that each entry adds to its row, under these upper bounds."""
        ends = self.value * self.lower[self.column], self.value * upper[self.column]
        return np.minimum(*ends), np.maximum(*ends)

    @cached_property
    def implied_upper(self) -> Floats:
        """The columns' upper bounds, lowered to what the rows allow."""
        upper = self.upper.copy()
        for _ in range(_PROPAGATIONS):
            least, most = self.term_range(upper)
            for sign, side, terms in ((1, self.row_upper, least), (-1, -self.row_lower, -most)):
                room = side - self.row_sums(terms) + ROUND_OFF * self.row_sums(np.abs(terms))
                own = (sign * self.value > 0) & np.isfinite(room)[self.row]
                steps = room[self.row[own]].clip(min=0) / np.abs(self.value[own])
                np.minimum.at(upper, self.column[own], self.lower[self.column[own]] + steps)
            upper = np.where(self.integer, np.floor(upper + 1e-9), upper)
        return upper

    @cached_property
    def extent(self) -> Floats:
        """The largest size that each column can take, or 1 where nothing limits it."""
        largest = np.maximum(np.abs(self.lower), np.abs(self.implied_upper))
        return np.where(np.isfinite(largest), largest, 1.0)

    @cached_property
    def term_sizes(self) -> Floats:
        return np.abs(self.value) * self.extent[self.column]

    def with_entries(self, kept: Bools) -> "Matrix":
        return replace(self, row=self.row[kept], column=self.column[kept], value=self.value[kept])

    def with_columns(self, columns: Ints) -> "Matrix":
        """The model with only these columns, in this order."""
        position = np.full(len(self.cost), -1)
        position[columns] = np.arange(len(columns))
        kept = self.with_entries(position[self.column] >= 0)
        return replace(
            kept,
            cost=self.cost[columns],
            lower=self.lower[columns],
            upper=self.upper[columns],
            integer=self.integer[columns],
            column=position[kept.column],
        )

    def with_row(self, coefficients: Floats, lower: float) -> "Matrix":
        columns = np.flatnonzero(coefficients)
        return replace(
            self,
            row_lower=np.append(self.row_lower, lower),
            row_upper=np.append(self.row_upper, np.inf),
            row=np.append(self.row, np.full(len(columns), len(self.row_lower))),
            column=np.append(self.column, columns),
            value=np.append(self.value, coefficients[columns]),
        )

    def load(self, **options: object) -> Any:
        """A HiGHS instance that holds this model."""
        order = np.lexsort((self.row, self.column))
        starts = np.searchsorted(self.column[order], np.arange(len(self.cost) + 1))
        highs = highspy.Highs()
        for name, value in {"output_flag": False, **options}.items():
            highs.setOptionValue(name, value)
        status = highs.passModel(
            *(len(self.cost), len(self.row_lower), len(self.value)),
            *(int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize), 0.0),
            *(self.cost, self.lower, self.upper, self.row_lower, self.row_upper),
            *(starts.astype(np.int32), self.row[order].astype(np.int32), self.value[order]),
            self.integer.astype(np.int32),
        )
        if status == highspy.HighsStatus.kError:
            raise SolverFailure("HiGHS refused the model: its numbers are too large")
        return highs
