"""The choice of depots: short annealing runs on many sets, and longer ones on the best."""

import heapq
import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, cycle, islice, product

import numpy as np

from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.families.routing.arrays import RoutePlan, RoutingArrays, flatten
from scnd_cli.families.routing.search.annealer import Annealer
from scnd_cli.families.routing.search.population import Population
from scnd_cli.families.routing.search.settings import Round, RoutingSettings
from scnd_cli.families.routing.search.shares import RadialShares, shares_within_capacity
from scnd_cli.families.routing.state import SearchState

_CELLS = 5_000_000  # Of open depots times customers, to estimate a set's neighbours.
_CELLS_COVERED = 100_000  # On more, the ascent has too few steps to find good sets.

DepotSet = frozenset[int]


@dataclass
class _Candidate:
    """The best plan of a depot set so far, and whether the set's neighbours are queued."""

    cost: float
    plan: RoutePlan
    expanded: bool = False


class DepotSelection:
    """A best-first search over sets of open depots, followed by successive halving."""

    def __init__(self, state: SearchState, settings: RoutingSettings, radial: RadialShares) -> None:
        self._data, self._budget, self._rng = state.data, state.budget, state.context.rng
        self._state, self._settings, self._annealer = state, settings, Annealer(state, settings)
        self._radial, self._shares = radial, radial.costs
        self._cheap: DepotSet = frozenset()  # In every set: the annealing opens and closes them.
        self._candidates: dict[DepotSet, _Candidate] = {}
        # The estimated cost of a set, the set whose plan it would start from, and whether the
        # estimate heeds the depots' capacities. That can only raise it, so it is put off.
        self._queue: list[tuple[float, list[int], list[int], bool]] = []
        self._capacitated: dict[DepotSet, float] = {}

    def construct(self) -> RoutePlan:
        """A large instance whose depots are too tight for that also gets a plan on all of them."""
        plan, data = self._annealer.construct(self._mask(self._greedy_set)), self._data
        if data.size > self._settings.most_customers_recombined and not data.feasible(plan):
            self._annealer.construct(np.ones(data.depot_count, dtype=bool))
        return plan

    def start(self, constructed: RoutePlan) -> None:
        self._annealer.calibrate(constructed)
        self._cheap = frozenset(np.flatnonzero(self._annealer.free_cheap_depots()).tolist())
        self._annealer.calibrate(self._trial(self._greedy_set | self._cheap, constructed))
        many = self._data.depot_count - len(self._cheap) > self._settings.few_depots
        if many and self._shares.size <= _CELLS_COVERED:
            self.suggest(self._radial.ascent.covers)

    def resume(self, plan: RoutePlan, measured_by: RoutingArrays) -> None:
        """In place of `start`, where a good plan is at hand."""
        self._annealer.calibrate(plan, measured_by)
        self._cheap = frozenset(np.flatnonzero(self._annealer.free_cheap_depots()).tolist())
        self.add(plan)
        self._trial(self._depots(plan), plan)  # It shows how fast the steps are.

    def suggest(self, covers: Iterable[DepotSet]) -> None:
        """Queue sets from a relaxation, which may be many swaps away from all that were tried."""
        for parent in self._ranking()[:1]:
            for depots in (cover | self._cheap for cover in covers):
                if depots not in self._candidates and self._holds_demand(depots):
                    self._enqueue(depots, parent, capacitated=False)

    def add(self, plan: RoutePlan | None) -> None:
        """Add a feasible plan from elsewhere, if there is one."""
        if plan:
            self._record(self._depots(plan), self._data.cost(plan), plan)

    def explore(self, until: float, most: float = math.inf) -> None:
        """Try the sets that promise most, among the neighbours of those that have been tried."""
        if not self._ranking():
            self._pack(until)
        while self._queue and self._budget.used < until and most > 0:
            _, members, others, capacitated = heapq.heappop(self._queue)
            depots, parent = frozenset(members), frozenset(others)
            if depots in self._candidates:
                continue
            if capacitated:
                self._trial(depots, self._candidates[parent].plan)
                most -= 1
            else:
                self._enqueue(depots, parent, capacitated=True)
                self._budget.spend(1)

    def _pack(self, until: float) -> None:
        """While no plan is feasible, try ever longer, with the help of every depot."""
        everything = frozenset(range(self._data.depot_count))
        first = self._candidates[self._greedy_set | self._cheap]
        self._candidates.setdefault(everything, _Candidate(math.inf, first.plan))
        for doublings in range(self._settings.packing_runs):
            if self._ranking() or (doublings and self._budget.used >= until):
                return
            steps = self._settings.trial_steps * self._data.size << doublings
            self._run(everything, self._settings.trial_temperature, math.inf, steps)

    def successive_halving(self, until: float) -> None:
        """All rounds, and then long runs on the sets that are left."""
        budget, settings = self._budget, self._settings
        self._halve(settings.rounds, until)
        runs = max(1, int(self._annealer.steps_in(until - budget.used) / settings.final_steps))
        survivors = self._survivors(settings.final_margin)[: math.ceil(runs / 2)]
        for left, depots in zip(range(runs, 0, -1), cycle(survivors), strict=False):
            end = budget.used + (until - budget.used) / left
            self._run(depots, settings.start_temperature, end)

    def can_breed(self, until: float) -> bool:
        """Whether there is a plan to improve, and the time for a population."""
        room = self._annealer.steps_in(until - self._budget.used)
        return room >= self._settings.breeding.fewest_steps and bool(self._ranking())

    def breed(self, until: float) -> None:
        """The first rounds, and then a population from the plans of the best sets."""
        breeding = self._settings.breeding
        self._halve(self._settings.rounds[: breeding.halving_rounds], until)
        best = self._survivors(breeding.founder_margin)[: breeding.most_founders]
        founders = [(self._candidates[depots].plan, self._mask(depots)) for depots in best]
        Population(self._state, self._settings, self._annealer).evolve(founders, until)
        self.add(self._state.incumbent.plan)

    def _halve(self, rounds: Iterable[Round], until: float) -> None:
        """In each round, the sets run in the order of their costs, while its time lasts.

        Where time is short, a set runs only to be told from others, as one long run beats several.
        """
        budget, began, settings = self._budget, self._budget.used, self._settings
        for steps, fewest, margin in rounds:
            length = settings.round_share * (until - began)
            end, survivors = budget.used + length, self._survivors(margin)
            room = self._annealer.steps_in(length) / steps
            runs = max(len(survivors) * (len(survivors) > 1), min(fewest, int(room / 2)))
            for depots in islice(cycle(survivors), runs if room >= 2 else 0):
                if self._annealer.steps_in(end - budget.used) >= steps / 2:
                    self._run(depots, settings.start_temperature, end, steps * self._data.size)

    def polish(self, until: float) -> None:
        self._run(self._survivors(0.0)[0], self._settings.polishing_temperature, until)

    def _survivors(self, margin: float) -> list[DepotSet]:
        """The sets near the best; or, while no plan is feasible, the largest set."""
        ranking = self._ranking()
        if not ranking:
            return [max(self._candidates, key=len)]
        limit = self._candidates[ranking[0]].cost * (1 + margin)
        return [depots for depots in ranking if self._candidates[depots].cost <= limit]

    def _ranking(self) -> list[DepotSet]:
        """The sets whose best plan is feasible and uses all of them, from the cheapest."""
        feasible = (depots for depots, own in self._candidates.items() if own.cost < math.inf)
        full = (one for one in feasible if self._depots(self._candidates[one].plan) == one)
        return sorted(full, key=lambda depots: self._candidates[depots].cost)

    def _run(self, depots: DepotSet, hot: float, until: float, steps: float = math.inf) -> None:
        plan, allowed = self._candidates[depots].plan, self._mask(depots)
        self._record(depots, *self._annealer.run(plan, allowed, hot, steps, until))

    def _trial(self, depots: DepotSet, plan: RoutePlan) -> RoutePlan:
        """First round the customers whom the change of depots concerns, if those are few."""
        allowed, size, run = self._mask(depots), self._data.size, self._annealer.run
        temperature, steps = self._settings.trial_temperature, self._settings.trial_steps
        cost, centres = math.inf, self._affected(plan, allowed)
        if self._candidates and 0 < len(centres) < size / 3:
            cost, plan = run(plan, allowed, temperature, steps * len(centres), centres=centres)
        if cost == math.inf:
            cost, plan = run(plan, allowed, temperature, steps * size)
        self._record(depots, cost, plan)
        return plan

    def _affected(self, plan: RoutePlan, allowed: Bools) -> Ints:
        """Those who lose their depot or are offered a better one, and their neighbours."""
        owner, stop = flatten(plan)
        home = np.array([route.depot for route in plan])[owner]
        added = allowed & ~self._mask(self._depots(plan))
        offered = self._shares[added].min(axis=0, initial=np.inf)[stop]
        moving = stop[~allowed[home] | (offered < self._shares[home, stop])]
        return stop[np.isin(stop, self._data.nearest[moving, : self._settings.trial_neighbours])]

    def _record(self, allowed: DepotSet, cost: float, plan: RoutePlan) -> None:
        for depots in (allowed, self._depots(plan)):
            candidate = self._candidates.setdefault(depots, _Candidate(cost, plan))
            if cost <= candidate.cost:
                candidate.cost, candidate.plan = cost, plan
        if cost < math.inf and not candidate.expanded:
            candidate.expanded = True
            for other in self._neighbours(depots):
                if other not in self._candidates:
                    self._enqueue(other, depots, capacitated=False)

    def _enqueue(self, depots: DepotSet, parent: DepotSet, *, capacitated: bool) -> None:
        members, others, fixed = sorted(depots), sorted(parent), self._data.depots.fixed
        running = self._running(depots) if capacitated else self._shares[members].min(axis=0).sum()
        rise = running - self._running(parent)
        estimate = self._candidates[parent].cost + fixed[members].sum() - fixed[others].sum()
        estimate += rise * (self._settings.estimate_weight if rise > 0 else 1)
        heapq.heappush(self._queue, (float(estimate), members, others, capacitated))

    def _neighbours(self, depots: DepotSet) -> list[DepotSet]:
        """A drop, an add or a swap away, or two for one; a sample, where they are many."""
        data = self._data
        inside = sorted(depots - self._cheap)
        outside = sorted(set(range(data.depot_count)) - depots)
        room = max(20, min(300, _CELLS // (len(depots) * data.size)))
        found = []
        moves: Iterable[tuple[Iterable[int], Iterable[int]]]
        for drops, adds in ((1, 0), (0, 1), (1, 1), (2, 1), (1, 2), (2, 2)):
            if math.comb(len(inside), drops) * math.comb(len(outside), adds) <= room:
                moves = product(combinations(inside, drops), combinations(outside, adds))
            else:
                count = room if drops + adds <= 2 else room // 4
                leaving = self._rng.choice(inside or [0], (count, drops)).tolist()
                joining = self._rng.choice(outside or [0], (count, adds)).tolist()
                moves = zip(leaving, joining, strict=True)
            found += [depots.difference(dropped).union(added) for dropped, added in moves]
        return [other for other in dict.fromkeys(found) if self._holds_demand(other)]

    def _holds_demand(self, depots: DepotSet) -> bool:
        return bool(self._data.depots.capacity[list(depots)].sum() >= self._data.total_demand)

    def _running(self, depots: DepotSet) -> float:
        """An estimate of a set's running costs, within its capacities."""
        if depots not in self._capacitated:
            members, data = sorted(depots), self._data
            self._capacitated[depots] = shares_within_capacity(
                self._shares[members], data.demand, data.depots.capacity[members]
            )
        return self._capacitated[depots]

    @cached_property
    def _greedy_set(self) -> DepotSet:
        """Add the depot that saves most, while one does or demand does not fit."""
        chosen: DepotSet = frozenset()
        paid: Floats = self._shares.max(axis=0)
        queue = [(-np.inf, depot) for depot in range(self._data.depot_count)]
        while queue:  # Savings only fall, so only the depot on top needs its saving anew.
            _, depot = heapq.heappop(queue)
            saving = (paid - self._shares[depot]).clip(min=0).sum() - self._data.depots.fixed[depot]
            if queue and (-saving, depot) > queue[0]:
                heapq.heappush(queue, (-saving, depot))
            elif saving <= 0 and self._holds_demand(chosen):
                break
            else:
                chosen |= {depot}
                paid = np.minimum(paid, self._shares[depot])
        return chosen

    def _mask(self, depots: DepotSet) -> Bools:
        return np.isin(np.arange(self._data.depot_count), list(depots))

    def _depots(self, plan: RoutePlan) -> DepotSet:
        return self._cheap.union(route.depot for route in plan)
