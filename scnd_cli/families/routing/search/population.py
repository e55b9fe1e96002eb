"""A memetic search: plans breed by exchanging routes, and each child is annealed briefly.

One annealing run, however long, settles early on a number of routes and on how they share the
remote customers. Short runs settle on different ones, which the population keeps and combines.
"""

import math
from itertools import cycle, islice
from typing import NamedTuple

import numpy as np

from scnd_cli.core.tables import Bools, Ints
from scnd_cli.families.routing.arrays import RoutePlan, positions
from scnd_cli.families.routing.route_pool import RoutePool
from scnd_cli.families.routing.search.annealer import Annealer
from scnd_cli.families.routing.search.crossover import drop_light_route, exchange_routes
from scnd_cli.families.routing.search.recombining import recombine
from scnd_cli.families.routing.search.settings import RoutingSettings
from scnd_cli.families.routing.state import SearchState


class _Member(NamedTuple):
    """A feasible plan, with the depots that its children may use."""

    cost: float
    plan: RoutePlan
    allowed: Bools
    before: Ints  # By customer, the place before it on its route.
    after: Ints


class Population:
    """The best plans that keep a distance from each other, which shrinks as the time runs out."""

    def __init__(self, state: SearchState, settings: RoutingSettings, annealer: Annealer) -> None:
        self._state, self._data, self._budget = state, state.data, state.budget
        self._settings, self._nodes = settings.breeding, settings.recombination_nodes
        self._annealer, self._rng = annealer, state.context.rng
        self._members: list[_Member] = []  # From the cheapest.
        self._routes = RoutePool()  # Of all that have been members.

    def evolve(self, founders: list[tuple[RoutePlan, Bools]], until: float) -> None:
        """Start from feasible plans with their allowed depots. Set partitioning ends each stage."""
        settings, budget, began = self._settings, self._budget, self._budget.used
        length = until - began
        room = settings.founding_share * self._annealer.steps_in(length) / settings.restart_steps
        size = min(settings.most_members, max(len(founders), int(room)))
        self._found(founders, size)
        for stage in range(1, settings.stages + 1):
            end = began + length * stage / settings.stages
            while budget.used < end - settings.recombination_share * length:
                self._select(size, settings.spacing * (until - budget.used) / length)
                self._breed()
            self._recombine(min(until, budget.used + settings.recombination_share * length))

    def _found(self, founders: list[tuple[RoutePlan, Bools]], size: int) -> None:
        """Restart each founder once, and then only those whose depots are still near the best.

        Among clusters, one short run can miss what its depots allow by several percent.
        """
        for plan, allowed in founders:
            self._admit(self._data.cost(plan), plan, allowed)
            self._restart(plan, allowed)
        limit = self._members[0].cost * (1 + self._settings.leader_margin)
        leaders: dict[bytes, _Member] = {}
        for member in self._members:
            if member.cost <= limit:
                leaders.setdefault(member.allowed.tobytes(), member)
        self._members = [one for one in self._members if one.allowed.tobytes() in leaders]
        for leader in islice(cycle(leaders.values()), size - len(self._members) // 2):
            self._restart(leader.plan, leader.allowed)

    def _breed(self) -> None:
        """The receiver is the better of two members, and the donor is any other."""
        settings, rng, members = self._settings, self._rng, self._members
        position = rng.integers(len(members), size=2).min()
        receiver = members[position]
        if len(members) == 1 or rng.random() < settings.restart_rate:
            self._restart(receiver.plan, receiver.allowed)
            return
        donor = members[position - rng.integers(1, len(members))]
        count = 1 + rng.integers(min(settings.most_exchanged, math.ceil(len(donor.plan) / 2)))
        centre = int(rng.integers(self._data.size))
        child, centres = exchange_routes(self._data, receiver.plan, donor.plan, centre, int(count))
        self._budget.spend(settings.steps_per_exchange)
        if len(centres):
            hot, steps = settings.child_temperature, settings.child_steps * len(centres)
            cost, child = self._annealer.run(
                child, receiver.allowed, hot, steps, centres=centres, same_fleet=rng.random() < 0.5
            )
            self._admit(cost, child, receiver.allowed)

    def _restart(self, plan: RoutePlan, allowed: Bools) -> None:
        """Anneal a whole plan from a high temperature, half the time with one vehicle fewer."""
        settings, rng = self._settings, self._rng
        start = drop_light_route(self._data, plan, rng) if rng.random() < 0.5 else plan
        hot = math.exp(rng.uniform(*np.log(settings.restart_temperatures)))
        steps, fewer = settings.restart_steps * self._data.size, len(start) < len(plan)
        cost, plan = self._annealer.run(start, allowed, hot, steps, same_fleet=fewer, afresh=True)
        self._admit(cost, plan, allowed)

    def _recombine(self, until: float) -> None:
        incumbent = self._state.incumbent
        before = incumbent.cost
        recombine(self._state, self._routes.best(self._settings.routes), until, self._nodes)
        self._budget.spend()
        if incumbent.plan and incumbent.cost < before:
            used = [route.depot for route in incumbent.plan]
            allowed = self._annealer.free_cheap_depots()
            allowed[used] = True
            self._admit(incumbent.cost, incumbent.plan, allowed)

    def _admit(self, cost: float, plan: RoutePlan, allowed: Bools) -> None:
        if cost == math.inf:
            return
        _, before, after = positions(plan)
        self._members.append(_Member(cost, plan, allowed, before, after))
        self._members.sort(key=lambda member: member.cost)
        self._routes.add(plan, cost)

    def _select(self, size: int, spacing: float) -> None:
        """Keep the cheapest plan that is far enough from those kept, or else the farthest.

        The distance is the share of legs that differ, and more if the numbers of routes do.
        """
        members, kept = self._members, list[int]()
        before, after = np.array([(one.before, one.after) for one in members]).swapaxes(0, 1)
        routes = np.array([len(one.plan) for one in members])
        apart = np.full(len(members), np.inf)
        while len(kept) < size and apart.max() > 0:
            far = apart > spacing
            kept.append(last := int(far.argmax() if far.any() else apart.argmax()))
            legs = ((before != before[last]) & (before != after[last])).mean(axis=1)
            fleets = self._settings.fleet_distance * (routes != routes[last])
            apart = np.minimum(apart, legs + fleets)
        self._members = [members[position] for position in sorted(kept)]
