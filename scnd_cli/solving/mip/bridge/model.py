"""A PuLP model whose variables are named by position, so that no ID ever reaches a solver."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
import pulp

from scnd_cli.core.tables import Floats, Ints
from scnd_cli.solving.mip.request import working_unit

_STEPS_BETWEEN_CHECKS = 1024


class Variables(list[Any]):
    """A family of variables, which takes up `span` in a point of the model."""

    span: slice

    def at(self, positions: Iterable[int]) -> list[Any]:
        return [self[position] for position in positions]


def weighted(variables: Sequence[Any], coefficients: Floats) -> Any:
    """The sum of products. PuLP 4 refuses numpy's numbers."""
    pairs = zip(variables, coefficients.tolist(), strict=True)
    return pulp.lpSum(coefficient * variable for variable, coefficient in pairs if coefficient)


class Model:
    """A PuLP minimisation. A point is an array with a value per variable, in order of creation."""

    def __init__(self, *, relax: bool, check_clock: Callable[[], None] = lambda: None) -> None:
        self.lp = pulp.LpProblem("scnd", pulp.LpMinimize)
        self.relax = relax
        self.columns: list[Any] = []
        self.binaries = self.constraints = 0
        self.tight_tolerances = False
        self.exact = True  # Or a relaxation, so that its bound holds for the instance.
        self.unbounded_by: str | None = None  # A variable that could lower the cost without end.
        self.constant, self.cost_unit = 0.0, 1.0
        self._check_clock = check_clock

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

    def add(self, constraint: Any) -> None:
        self._check_clock()
        self.constraints += 1
        self.lp.addConstraint(constraint, f"row_{self.constraints}")

    def minimise(self, objective: Any) -> None:
        """Solvers disagree on whether a bound includes the constant, so they never get it."""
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
