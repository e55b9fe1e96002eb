"""The checked solve of a model, in which a solver's word counts only as far as it can be trusted.

An ordinary model goes to the solver as it is, and any other as a conditioned relaxation. If the
solver's optimum does not hold up in the model itself, the model is solved again: with tight
tolerances, with costs rescaled, and with that optimum priced exactly and cut off.
"""

import math
from dataclasses import replace
from functools import cached_property
from typing import Protocol

import numpy as np

from scnd_cli.core.errors import WrongAnswer
from scnd_cli.core.method import Context
from scnd_cli.core.problem import Solution
from scnd_cli.core.run import exceeds, relative_gap, within
from scnd_cli.core.tables import Floats
from scnd_cli.core.tolerances import CHECK_TOLERANCE, PROOF_TOLERANCE, as_good, worth_easing
from scnd_cli.solving.mip import conditioning
from scnd_cli.solving.mip.bridge.model import Model
from scnd_cli.solving.mip.bridge.solvers import find_solver, solve_matrix
from scnd_cli.solving.mip.conditioning import Scaled
from scnd_cli.solving.mip.fixed import Completion, complete
from scnd_cli.solving.mip.matrix import Matrix
from scnd_cli.solving.mip.request import Answer, Ending, Request, SolverFailure

_MOST_SOLVES = 60
_NEGLIGIBLE = CHECK_TOLERANCE / 10
_FAR_BELOW = 1e-3
_TOO_WIDE = "the model's numbers span more than the solver's tolerances can carry"


class Formulation(Protocol):
    """The translation between a model's points and solutions, which its builder returns."""

    def decode(self, point: Floats) -> Solution | None:
        """Exact decisions from nearly integral values, or None if they have no feasible reading."""

    def encode(self, solution: Solution, point: Floats) -> None:
        """Write a feasible solution into a point of zeros."""


def solve_model(
    model: Model,
    translation: Formulation,
    solver: str,
    context: Context,
    gap: float,
    nodes: int | None,
) -> Answer:
    """Solve a model, or a relaxation, of the whole instance, so that its bound is the run's."""
    context.describe_model(**model.sizes)
    context.check_clock()
    return _CheckedSolve(model, translation, solver, context, gap).run(nodes)


class _CheckedSolve:
    """The solves of one model. Its costs and bounds are in the unit of the model's objective."""

    def __init__(
        self, model: Model, translation: Formulation, solver: str, context: Context, gap: float
    ) -> None:
        self._model, self._translation, self._solver = model, translation, solver
        self._context, self._gap = context, gap
        self._matrix = model.matrix  # With a further row for each point that is cut off.
        self._tight = model.tight_tolerances or conditioning.has_wide_rows(self._matrix)
        size, fit = conditioning.usual_cost(self._matrix)
        self._ordinary = fit and not self._tight
        self._size = None if self._ordinary else size  # Of the optimum, as expected.
        # At its own tolerances, CBC drops a whole node for a load that is 1e-8 over a capacity.
        self._tight |= solver == "cbc"
        self._solves, self._changed = 0, False
        self._last: Floats | None = None  # The solver's latest point.
        self._best = Completion()  # Of the solver's optima.
        # Bounds on the points that are left, and on those that are cut off.
        self._rest_bound, self._cut_off_bound = -math.inf, math.inf

    @property
    def _bound(self) -> float:
        return min(self._rest_bound, self._cut_off_bound)

    def run(self, budget: int | None) -> Answer:
        nodes = 0
        while True:
            answer = self._solve(budget and budget - nodes)
            nodes += answer.nodes
            if answer.ending in (Ending.TIME, Ending.NODES) or self._is_settled(answer):
                return replace(answer, nodes=nodes)
            if budget and nodes >= budget:
                return Answer(Ending.NODES, nodes)
            if self._solves >= _MOST_SOLVES or not self._prepare_another():
                self._offer(self._best.point)
                return Answer(Ending.FAILED, nodes, answer.reason or _TOO_WIDE)

    def _solve(self, nodes: int | None) -> Answer:
        """One solve. With tight tolerances, the bound waits until its end can vouch for it."""
        scaled = self._conditioned()
        error, bound, self._last = scaled.bound_error, -math.inf, None

        def on_bound(value: float) -> None:
            nonlocal bound
            if self._size is not None and value * scaled.cost_unit < _FAR_BELOW * self._size:
                value = min(value, 0.0)  # Lost in the tolerances of costs scaled for that size.
            negligible = error < _NEGLIGIBLE / 10 * value
            bound = max(bound, (value if negligible else value - error) * scaled.cost_unit)
            if not self._tight:
                self._prove(bound)

        request = Request.under(self._context, lambda p: self._receive(p, scaled), on_bound)
        request = replace(request, gap=self._gap, nodes=nodes, tight_tolerances=self._tight)
        answer = self._call_solver(scaled, request)
        if answer.ending is Ending.FAILED:
            return answer
        if self._tight and not conditioning.is_conditioned(scaled.matrix):
            return answer.without_proof(_TOO_WIDE)
        return self._accept(answer, math.inf if answer.ending is Ending.INFEASIBLE else bound)

    def _accept(self, answer: Answer, bound: float) -> Answer:
        """The answer for the whole model, unless a checked solution refutes its bound."""
        if self._prove(bound):
            exhausted = bound == math.inf and self._cut_off_bound < math.inf
            return replace(answer, ending=Ending.SOLVED) if exhausted else answer
        # Refuted twice, and on ordinary numbers: so the model is at fault, and not the solver.
        if self._ordinary and self._solves > 1:
            claim, cost = self._model.cost(bound), self._context.objective
            raise WrongAnswer(f"false bound: {claim:.10g} is above the checked cost {cost:.10g}")
        return answer.without_proof("a checked solution refutes the solver's bound")

    def _conditioned(self) -> Scaled:
        scaled = Scaled(self._matrix, np.ones(len(self._matrix.cost)))
        if self._tight:
            scaled = conditioning.conditioned(self._matrix)
        return scaled if self._size is None else scaled.with_costs_near(self._size)

    def _call_solver(self, scaled: Scaled, request: Request) -> Answer:
        model, context = self._model, self._context
        self._solves += 1
        if self._solves > 1:
            request = replace(request, on_loaded=context.check_clock)
        elif context.solution is not None and model.integer:
            start = np.zeros(len(model.columns))
            self._translation.encode(context.solution, start)
            request = replace(request, start=start / scaled.column_unit if start.any() else None)
        try:
            if scaled.matrix is model.matrix:
                return find_solver(self._solver)(model, request)
            return solve_matrix(self._solver, scaled.matrix, request, context.check_clock)
        except SolverFailure as failure:
            return Answer(Ending.FAILED, reason=str(failure))

    def _receive(self, values: Floats, scaled: Scaled) -> None:
        point = values * scaled.column_unit
        if self._last is None or (point != self._last).any():
            self._last = point
            self._offer(self._within_capacities(point))

    def _offer(self, point: Floats | None) -> None:
        if point is None or self._model.relax:
            return
        if (solution := self._translation.decode(point)) is not None:
            self._context.offer(solution)

    @cached_property
    def _stated(self) -> Matrix:
        return self._model.stated_matrix()

    def _within_capacities(self, point: Floats) -> Floats:
        """The point with its flows within the stated capacities, unless that costs much more."""
        if self._model.relax or not self._model.capacity_rows:
            return point
        stated, rows = self._stated, self._model.capacity_rows
        terms = stated.value * np.where(stated.integer, point.round(), point)[stated.column]
        excess = stated.row_sums(terms) - stated.row_upper
        if (excess <= 1e-12 * stated.row_sums(np.abs(terms)))[rows].all():
            return point
        stretched = self._model.cost(float(stated.cost @ point))
        for usable in (point != 0, None):  # The lanes in use nearly always do, and are few.
            eased = complete(stated, point, lambda: self._context.remaining, usable)
            cost = self._model.cost(eased.cost)
            if eased.point is not None and worth_easing(cost, stretched, PROOF_TOLERANCE):
                return eased.point
        return point

    def _prove(self, value: float) -> bool:
        """Hand in a bound on the points that are not cut off, unless a solution refutes it."""
        bound = self._model.cost(min(value, self._cut_off_bound))
        objective = self._context.objective
        if self._model.exact and objective is not None and exceeds(bound, objective):
            return False
        self._rest_bound = max(self._rest_bound, value)
        if self._model.exact and math.isfinite(bound):
            self._context.prove(bound if objective is None else min(bound, objective))
        return True

    def _is_closed(self) -> bool:
        """Whether the run's own cost and bound are as near as was asked for."""
        context, bound = self._context, self._model.cost(self._bound)
        cost = context.objective
        if self._model.exact and cost is not None and as_good(cost, max(0.0, bound)):
            context.prove(cost)
        return context.proven or within(relative_gap(context.objective, context.bound), self._gap)

    def _is_settled(self, answer: Answer) -> bool:
        """Whether the end of a solve can stand. If its optimum cannot, that is cut off."""
        if self._is_closed() or answer.ending is Ending.INFEASIBLE:
            return True
        if answer.ending is Ending.FAILED:
            return False
        if self._last is not None and not self._model.integer:
            self._best = Completion(cost=float(self._matrix.cost @ self._last))
        elif self._last is not None:
            found = complete(self._model.matrix, self._last, lambda: self._context.remaining)
            self._best = min(self._best, found, key=lambda one: one.cost)
            if self._tight:
                self._cut_off(self._last, found)
        if not self._is_near(self._best.cost, self._bound):
            return False
        if self._tight or self._model.capacity_rows:
            if self._best.point is not None:
                self._offer(self._within_capacities(self._best.point))
            if not self._is_closed():
                self._offer(self._best.point)
                self._is_closed()
        return True

    def _is_near(self, cost: float, bound: float) -> bool:
        cost, bound = self._model.cost(cost), max(0.0, self._model.cost(bound))
        return cost < math.inf and cost - bound <= (self._gap + 5 * _NEGLIGIBLE) * abs(cost)

    def _cut_off(self, point: Floats, found: Completion) -> None:
        """Exclude a choice of binaries whose own bound is better than the solver's."""
        matrix = self._matrix
        binary = (matrix.lower >= 0) & (matrix.upper <= 1)
        gains = found.bound > self._rest_bound or self._is_near(self._best.cost, found.bound)
        is_open = not self._is_near(self._best.cost, self._rest_bound)
        if gains and is_open and binary[matrix.integer].all():
            chosen = matrix.integer & (point > 0.5)
            self._matrix = matrix.with_row(matrix.integer - 2.0 * chosen, 1.0 - chosen.sum())
            self._cut_off_bound = min(self._cut_off_bound, found.bound)
            self._changed = True

    def _prepare_another(self) -> bool:
        """Whether the next solve would differ from the last."""
        model, objective = self._model, self._context.objective
        size = self._best.cost
        if objective is not None and model.exact:
            size = min(size, (objective - model.constant) / model.cost_unit)
        if not 0 < size < math.inf:
            size = self._size or conditioning.usual_cost(self._matrix)[0]
        rescaled = self._size is not None and not 0.25 < size / self._size < 4
        changed = self._changed or rescaled or not self._tight or self._size is None
        if rescaled or self._size is None:
            self._size = size
        self._changed, self._tight = False, self._tight or not rescaled
        return changed
