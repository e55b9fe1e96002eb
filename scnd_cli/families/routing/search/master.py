"""The restricted master problem: the linear programme over the routes found so far."""

from collections.abc import Sequence
from typing import NamedTuple

import highspy
import numpy as np
from scipy import sparse

from scnd_cli.core.tables import Bools, Floats
from scnd_cli.core.tolerances import ROUND_OFF
from scnd_cli.families.routing.arrays import Route, RoutingArrays
from scnd_cli.families.routing.search.features import Features, Row

_TOTAL = 1e4  # What a good plan costs in the solver's unit.
_MOST_COST = 1e7 * _TOTAL
_TOLERANCE = 1e-6
_FEASIBILITY, _TIGHT_FEASIBILITY = 1e-7, 1e-10  # HiGHS's default, and its least.
_FAR = 100  # A ratio of two sizes.
_PRIMAL, _DUAL = 4, 1  # HiGHS's simplex strategies.


class Duals(NamedTuple):
    """A dual value for each feature. At these, every plan is worth at least `objective`."""

    values: Floats
    objective: float

    @property
    def size(self) -> float:
        """The sum of the terms' sizes, to which round-off is in proportion."""
        return abs(self.objective) + float(np.abs(self.values).sum())

    def towards(self, other: "Duals", part: float) -> "Duals":
        size = self.size
        if part == 1 and size > _FAR * other.size:  # Which would be lost in the round-off.
            return other
        objective = self.objective + part * (other.objective - self.objective) - ROUND_OFF * size
        return Duals(self.values + part * (other.values - self.values), objective)


class MasterSolution(NamedTuple):
    """An optimum of the master problem."""

    cost: float
    duals: Duals
    features: Floats
    routes: list[tuple[float, Route]]  # Those in use, with their values.
    artificial: float


class Master:
    """The HiGHS model. Its columns are the depots, an artificial one, and the routes."""

    def __init__(self, data: RoutingArrays, features: Features, scale: float) -> None:
        """`scale` is about what a good plan costs, without the constant."""
        self._data, self._features, self._unit = data, features, scale / _TOTAL
        self._highs = highspy.Highs()
        for name, value in (("output_flag", False), ("presolve", "off"), ("threads", 1)):
            self._highs.setOptionValue(name, value)
        highspy.Highs.resetGlobalScheduler(True)
        self._first = data.depot_count + 1  # The position of the first route.
        self.routes: list[Route] = []
        self._columns = sparse.vstack(
            [features.of_depots(), sparse.csr_array((1, features.size))], format="csr"
        )
        self._rows = sparse.csr_array((0, features.size))
        self._limits = np.zeros((0, 2))
        self._branch = np.zeros(0, dtype=bool)  # Marks the rows that hold at this node only.
        self._artificial_cost, self._strategy = 2 * _TOTAL, _DUAL
        self._route_costs, self._feasibility = np.zeros(0), _FEASIBILITY
        costs = self._solver_costs()
        none = np.zeros(self._first, dtype=np.int32)
        upper = np.append(np.ones(data.depot_count), np.inf)
        self._highs.addCols(self._first, costs, 0 * costs, upper, 0, none, none, 0 * costs)
        self.add_rows(features.basic_rows())
        self._basic = len(self._limits)

    def _solver_costs(self) -> Floats:
        artificial = [self._artificial_cost]
        parts = self._data.depots.fixed / self._unit, artificial, self._route_costs / self._unit
        return np.concatenate(parts).clip(max=_MOST_COST)

    def rescale(self, scale: float) -> bool:
        """Take another unit of cost, if a good plan costs far more or less. Whether it does."""
        if scale <= 0 or 1 / _FAR < scale / _TOTAL / self._unit < _FAR:
            return False
        self._unit, self._artificial_cost = scale / _TOTAL, 2 * _TOTAL
        costs = self._solver_costs()
        self._highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
        return True

    def add_rows(self, rows: Sequence[Row], *, branch: bool = False) -> None:
        if not rows:
            return
        matrix, limits = self._features.of_rows(rows), np.array([one[2:] for one in rows], float)
        artificial = np.zeros((len(rows), self._first))
        artificial[:, -1] = limits[:, 0].clip(min=0)
        filler = sparse.csr_array(artificial)
        filler.resize(len(rows), self._columns.shape[0])
        entries = (matrix @ self._columns.T + filler).tocsr()
        lower, upper = limits.T.copy()
        self._highs.addRows(
            len(rows), lower, upper, entries.nnz, entries.indptr, entries.indices, entries.data
        )
        self._rows = sparse.vstack([self._rows, matrix], format="csr")
        self._limits = np.vstack([self._limits, limits])
        self._branch = np.append(self._branch, np.full(len(rows), branch))
        self._strategy = _DUAL

    def add_routes(self, routes: Sequence[Route], lots: Floats, duals: Duals | None = None) -> int:
        """With duals, only those of negative reduced cost. Returns how many."""
        features, costs = self._features.of_routes(routes, lots)
        kept = np.arange(len(routes))
        if duals is not None:
            kept = np.flatnonzero(costs - features @ duals.values < -_TOLERANCE * self._unit)
        self._route_costs = np.append(self._route_costs, costs[kept])
        features, costs = features[kept], (costs[kept] / self._unit).clip(max=_MOST_COST)
        entries, free = (features @ self._rows.T).tocsr(), np.full(len(kept), np.inf)
        self._highs.addCols(
            *(len(kept), costs, 0 * costs, free),
            *(entries.nnz, entries.indptr, entries.indices, entries.data),
        )
        self._columns = sparse.vstack([self._columns, features], format="csr")
        self.routes += [routes[position] for position in kept.tolist()]
        return len(kept)

    def enter(self, lower: Floats, upper: Floats, rows: Sequence[Row]) -> None:
        """Go to a node, with its bounds on the depots and its rows."""
        self._delete_rows(self._branch)
        self.add_rows(rows, branch=True)
        depots = np.arange(len(lower), dtype=np.int32)
        self._highs.changeColsBounds(len(depots), depots, lower, upper)
        self._strategy = _DUAL
        self._set_feasibility(_FEASIBILITY)

    def tighten(self) -> bool:
        """Let rows and bounds be broken by less, at this node. Whether that is new."""
        loose, self._strategy = self._feasibility > _TIGHT_FEASIBILITY, _DUAL
        self._set_feasibility(_TIGHT_FEASIBILITY)
        return loose

    def _set_feasibility(self, tolerance: float) -> None:
        self._feasibility = tolerance
        self._highs.setOptionValue("primal_feasibility_tolerance", tolerance)

    def raise_artificial_cost(self) -> bool:
        """Whether it could still rise."""
        self._artificial_cost *= 10
        self._highs.changeColCost(self._first - 1, min(_MOST_COST, self._artificial_cost))
        return self._artificial_cost < 10 * _MOST_COST

    def solve(self, seconds: float) -> MasterSolution | None:
        """None if the solver ran out of time or failed."""
        highs = self._highs
        highs.setOptionValue("simplex_strategy", self._strategy)
        highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
        highs.run()
        self._strategy = _PRIMAL
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            highs.clearSolver()
            return None
        solution = highs.getSolution()
        values, row_duals = np.array(solution.col_value), np.array(solution.row_dual) * self._unit
        limit = np.where(row_duals > 0, self._limits[:, 0], self._limits[:, 1])
        row_duals[np.isinf(limit)], limit[np.isinf(limit)] = 0.0, 0.0
        objective = row_duals @ limit - ROUND_OFF * np.abs(row_duals) @ (1 + np.abs(limit))
        used = np.flatnonzero(values[self._first :] > _TOLERANCE).tolist()
        return MasterSolution(
            cost=highs.getObjectiveValue() * self._unit + self._data.constant,
            duals=Duals(row_duals @ self._rows, float(objective)),
            features=values @ self._columns,
            routes=[(values[self._first + k], self.routes[k]) for k in used],
            artificial=values[self._first - 1],
        )

    def purge(self, most: int) -> None:
        """After a solve: if there are too many routes, drop the dearer half and the slack cuts."""
        if len(self.routes) <= most:
            return
        solution = self._highs.getSolution()
        reduced, activity = np.array(solution.col_dual), np.array(solution.row_value)
        dropped = reduced > max(_TOLERANCE, np.sort(reduced)[most // 2])
        dropped[: self._first] = False
        self._highs.deleteCols(dropped.sum(), np.flatnonzero(dropped).astype(np.int32))
        self._columns = self._columns[np.flatnonzero(~dropped)]
        self.routes = [self.routes[k] for k in np.flatnonzero(~dropped[self._first :])]
        self._route_costs = self._route_costs[~dropped[self._first :]]
        slack = np.minimum(activity - self._limits[:, 0], self._limits[:, 1] - activity) > 0.01
        slack[: self._basic] = False
        self._delete_rows(slack & ~self._branch)

    def _delete_rows(self, dropped: Bools) -> None:
        if dropped.any():
            self._highs.deleteRows(dropped.sum(), np.flatnonzero(dropped).astype(np.int32))
            kept = np.flatnonzero(~dropped)
            self._rows, self._limits = self._rows[kept], self._limits[kept]
            self._branch = self._branch[kept]
