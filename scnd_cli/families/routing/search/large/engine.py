"""The search of a large instance: a first plan, the bounds, and passes over its regions."""

import math
from collections.abc import Callable
from typing import cast

import numpy as np

from scnd_cli.core.input_limits import PAIRS
from scnd_cli.families.routing.arrays import RoutePlan
from scnd_cli.families.routing.legs import ComputedLegs
from scnd_cli.families.routing.search.annealer import Annealer
from scnd_cli.families.routing.search.depot_selection import DepotSelection
from scnd_cli.families.routing.search.engine import RoutingSearch
from scnd_cli.families.routing.search.large.bounds import LargeBounds
from scnd_cli.families.routing.search.large.construction import construct
from scnd_cli.families.routing.search.large.location import choose_depots, likely_depots
from scnd_cli.families.routing.search.large.regions import Region, RegionalPlan
from scnd_cli.families.routing.search.settings import RoutingSettings
from scnd_cli.families.routing.search.shares import RadialShares
from scnd_cli.families.routing.state import SearchState

_CELLS_PER_SECOND = 4e6  # Of the time limit, in the choice of depots.
_MOST_CELLS = 40e6
_MATRIX_CELLS_PER_SECOND = 5e6
_OFFERS = 20  # In a minute, or in a shorter run.
_OFFER_SHARE = 0.1  # Of the time, at most.
_SHORT_OFFER = 0.2  # The seconds by which the last offer may pass the limit.

_Improve = Callable[[SearchState, Region, float], None]  # For so much of the budget.


class LargeSearch:
    """The schedule where legs are computed, whose memory grows with the places alone."""

    def __init__(self, state: SearchState, settings: RoutingSettings) -> None:
        self._state, self._settings, self._budget = state, settings, state.budget
        self._data, self._legs = state.data, cast(ComputedLegs, state.data.legs)
        self._opened = likely_depots(state.data, self._legs)
        self._bounds = LargeBounds(state, self._legs, settings, self._opened)
        self._offered_at = self._offer_seconds = 0.0
        self._speed = 0.0  # In steps for a unit of the budget, in the fastest pass.

    def solve(self, bound_share: float | None = None) -> None:
        budget, settings = self._budget, self._settings
        if not (plan := self._state.incumbent.plan or self._construct()):
            self._solve_on_matrix(bound_share)
            return
        self._offer(plan)
        self._plan = RegionalPlan(self._data, self._legs, settings, plan)
        share = settings.large_bound_share if bound_share is None else bound_share
        if share:
            self._bounds.prove_by_round_trips()
        try:
            self._pass(0.0, self._anneal)
            self._offer_if_time_allows()
            self._bounds.prove_further(budget.used + share * budget.left)
            while True:  # Until the budget raises.
                self._epoch()
        finally:
            self._offer_if_time_allows()

    def bound(self) -> None:
        """Only the bounds, and one plan, by whose cost the ascent by q-routes sizes its steps."""
        self._bounds.prove_by_round_trips()
        if plan := self._construct():
            self._state.offer(plan)
        self._bounds.prove_further(self._budget.used + 0.9 * self._budget.left)

    def _solve_on_matrix(self, bound_share: float | None) -> None:
        """Hand over to the search on a matrix, which alone can work its way to a feasible plan."""
        context, cells = self._state.context, len(self._legs) ** 2
        if cells <= min(PAIRS.value, _MATRIX_CELLS_PER_SECOND * context.remaining):
            RoutingSearch(self._state, self._settings).solve(bound_share)
            return
        context.explain(
            "the vehicles or the depots are too tight for a quick first plan, and the search "
            "for one needs a matrix of all legs: a time limit of "
            f"{math.ceil(context.elapsed + cells / _MATRIX_CELLS_PER_SECOND)} s or more, "
            f"and {PAIRS.variable} at {cells} or more"
        )
        self._bounds.prove_by_round_trips()

    def _construct(self) -> RoutePlan | None:
        data, legs, context = self._data, self._legs, self._state.context
        seconds = math.inf if context.limits.iterations else context.limits.time_limit
        cells = min(_MOST_CELLS, _CELLS_PER_SECOND * seconds)
        opened = choose_depots(data, legs, self._settings, self._opened, cells, context.check_clock)
        return construct(data, legs, opened, context.check_clock)

    def _epoch(self) -> None:
        """In a pass, each region gets its part of the time. Trials of depots need ample time."""
        budget, settings = self._budget, self._settings
        longest = settings.most_pass_steps * self._data.size / self._speed
        length = min(longest, settings.depot_pass_share * budget.left)
        if length * self._speed >= settings.depot_pass_steps * self._data.size:
            self._pass(length, self._try_depots, by_depot=True)
        for left in range(settings.passes, 0, -1):
            self._pass(min(longest, budget.left / left), self._anneal)

    def _pass(self, length: float, improve: _Improve, *, by_depot: bool = False) -> None:
        budget, waiting = self._budget, self._data.size
        began, steps = budget.used, budget.steps
        for customers in self._plan.partition(self._state.context.rng, by_depot=by_depot):
            region = self._plan.region(customers)
            part = self._state.for_part(region.data)
            part.offer(region.plan)
            try:
                improve(part, region, (began + length - budget.used) * len(customers) / waiting)
            finally:
                self._plan.put_back(region, part.incumbent.plan or region.plan)
            budget.spend(1)
            waiting -= len(customers)
            if self._offer_is_due():
                self._offer_if_time_allows()
        self._speed = max(self._speed, (budget.steps - steps) / max(budget.used - began, 1e-9))

    def _try_depots(self, part: SearchState, region: Region, length: float) -> None:
        began = self._budget.used
        selection = DepotSelection(part, self._settings, RadialShares(part))
        selection.resume(region.plan, region.between)
        selection.explore(began + length / 2)
        selection.successive_halving(began + length)

    def _anneal(self, part: SearchState, region: Region, length: float) -> None:
        """On the depots that its routes have, and those that cost little or are open anyway."""
        settings, annealer = self._settings, Annealer(part, self._settings)
        annealer.calibrate(region.plan, region.between)
        allowed = annealer.free_cheap_depots()
        allowed[np.array([route.depot for route in region.plan])] = True
        fewest, steps = settings.first_pass_steps * region.data.size, length * self._speed
        hot = settings.region_temperature if steps > fewest else settings.polishing_temperature
        annealer.run(region.plan, allowed, hot, max(fewest, steps))

    def _offer_is_due(self) -> bool:
        """Now and then, and once more just before the limit."""
        context, seconds = self._state.context, self._offer_seconds
        since = context.elapsed - self._offered_at
        if context.remaining < 1.5 * seconds:
            return since + context.remaining > 1.5 * seconds
        return since > max(seconds / _OFFER_SHARE, min(context.limits.time_limit, 60) / _OFFERS)

    def _offer_if_time_allows(self) -> None:
        if self._state.context.remaining + _SHORT_OFFER > self._offer_seconds:
            self._offer(self._plan.plan)

    def _offer(self, plan: RoutePlan) -> None:
        context = self._state.context
        began = context.elapsed
        self._state.offer(plan)
        self._offered_at = context.elapsed
        self._offer_seconds = max(self._offer_seconds, self._offered_at - began)
