"""The linear program that is left of a model once its integer columns are fixed."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import highspy
import numpy as np

from scnd_cli.core.tables import Bools, Floats
from scnd_cli.core.tolerances import ROUND_OFF
from scnd_cli.solving.mip.conditioning import Scaled, equilibrated
from scnd_cli.solving.mip.matrix import Matrix

_OPTIONS = {
    "presolve": "off",  # It leaves no ray.
    "small_matrix_value": 1e-12,
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
}
_ROW_SIZE = 2.0**10  # At which that tolerance is a relative 1e-12.
_CLIPS = 1e2, 1e4, 1e6, 1e8
_LEAST_SECONDS = 0.5  # The last solution of a solver comes when its time is up.


@dataclass(frozen=True)
class Completion:
    """The best point with given integers, if one was found, and a bound on all such points."""

    point: Floats | None = None
    cost: float = math.inf
    bound: float = -math.inf  # Infinite if there is none. It rests on no solver's tolerance.


def complete(
    matrix: Matrix, point: Floats, remaining: Callable[[], float], usable: Bools | None = None
) -> Completion:
    """Round a point's integer columns, and solve for the others, or for the usable among them."""
    lower = np.where(matrix.integer, point.round(), matrix.lower)
    upper = np.where(matrix.integer, lower, matrix.upper)
    fixed = replace(matrix, lower=lower, upper=upper, integer=np.zeros_like(matrix.integer))
    columns = np.flatnonzero((lower != 0) | ((upper > 0) & (True if usable is None else usable)))
    scaled = equilibrated(fixed.with_columns(columns), _ROW_SIZE)
    best, size = Completion(), float(np.abs(matrix.cost) @ np.abs(point))
    for clip in _CLIPS:
        found = _solve(scaled.with_costs_near(size or 1.0, clip), remaining())
        best = replace(best, bound=max(best.bound, found.bound))
        if found.point is None:
            break
        whole = np.zeros(len(point))
        whole[columns] = found.point
        if (size := float(matrix.cost @ whole)) < best.cost:
            best = replace(best, point=whole, cost=size)
        if best.cost - best.bound <= 1e-8 * abs(best.cost):
            break
    return best


def _solve(scaled: Scaled, seconds: float) -> Completion:
    matrix = scaled.matrix
    if matrix.has_impossible_row():
        return Completion(bound=math.inf)
    if not len(matrix.cost):
        return Completion(matrix.cost, bound=0.0)
    highs = matrix.load(**_OPTIONS, time_limit=max(seconds, _LEAST_SECONDS))
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        ray, free = np.array(highs.getDualRay()[2]), replace(matrix, cost=0 * matrix.cost)
        return Completion(bound=math.inf if _dual_bound(free, ray) > 0 else -math.inf)
    solution = highs.getSolution()
    if not (solution.value_valid and solution.dual_valid):
        return Completion()
    point = np.clip(solution.col_value, matrix.lower, matrix.upper) * scaled.column_unit
    bound = _dual_bound(matrix, np.array(solution.row_dual)) * scaled.cost_unit
    return Completion(
        point if highs.getInfo().max_primal_infeasibility < 1e-7 else None, bound=bound
    )


def _dual_bound(matrix: Matrix, duals: Floats) -> float:
    """The Lagrangian bound, which holds whatever the duals are."""
    side = np.where(duals > 0, matrix.row_lower, matrix.row_upper)
    duals, side = (np.where(np.isfinite(side), one, 0.0) for one in (duals, side))
    products, count = matrix.value * duals[matrix.row], len(matrix.cost)
    reduced = matrix.cost - np.bincount(matrix.column, products, count)
    end = np.where(reduced > 0, matrix.lower, np.where(reduced < 0, matrix.implied_upper, 0.0))
    sizes = np.abs(duals) @ np.abs(side) + np.abs(products) @ matrix.extent[matrix.column]
    return float(duals @ side + reduced @ end - ROUND_OFF * sizes)
