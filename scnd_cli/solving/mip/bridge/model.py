"""A PuLP model whose variables are named by position, so that no ID ever reaches a solver."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pulp
from numpy.typing import NDArray

from scnd_cli.core.tables import Floats, Ints
from scnd_cli.core.tolerances import CAPACITY_FACTOR
from scnd_cli.solving.mip.matrix import Matrix
from scnd_cli.solving.mip.request import working_unit

_STEPS_BETWEEN_CHECKS = 1024
_NEARLY = 1e-4  # Of a capacity: a load that exceeds it by less could slip through a solver.

Terms = NDArray[np.object_]  # Variables or sums of them, with None where there is none.


class Variables(list[Any]):
    """A family of variables, which takes up `span` in a point of the model."""

    span: slice

    def at(self, positions: Iterable[int]) -> list[Any]:
        return [self[position] for position in positions]


def weighted(variables: Sequence[Any], coefficients: Floats) -> Any:
    """The sum of products. PuLP 4 refuses numpy's numbers."""
    pairs = zip(variables, coefficients.tolist(), strict=True)
    return pulp.lpSum(coefficient * variable for variable, coefficient in pairs if coefficient)


def summed(shape: tuple[int, ...], terms: Iterable[Any], *indices: Iterable[int]) -> Terms:
    """An array in which each term is added to the cell that the indices give for it."""
    cells: dict[tuple[int, ...], list[Any]] = {}
    for term, *cell in zip(terms, *indices, strict=True):
        cells.setdefault(tuple(cell), []).append(term)
    array = np.empty(shape, dtype=object)
    for index, own in cells.items():
        array[index] = own[0] if len(own) == 1 else pulp.lpSum(own)
    return array


def listed(terms: Sequence[Any]) -> Terms:
    return summed((len(terms),), terms, range(len(terms)))


def _common_step(amounts: Floats) -> float:
    """The largest power of ten of which all amounts are whole multiples, or else 0."""
    for digits in range(-12, 7):
        steps = amounts * 10.0**digits
        if steps.sum() < 1e9 and (np.abs(steps - steps.round()) <= 1e-15 * steps).all():
            return float(10.0**-digits)
    return 0.0


def _limits(values: Iterable[float | None], absent: float) -> Floats:
    return np.array([absent if value is None else value for value in values], dtype=float)


class Model:
    """A PuLP minimisation. A point is an array with a value per variable, in order of creation."""

    def __init__(
        self, *, relax: bool, check_clock: Callable[[], None] = lambda: None, printed: bool = False
    ) -> None:
        """A `printed` model is as its paper states it: without the checker's allowance."""
        self.printed, self.allowance = printed, 1.0 if printed else CAPACITY_FACTOR
        self.capacity_rows: list[int] = []
        self.lp = pulp.LpProblem("scnd", pulp.LpMinimize)
        self.relax = relax
        self.columns: list[Any] = []
        self.binaries = self.constraints = self._rows = 0
        self.tight_tolerances = False
        self.exact = True  # Or a relaxation, so that its bound holds for the instance.
        self.unbounded_by: str | None = None  # A variable that could lower the cost without end.
        self.constant, self.cost_unit = 0.0, 1.0
        self._check_clock = check_clock

    @classmethod
    def of(cls, matrix: Matrix, check_clock: Callable[[], None]) -> "Model":
        model = cls(relax=False, check_clock=check_clock)
        columns = zip(matrix.lower.tolist(), matrix.upper.tolist(), matrix.integer, strict=True)
        for position, (*ends, integer) in enumerate(columns):
            lower, upper = (end if math.isfinite(end) else None for end in ends)
            category = pulp.LpInteger if integer else pulp.LpContinuous
            model.columns.append(model.lp.add_variable(f"c{position:08}", lower, upper, category))
        model.binaries = int(matrix.integer.sum())
        order = np.argsort(matrix.row, kind="stable")
        rows = np.split(order, np.searchsorted(matrix.row[order], range(1, len(matrix.row_lower))))
        sides = zip(rows, matrix.row_lower.tolist(), matrix.row_upper.tolist(), strict=False)
        for own, lower, upper in sides:
            total = weighted([model.columns[c] for c in matrix.column[own]], matrix.value[own])
            if lower > -math.inf and (own.size or lower > 0):
                model.add(total == lower if lower == upper else total >= lower)
            if upper < math.inf and (upper != lower if own.size else upper < 0):
                model.add(total <= upper)
        model.lp.setObjective(weighted(model.columns, matrix.cost))
        return model

    @cached_property
    def matrix(self) -> Matrix:
        """The finished model as arrays."""
        index = {variable.name: position for position, variable in enumerate(self.columns)}
        constraints, counts, columns, values = self.lp.constraints(), [], [], []
        for terms in (self.lp.objective, *constraints):
            self._check_clock()
            items = terms.items()
            counts.append(len(items))
            columns += [index[variable.name] for variable, _ in items]
            values += [coefficient for _, coefficient in items]
        row = np.repeat(np.arange(-1, len(constraints)), counts)
        column, value = np.array(columns, dtype=np.int64), np.array(values, dtype=float)
        return Matrix(
            cost=np.bincount(column[row < 0], value[row < 0], len(index)).astype(float),
            lower=_limits((one.lowBound for one in self.columns), -math.inf),
            upper=_limits((one.upBound for one in self.columns), math.inf),
            integer=np.array([one.cat != pulp.LpContinuous for one in self.columns], dtype=bool),
            row_lower=_limits((one.getLb() for one in constraints), -math.inf),
            row_upper=_limits((one.getUb() for one in constraints), math.inf),
            row=row,
            column=column,
            value=value,
        ).with_entries((row >= 0) & (value != 0))

    def stated_matrix(self) -> Matrix:
        """The model as arrays, without the allowance that `add_capacity` gives."""
        matrix = self.matrix
        factor = np.ones(len(matrix.row_upper))
        factor[self.capacity_rows] = self.allowance
        return replace(
            matrix,
            value=np.where(matrix.value < 0, matrix.value / factor[matrix.row], matrix.value),
            row_upper=np.where(matrix.row_upper > 0, matrix.row_upper / factor, matrix.row_upper),
        )

    @property
    def integer(self) -> bool:
        return self.binaries > 0 and not self.relax

    @property
    def sizes(self) -> dict[str, int]:
        variables = len(self.columns)
        return {"variables": variables, "binaries": self.binaries, "constraints": self.constraints}

    def variables(
        self, name: str, indices: Iterable[tuple[int, ...]], *, binary: bool = False
    ) -> Variables:
        """Non-negative variables. The one with the indices (0, 4) is called name_1_5."""
        category = pulp.LpInteger if binary and not self.relax else pulp.LpContinuous
        family = Variables()
        for index in indices:
            label = "_".join([name, *(str(position + 1) for position in index)])
            family.append(self.lp.add_variable(label, 0, 1 if binary else None, category))
            if len(family) % _STEPS_BETWEEN_CHECKS == 0:
                self._check_clock()
        family.span = slice(len(self.columns), len(self.columns) + len(family))
        self.columns += family
        self.binaries += len(family) * binary
        return family

    def variable(
        self, name: str, low: float | None, high: float | None, *, integer: bool = False
    ) -> Any:
        category = pulp.LpInteger if integer and not self.relax else pulp.LpContinuous
        self.columns.append(self.lp.add_variable(name, low, high, category))
        self.binaries += integer
        return self.columns[-1]

    def add(self, constraint: Any) -> None:
        self.constraints += 1
        self._add_row(constraint)

    def add_capacity(self, load: Any, capacity: Any) -> None:
        """The row load <= capacity for continuous flows, with the checker's allowance.

        Neither side has a negative coefficient. Solutions are eased back to the stated capacity.
        """
        self.capacity_rows.append(self._rows)
        self.add(load - self.allowance * capacity <= 0)

    def add_implied(self, constraint: Any) -> None:
        """A row that the others imply, but not within a solver's tolerances. It is not counted."""
        if not self.printed and not self.relax:
            self._add_row(constraint)

    def _add_row(self, constraint: Any) -> None:
        self._check_clock()
        self._rows += 1
        self.lp.addConstraint(constraint, f"row_{self._rows}")

    def whole_capacity(self, capacity: Floats, amounts: Floats) -> Floats:
        """Capacities that hold the same sums of whole amounts as the checker allows.

        Where the amounts have a common step, these are mostly the stated ones.
        """
        stretched, step = capacity * self.allowance, _common_step(amounts)
        if self.printed or not step:
            return np.where(capacity < amounts.sum(), stretched, capacity)
        most = np.floor(stretched / step) * step
        clear = (capacity >= most * (1 - 1e-15)) & (capacity * (1 + _NEARLY) < most + step)
        return np.where(clear | (capacity >= amounts.sum()), capacity, most)

    def minimise(self, objective: Any) -> None:
        """Set the objective. Its constant stays here, as solvers' bounds treat it differently."""
        self.constant = float(objective.constant)
        sizes = [abs(coefficient) for coefficient in objective.values() if coefficient]
        self.cost_unit = working_unit(float(np.median(sizes or [0])))
        if self.constant or self.cost_unit != 1:
            objective = (objective - self.constant) * (1 / self.cost_unit)
        self.lp.setObjective(objective)

    def cost(self, value: float) -> float:
        """What a value of the solver's objective stands for."""
        return value * self.cost_unit + self.constant

    def positions(self, names: Iterable[str]) -> Ints:
        """Where each of a solver's columns stands in a point."""
        index = {variable.name: position for position, variable in enumerate(self.columns)}
        return np.array([index[name] for name in names], dtype=np.int64)

    def point(self, positions: Ints, values: Iterable[float]) -> Floats:
        """A solver's values as a point. PuLP 3 drops unused variables, which are then 0."""
        point = np.zeros(len(self.columns))
        point[positions] = values if isinstance(values, np.ndarray) else list(values)
        return point
