"""The direct interface to HiGHS: models from sparse arrays, and a solve that reports as it goes."""

from dataclasses import replace
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike

from scnd_cli.core.tables import Floats, Ints
from scnd_cli.solving.mip.conditioning import conditioned, has_wide_rows
from scnd_cli.solving.mip.matrix import Matrix
from scnd_cli.solving.mip.request import (
    TIGHT_TOLERANCE,
    Answer,
    Ending,
    Relay,
    Request,
    SolverFailure,
)

_STATUS = highspy.HighsModelStatus
_ENDINGS = {
    _STATUS.kOptimal: Ending.SOLVED,
    _STATUS.kInfeasible: Ending.INFEASIBLE,
    _STATUS.kUnboundedOrInfeasible: Ending.INFEASIBLE,  # No cost is negative.
    _STATUS.kTimeLimit: Ending.TIME,
    _STATUS.kSolutionLimit: Ending.NODES,
}
_FEASIBLE = 2


class SparseModel:
    """A minimisation over non-negative columns, built from whole arrays at a time."""

    def __init__(self) -> None:
        self.columns = self.rows = 0
        self._column_data: list[tuple[Floats, Floats, Ints]] = []
        self._row_bounds: list[tuple[Floats, Floats]] = []
        self._entries: list[list[Any]] = []

    def add_columns(self, cost: Floats, *, upper: ArrayLike = np.inf, binary: bool = False) -> Ints:
        count = len(cost)
        limit = np.minimum(np.full(count, upper), 1.0 if binary else np.inf)
        self._column_data.append((cost, limit, np.full(count, int(binary))))
        self.columns += count
        return np.arange(self.columns - count, self.columns)

    def add_rows(
        self, count: int, *, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf
    ) -> Ints:
        self._row_bounds.append((np.full(count, lower, float), np.full(count, upper, float)))
        self.rows += count
        return np.arange(self.rows - count, self.rows)

    def put(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike = 1.0) -> None:
        """Set coefficients, each at most once. The three arguments are broadcast."""
        self._entries.append([part.ravel() for part in np.broadcast_arrays(rows, columns, values)])

    def matrix(self) -> Matrix:
        cost, upper, integer = map(np.concatenate, zip(*self._column_data, strict=True))
        row_lower, row_upper = map(np.concatenate, zip(*self._row_bounds, strict=True))
        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        return Matrix(
            cost=cost,
            lower=np.zeros(self.columns),
            upper=upper,
            integer=integer > 0,
            row_lower=row_lower,
            row_upper=row_upper,
            row=rows,
            column=columns,
            value=values.astype(float),
        ).with_entries(values != 0)

    def load(self) -> Any:
        """A HiGHS instance that holds this model."""
        return self.matrix().load()


def run_highs(highs: Any, request: Request, *, integer: bool = True) -> Answer:
    """Solve a loaded model. HiGHS's own 'optimal' counts for nothing: only its bound does."""
    _configure(highs, request)
    if not highs.getNumCol():
        return _without_columns(highs.getLp(), request)
    relay = Relay()

    def on_solution(event: Any) -> None:
        relay(request.on_solution, np.array(event.data_out.mip_solution))

    def on_progress(event: Any) -> None:
        if np.isfinite(event.data_out.mip_dual_bound):
            relay(request.on_bound, event.data_out.mip_dual_bound)
        if relay.error:
            event.interrupt()

    highs.cbMipImprovingSolution.subscribe(on_solution)
    highs.cbMipInterrupt.subscribe(on_progress)
    highs.run()
    relay.finish()
    status, info = highs.getModelStatus(), highs.getInfo()
    ending, nodes = _ENDINGS.get(status, Ending.FAILED), max(0, info.mip_node_count)
    if ending is not Ending.INFEASIBLE and info.primal_solution_status == _FEASIBLE:
        request.on_solution(np.array(highs.getSolution().col_value))
    if ending is Ending.FAILED:
        reason = f"HiGHS ended with the status {highs.modelStatusToString(status)!r}"
        return Answer(ending, nodes, reason)
    if integer and ending is not Ending.INFEASIBLE and np.isfinite(info.mip_dual_bound):
        request.on_bound(info.mip_dual_bound)
    elif not integer and ending is Ending.SOLVED:
        request.on_bound(info.objective_function_value)
    return Answer(ending, nodes)


def _without_columns(model: Any, request: Request) -> Answer:
    """HiGHS gives no answer to a model that has nothing to decide."""
    if max(model.row_lower_, default=0) > 0 or min(model.row_upper_, default=0) < 0:
        return Answer(Ending.INFEASIBLE)
    request.on_solution(np.zeros(0))
    request.on_bound(model.offset_)
    return Answer(Ending.SOLVED)


def run_conditioned(matrix: Matrix, request: Request) -> Answer:
    """Solve a search's question of feasibility, with ordinary costs and bounded columns.

    A model with wide rows is solved as a relaxation, so the caller has to check its points.
    """
    if not has_wide_rows(matrix):
        return run_highs(matrix.load(), request)
    scaled = conditioned(matrix)

    def on_solution(values: Floats) -> None:
        request.on_solution(values * scaled.column_unit)

    start = None if request.start is None else request.start / scaled.column_unit
    tight = replace(request, on_solution=on_solution, start=start, tight_tolerances=True)
    return run_highs(scaled.matrix.load(), tight)


def _configure(highs: Any, request: Request) -> None:
    highspy.Highs.resetGlobalScheduler(True)  # Else the first solve's thread count is binding.
    options: dict[str, object] = {
        "threads": request.threads,
        "random_seed": request.seed,
        "mip_rel_gap": float(request.gap),
        "mip_abs_gap": 0.0,
        "time_limit": request.begin(),
    }
    if request.tight_tolerances:
        options["mip_feasibility_tolerance"] = TIGHT_TOLERANCE
        options["presolve"] = "off"  # It cuts off optima that hang on a tiny quantity.
    if request.nodes is not None:
        options["mip_max_nodes"] = request.nodes
    for name, value in options.items():
        if highs.setOptionValue(name, value) == highspy.HighsStatus.kError:
            raise SolverFailure(f"HiGHS refused the option {name}={value}")
    if request.start is not None:
        count = len(request.start)
        highs.setSolution(count, np.arange(count, dtype=np.int32), request.start)
