"""A model that is written in whole arrays, and goes to PuLP or straight to HiGHS."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from scnd_cli.core.tables import Floats, Ints
from scnd_cli.core.tolerances import CAPACITY_FACTOR
from scnd_cli.solving.mip.bridge.model import Model, weighted
from scnd_cli.solving.mip.bridge.solvers import find_solver
from scnd_cli.solving.mip.matrix import Matrix
from scnd_cli.solving.mip.request import Answer, Ending, Request
from scnd_cli.solving.mip.sparse import SparseModel, run_highs


class ArrayModel(SparseModel):
    """A model of equations and upper limits, whose points are the same in HiGHS and in PuLP."""

    def __init__(self) -> None:
        super().__init__()
        self.tight_tolerances = False
        self._capacity_rows: set[int] = set()
        self._families: list[tuple[str, Ints, bool]] = []

    def variables(self, name: str, indices: Ints, cost: ArrayLike, *, binary: bool = False) -> Ints:
        """Add a family of columns. `indices` has a row for each, which gives its name."""
        self._families.append((name, indices, binary))
        return self.add_columns(np.full(len(indices), cost, dtype=float), binary=binary)

    def equal(self, values: Floats) -> Ints:
        return self.add_rows(len(values), lower=values, upper=values)

    def at_most(self, values: Floats) -> Ints:
        return self.add_rows(len(values), upper=values)

    def capacities(self, values: Floats) -> Ints:
        """Rows for `Model.add_capacity`. A negative coefficient is part of the capacity."""
        rows = self.at_most(values)
        self._capacity_rows.update(rows.tolist())
        return rows

    @property
    def cost(self) -> Floats:
        return np.concatenate([cost for cost, *_ in self._column_data])

    def stretched_matrix(self) -> Matrix:
        """The model as arrays, with the checker's allowance on its capacities."""
        matrix, factor = self.matrix(), np.ones(self.rows)
        factor[list(self._capacity_rows)] = CAPACITY_FACTOR
        value = np.where(matrix.value < 0, matrix.value * factor[matrix.row], matrix.value)
        return replace(matrix, value=value, row_upper=matrix.row_upper * factor)

    def has_impossible_row(self) -> bool:
        """Whether a row without terms excludes 0. `write_into` leaves such rows out."""
        return self.matrix().has_impossible_row()

    def write_into(self, model: Model) -> None:
        model.tight_tolerances = self.tight_tolerances
        for name, indices, binary in self._families:
            model.variables(name, map(tuple, indices.tolist()), binary=binary)
        lower, upper = (
            np.concatenate(side).tolist() for side in zip(*self._row_bounds, strict=True)
        )
        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        order = np.argsort(rows, kind="stable")
        for row, own in enumerate(
            np.split(order, np.searchsorted(rows[order], range(1, self.rows)))
        ):
            variables, terms = [model.columns[c] for c in columns[own].tolist()], values[own]
            if terms.any() and row in self._capacity_rows:
                capacity = weighted(variables, -terms.clip(max=0)) + upper[row]
                model.add_capacity(weighted(variables, terms.clip(min=0)), capacity)
            elif terms.any():
                total = weighted(variables, terms)
                model.add(total == upper[row] if lower[row] == upper[row] else total <= upper[row])
        model.minimise(weighted(model.columns, self.cost))

    def relaxed(self, seconds: float) -> Floats | None:
        """An optimum of the LP relaxation, if HiGHS finds one in time."""
        highs = self.load()
        highs.setOptionValue("solve_relaxation", True)
        points: list[Floats] = []
        request = Request(remaining=lambda: seconds, on_solution=points.append)
        answer = run_highs(highs, request, integer=False)
        return points[-1] if answer.ending is Ending.SOLVED else None

    def solve(self, solver: str, request: Request, check_clock: Callable[[], None]) -> Answer:
        """Solve it with any solver, as a subproblem whose bound is of no use."""
        if solver == "highs":
            return run_highs(self.load(), request)
        model = Model(relax=False, check_clock=check_clock, printed=True)
        self.write_into(model)
        return find_solver(solver)(model, request)
