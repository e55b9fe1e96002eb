"""Races sets of depots: short runs on many, and ever longer ones on the survivors."""

import heapq
import math
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import combinations, cycle, islice, product

import numpy as np

from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.families.routing.arrays import Data, Plan, flatten
from scnd_cli.families.routing.budget import Budget
from scnd_cli.families.routing.search.annealer import Annealer
from scnd_cli.families.routing.search.shares import shares, shares_within_capacity

_TRIAL_STEPS = 12  # Per customer.
_PACKING_RUNS = 8
_NEIGHBOURS = 15
_TRIAL_HEAT, _HEAT, _POLISHING_HEAT = 0.5, 0.8, 0.15
_CELLS = 5_000_000  # Of open depots times customers, to estimate a set's neighbours.
_HOPE = 0.7  # The part of an estimated rise in running costs that is believed.
# Steps per customer, how many runs are wanted, and how far a set may be behind the leader.
_HEATS = ((100, 12, 0.06), (400, 6, 0.025), (1500, 4, 0.012))
_HEAT_SHARE = 0.2  # Of the time, at most. The final runs get the rest.
_FINAL_STEPS, _FINAL_MARGIN = 5000, 0.005

DepotSet = frozenset[int]


@dataclass
class _Entry:
    cost: float
    plan: Plan
    expanded: bool = False


class Race:
    def __init__(
        self, data: Data, annealer: Annealer, budget: Budget, rng: np.random.Generator
    ) -> None:
        self._data, self._annealer, self._budget, self._rng = data, annealer, budget, rng
        self._shares = shares(data, data.round_trips)
        self._cheap: DepotSet = frozenset()  # In every set: the annealing opens and closes them.
        self._entries: dict[DepotSet, _Entry] = {}
        # The estimated cost of a set, the set whose plan it would start from, and whether the
        # estimate heeds the depots' capacities. That can only raise it, so it is put off.
        self._queue: list[tuple[float, list[int], list[int], bool]] = []
        self._heeding: dict[DepotSet, float] = {}

    def construct(self) -> Plan:
        return self._annealer.construct(self._mask(self._first_guess))

    def start(self, constructed: Plan, warm: Plan) -> None:
        self._annealer.calibrate(constructed)
        self._cheap = frozenset(np.flatnonzero(self._annealer.free_cheap_depots()).tolist())
        self._annealer.calibrate(self._try(self._first_guess | self._cheap, constructed))
        self.enter(warm)

    def enter(self, plan: Plan) -> None:
        """Add a feasible plan from elsewhere, unless it is empty."""
        if plan:
            self._record(self._depots(plan), self._data.cost(plan), plan)

    def explore(self, until: float, most: float = math.inf) -> None:
        """Try the sets that promise most, among the neighbours of those that have been tried."""
        if not self._ranking():
            self._pack(until)
        while self._queue and self._budget.used < until and most > 0:
            _, members, others, heeded = heapq.heappop(self._queue)
            depots, parent = frozenset(members), frozenset(others)
            if depots in self._entries:
                continue
            if heeded:
                self._try(depots, self._entries[parent].plan)
                most -= 1
            else:
                self._enqueue(depots, parent, heeded=True)
                self._budget.spend(1)

    def _pack(self, until: float) -> None:
        """While no plan is feasible, try ever longer, with the help of every depot."""
        everything = frozenset(range(self._data.depot_count))
        first = self._entries[self._first_guess | self._cheap]
        self._entries.setdefault(everything, _Entry(math.inf, first.plan))
        for doublings in range(_PACKING_RUNS):
            if self._ranking() or (doublings and self._budget.used >= until):
                return
            steps = _TRIAL_STEPS * self._data.size << doublings
            self._run(everything, _TRIAL_HEAT, math.inf, steps)

    def heats(self, until: float) -> None:
        """In each heat, the sets run in the order of their costs, while its time lasts.

        Where time is short, a set runs only to be told from others, as one long run beats several.
        """
        budget, began = self._budget, self._budget.used
        for steps, fewest, margin in _HEATS:
            length = _HEAT_SHARE * (until - began)
            end, field = budget.used + length, self._field(margin)
            room = self._steps_in(length) / steps
            runs = max(len(field) * (len(field) > 1), min(fewest, int(room / 2)))
            for depots in islice(cycle(field), runs if room >= 2 else 0):
                if self._steps_in(end - budget.used) >= steps / 2:
                    self._run(depots, _HEAT, end, steps * self._data.size)
        runs = max(1, int(self._steps_in(until - budget.used) / _FINAL_STEPS))
        field = self._field(_FINAL_MARGIN)[: math.ceil(runs / 2)]
        for left, depots in zip(range(runs, 0, -1), cycle(field), strict=False):
            self._run(depots, _HEAT, budget.used + (until - budget.used) / left, math.inf)

    def polish(self, until: float) -> None:
        self._run(self._field(0.0)[0], _POLISHING_HEAT, until, math.inf)

    def _steps_in(self, length: float) -> float:
        """Per customer."""
        return length * self._annealer.speed / self._data.size

    def _field(self, margin: float) -> list[DepotSet]:
        """The leaders; or, while no plan is feasible, the largest set."""
        ranking = self._ranking()
        if not ranking:
            return [max(self._entries, key=len)]
        limit = self._entries[ranking[0]].cost * (1 + margin)
        return [depots for depots in ranking if self._entries[depots].cost <= limit]

    def _ranking(self) -> list[DepotSet]:
        """The sets whose best plan is feasible and uses all of them, from the cheapest."""
        full = (
            s for s, e in self._entries.items() if e.cost < math.inf and self._depots(e.plan) == s
        )
        return sorted(full, key=lambda depots: self._entries[depots].cost)

    def _run(self, depots: DepotSet, heat: float, until: float, steps: float) -> None:
        plan, allowed = self._entries[depots].plan, self._mask(depots)
        self._record(depots, *self._annealer.run(plan, allowed, heat, steps=steps, until=until))

    def _try(self, depots: DepotSet, plan: Plan) -> Plan:
        """First round the customers whom the change of depots concerns, if those are few."""
        allowed, size = self._mask(depots), self._data.size
        run = partial(self._annealer.run, allowed=allowed, heat=_TRIAL_HEAT)
        cost, centres = math.inf, self._concerned(plan, allowed)
        if self._entries and 0 < len(centres) < size / 3:
            cost, plan = run(plan, steps=_TRIAL_STEPS * len(centres), centres=centres)
        if cost == math.inf:
            cost, plan = run(plan, steps=_TRIAL_STEPS * size)
        self._record(depots, cost, plan)
        return plan

    def _concerned(self, plan: Plan, allowed: Bools) -> Ints:
        """Those who lose their depot or are offered a better one, and their neighbours."""
        owner, stop = flatten(plan)
        home = np.array([route.depot for route in plan])[owner]
        added = allowed & ~self._mask(self._depots(plan))
        offered = self._shares[added].min(axis=0, initial=np.inf)[stop]
        moving = stop[~allowed[home] | (offered < self._shares[home, stop])]
        return stop[np.isin(stop, self._data.nearest[moving, :_NEIGHBOURS])]

    def _record(self, allowed: DepotSet, cost: float, plan: Plan) -> None:
        for depots in (allowed, self._depots(plan)):
            entry = self._entries.setdefault(depots, _Entry(cost, plan))
            if cost <= entry.cost:
                entry.cost, entry.plan = cost, plan
        if cost < math.inf and not entry.expanded:
            entry.expanded = True
            for other in self._neighbours(depots):
                if other not in self._entries:
                    self._enqueue(other, depots, heeded=False)

    def _enqueue(self, depots: DepotSet, parent: DepotSet, *, heeded: bool) -> None:
        members, others, fixed = sorted(depots), sorted(parent), self._data.depots.fixed
        running = self._running(depots) if heeded else self._shares[members].min(axis=0).sum()
        rise = running - self._running(parent)
        hope = self._entries[parent].cost + fixed[members].sum() - fixed[others].sum()
        hope += rise * (_HOPE if rise > 0 else 1)
        heapq.heappush(self._queue, (float(hope), members, others, heeded))

    def _neighbours(self, depots: DepotSet) -> list[DepotSet]:
        """A drop, an add or a swap away, or two for one; a sample, where they are many."""
        data = self._data
        inside, outside = (
            sorted(depots - self._cheap),
            sorted(set(range(data.depot_count)) - depots),
        )
        room = max(20, min(300, _CELLS // (len(depots) * data.size)))
        found = []
        for drops, adds in ((1, 0), (0, 1), (1, 1), (2, 1), (1, 2), (2, 2)):
            if math.comb(len(inside), drops) * math.comb(len(outside), adds) <= room:
                moves = list(product(combinations(inside, drops), combinations(outside, adds)))
            else:
                count = room if drops + adds <= 2 else room // 4
                moves = list(
                    zip(
                        self._draw(inside, drops, count),
                        self._draw(outside, adds, count),
                        strict=True,
                    )
                )
            found += [depots.difference(dropped).union(added) for dropped, added in moves]
        return [other for other in dict.fromkeys(found) if self._holds(other)]

    def _draw(self, members: list[int], size: int, count: int) -> list[tuple[int, ...]]:
        return [tuple(row) for row in self._rng.choice(members or [0], (count, size)).tolist()]

    def _holds(self, depots: DepotSet) -> bool:
        return bool(self._data.depots.capacity[list(depots)].sum() >= self._data.total_demand)

    def _running(self, depots: DepotSet) -> float:
        if depots not in self._heeding:
            members, data = sorted(depots), self._data
            self._heeding[depots] = shares_within_capacity(
                self._shares[members], data.demand, data.depots.capacity[members]
            )
        return self._heeding[depots]

    @cached_property
    def _first_guess(self) -> DepotSet:
        """Add the depot that saves most, while one does or demand does not fit."""
        chosen: DepotSet = frozenset()
        paid: Floats = self._shares.max(axis=0)
        queue = [(-np.inf, depot) for depot in range(self._data.depot_count)]
        while queue:  # Savings only fall, so only the depot on top needs its saving anew.
            _, depot = heapq.heappop(queue)
            saving = (paid - self._shares[depot]).clip(min=0).sum() - self._data.depots.fixed[depot]
            if queue and (-saving, depot) > queue[0]:
                heapq.heappush(queue, (-saving, depot))
            elif saving <= 0 and self._holds(chosen):
                break
            else:
                chosen |= {depot}
                paid = np.minimum(paid, self._shares[depot])
        return chosen

    def _mask(self, depots: DepotSet) -> Bools:
        return np.isin(np.arange(self._data.depot_count), list(depots))

    def _depots(self, plan: Plan) -> DepotSet:
        return self._cheap.union(route.depot for route in plan)
