"""The two-phase tabu search of Orman (2005), section 4.2.3, after Tuzun and Burke (1999).

The add phase calls the swap phase, and each move of either is followed by the routing phase.
Location moves are chosen by an estimate, and routing moves by their true cost.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import product
from typing import Annotated

import numpy as np
from pydantic import Field

from scnd_cli.core.options import Options
from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.families.routing.arrays import RoutePlan
from scnd_cli.families.routing.paper.moves import Moves
from scnd_cli.families.routing.paper.savings import Savings, allocate
from scnd_cli.families.routing.state import SearchState

_BLOCK = 16  # Customers whose moves are worked out together.
_ROUND_OFF = 1e-10  # Of a plan's cost.

_Tenure = tuple[Annotated[int, Field(ge=0, le=10**6)], Annotated[int, Field(ge=0, le=10**6)]]


class TabuOptions(Options):
    """The thresholds and tabu durations of section 5.3, under the thesis's names."""

    max_add: int = Field(1, ge=0, description="add moves without improvement")
    max_swap: int = Field(3, ge=0, description="location swaps without improvement")
    max_route: int = Field(1, ge=0, description="routing moves without improvement")
    f_max: int = Field(4, ge=1, description="nearest open depots that a customer may move to")
    c_max: int = Field(8, ge=1, le=99, description="nearest customers that it may swap with")
    threshold: float = Field(0.5, ge=0, description="changes that reroute a depot, per mean route")
    location_tenure: _Tenure = Field((5, 8), description="drawn from this range")
    routing_tenure: _Tenure = Field((10, 13), description="drawn from this range")
    new_routes: bool = Field(False, description="ours: an insert move may also start a route")


@dataclass(frozen=True)
class _Design:
    """A solution of the search: the open depots, their routes and the cost."""

    opened: Bools
    plan: RoutePlan
    cost: float  # With a penalty for each vehicle too many.

    def beats(self, other: "_Design") -> bool:
        return self.cost < other.cost * (1 - _ROUND_OFF)


class _TabuList:
    """The attributes of recent moves, each tabu for a duration that is drawn at random."""

    def __init__(self, tenure: tuple[int, int], rng: np.random.Generator) -> None:
        self._tenure, self._rng, self._now = sorted(tenure), rng, 0
        self._until: dict[frozenset[int], int] = {}

    def holds(self, *attributes: int) -> bool:
        return self._until.get(frozenset(attributes), 0) > self._now

    def add(self, *attributes: int) -> None:
        """Count a move, and forbid it and its reverse."""
        self._now += 1
        duration = int(self._rng.integers(self._tenure[0], self._tenure[1] + 1))
        self._until[frozenset(attributes)] = self._now + duration


class TabuSearch:
    """One run of the search, which offers the best plan of each phase."""

    def __init__(self, state: SearchState, options: TabuOptions) -> None:
        self._data, self._options, self._offer = state.data, options, state.offer
        self._rng, self._budget = state.context.rng, state.budget
        self._savings = Savings(state.data, state.context.check_clock)
        self._location_tabu = _TabuList(options.location_tenure, self._rng)

    def run(self) -> None:
        start = self._savings.start(int(self._rng.integers(self._data.depot_count)), self._rng)
        if start is None:
            return
        self._offer(start[1])
        first = self._swap_phase(self._routing_phase(self._design(*start), start[0]))
        self._phase(first, self._options.max_add, self._add_depot)

    def _design(self, opened: Bools, plan: RoutePlan) -> _Design:
        lacking = -self._savings.free_vehicles(plan).clip(max=0).sum()
        return _Design(opened, plan, self._data.cost(plan) + lacking * self._data.ceiling)

    def _phase(
        self, design: _Design, most_failures: int, move: Callable[[_Design], _Design | None]
    ) -> _Design:
        """Move until so many moves in a row have not improved on the phase's best."""
        best, failures = design, 0
        try:
            while failures < most_failures and (moved := move(design)):
                design, failures = moved, failures + 1
                if design.beats(best):
                    best, failures = design, 0
                self._budget.spend(1)
        finally:
            self._offer(best.plan)
        return best

    def _swap_phase(self, design: _Design) -> _Design:
        return self._phase(design, self._options.max_swap, self._swap_depots)

    def _swap_depots(self, design: _Design) -> _Design | None:
        """The first swap whose estimate is a gain, or else the one with the least loss."""
        opened, closed = np.flatnonzero(design.opened), np.flatnonzero(~design.opened)
        pairs = product(opened.tolist(), closed.tolist())
        return self._relocate(design, list(pairs), first_gain=True)

    def _add_depot(self, design: _Design) -> _Design | None:
        closed = np.flatnonzero(~design.opened).tolist()
        added = self._relocate(design, [(depot,) for depot in closed], first_gain=False)
        return added and self._swap_phase(added)

    def _relocate(
        self, design: _Design, moves: list[tuple[int, ...]], *, first_gain: bool
    ) -> _Design | None:
        """Each move names the depots that change their state."""
        estimate = self._estimator(design.plan)
        now, ranked = estimate(design.opened), []
        for move in moves:
            if not self._location_tabu.holds(*move):
                opened = design.opened ^ np.isin(np.arange(len(design.opened)), move)
                change = estimate(opened) - now
                ranked.append((max(0.0, change) if first_gain else change, move, opened))
                self._budget.spend()
        for _, move, opened in sorted(ranked, key=lambda entry: entry[0]):
            if (depots := allocate(self._data, opened)) is not None:
                self._location_tabu.add(*move)
                return self._reroute(design.plan, opened, depots)
            self._budget.spend()
        return None

    def _estimator(self, plan: RoutePlan) -> Callable[[Bools], float]:
        """Fixed costs, direct distances at what a mile now costs, and the stock of full routes."""
        data, routes, stock = self._data, self._data.measure(plan), self._data.stock
        rate, lots = data.fleet.rate[routes.vehicle], data.lots(plan)
        mile = rate.mean() * (routes.load.sum() / lots.sum() if lots.any() else 1.0)

        def estimate(opened: Bools) -> float:
            direct = np.where(opened[:, None], data.round_trips / 2, np.inf)
            load, variance = (
                np.bincount(direct.argmin(axis=0), amount, data.depot_count)
                for amount in (data.demand, data.variance)
            )
            count = np.ceil(load / data.fleet.capacity.max())
            safety = stock.safety * np.sqrt(variance * count)
            held = stock.holding * lots.mean() / 2 * count + safety
            sites = data.depots.fixed @ opened + data.depots.unit @ load
            return float(sites + mile * direct.min(axis=0).sum() + held.sum())

        return estimate

    def _reroute(self, plan: RoutePlan, opened: Bools, depots: Ints) -> _Design:
        """Depots whose customers change by more than the threshold are routed anew."""
        data, before = self._data, Moves(self._data, plan).depot_of
        moved = np.flatnonzero(before != depots)
        changes = np.bincount(np.append(before[moved], depots[moved]), minlength=len(opened))
        anew = changes > self._options.threshold * data.size / len(plan)
        kept = [
            route._replace(stops=stops)
            for route in plan
            if (stops := tuple(i for i in route.stops if depots[i] == route.depot))
            and not anew[route.depot]
        ]
        for customer in moved[~anew[depots[moved]]].tolist():
            self._place(kept, customer, int(depots[customer]))
        plan = self._savings.complete(kept, depots, anew & opened)
        return self._routing_phase(self._design(opened, plan), anew)

    def _place(self, plan: RoutePlan, customer: int, depot: int) -> None:
        """At the best position on the depot's routes, or alone if none has room."""
        data = self._data
        choices = [
            (slot, route._replace(stops=(*route.stops[:gap], customer, *route.stops[gap:])))
            for slot, route in enumerate(plan)
            if route.depot == depot
            and data.demand[[*route.stops, customer]].sum() <= data.fleet.capacity[route.vehicle]
            for gap in range(len(route.stops) + 1)
        ]
        if not choices:
            free = self._savings.free_vehicles(plan)
            plan.append(self._savings.assign_vehicle(depot, [customer], free))
            return
        slots, longer = zip(*choices, strict=True)
        old, new = (
            data.running_cost(own.trip, own.load, own.variance)
            for own in (data.measure([plan[slot] for slot in slots]), data.measure(longer))
        )
        best = int((new - old).argmin())
        plan[slots[best]] = longer[best]

    def _routing_phase(self, design: _Design, changed: Bools) -> _Design:
        """Insert moves and then swap moves, for the customers of the depots that have changed."""
        data, options = self._data, self._options
        active = changed[Moves(data, design.plan).depot_of]
        round_trips = np.where(design.opened[:, None], data.round_trips, np.inf)
        rank = round_trips.argsort(axis=0, kind="stable").argsort(axis=0)
        reach, partners = options.f_max > rank.T, data.nearest[:, 1 : options.c_max + 1]
        inserted, swapped = (_TabuList(options.routing_tenure, self._rng) for _ in range(2))

        def insert(design: _Design) -> _Design | None:
            moves = Moves(data, design.plan)

            def changes(block: Ints) -> Floats:
                kinds = [moves.insertions, *[moves.new_routes] * options.new_routes]
                return np.hstack([kind(block, reach) for kind in kinds])

            move = self._choose(active, changes, design, lambda stop, _: inserted.holds(stop))
            if not move:
                return None
            customer, gap = move
            inserted.add(customer)
            if gap < moves.gaps:
                return self._design(design.opened, moves.insert(customer, gap))
            return self._design(design.opened, moves.start_route(customer, gap - moves.gaps))

        def is_tabu_swap(customer: int, rank: int) -> bool:
            return swapped.holds(customer, partners[customer, rank])

        def swap(design: _Design) -> _Design | None:
            moves = Moves(data, design.plan)

            def changes(block: Ints) -> Floats:
                others = partners[block]
                return np.where(active[others], moves.swaps(block, others), np.inf)

            if not (move := self._choose(active, changes, design, is_tabu_swap)):
                return None
            swapped.add(*(pair := (move[0], int(partners[move]))))
            return self._design(design.opened, moves.swap(*pair))

        return self._phase(self._phase(design, options.max_route, insert), options.max_route, swap)

    def _choose(
        self,
        active: Bools,
        changes: Callable[[Ints], Floats],
        design: _Design,
        is_tabu: Callable[[int, int], bool],
    ) -> tuple[int, int] | None:
        """The best move of the first active customer, in random order, that has a gainful one.

        By the aspiration criterion it may be tabu. If none gains, the cheapest that is not tabu.
        """
        order, least, chosen = self._rng.permutation(np.flatnonzero(active)), math.inf, None
        for start in range(0, len(order), _BLOCK):
            self._budget.spend()
            block = order[start : start + _BLOCK]
            for customer, own in zip(block.tolist(), changes(block), strict=True):
                for move in np.argsort(own, kind="stable")[: (own < least).sum()].tolist():
                    if own[move] < -_ROUND_OFF * design.cost:
                        return customer, move
                    if not is_tabu(customer, move):
                        least, chosen = own[move], (customer, move)
                        break
        return chosen
