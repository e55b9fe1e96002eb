"""Simulated annealing on a given set of depots, by ruin and recreate."""

import math
from dataclasses import replace
from itertools import compress

import numpy as np

from scnd_cli.core.tables import Bools, Ints
from scnd_cli.families.routing.arrays import Route, RoutePlan, RoutingArrays, flatten
from scnd_cli.families.routing.search.kernels import routes, ruin
from scnd_cli.families.routing.search.kernels.routes import NONE, KernelData, LinkedPlan, records
from scnd_cli.families.routing.search.settings import RoutingSettings
from scnd_cli.families.routing.search.shares import shares
from scnd_cli.families.routing.state import SearchState
from scnd_cli.solving.kernels.rng import make_stream
from scnd_cli.solving.search.annealing import temperature_at

_VISITS_PER_SLICE = 200_000  # Steps times the customers that a step may have to look at.
_SLICES_PER_OFFER = 25
_EARLY = 0.4  # Of a run.
_NO_ROAD = 1e6  # Times a short leg.


class Annealer:
    """The driver of the compiled steps: it cools, and hands good plans to the incumbent."""

    def __init__(self, state: SearchState, settings: RoutingSettings) -> None:
        self._data = data = state.data
        self._state, self._incumbent, self._settings = state, state.incumbent, settings
        self._shares = shares(data, data.round_trips)
        self._records = KernelData(
            data.distance,
            data.distance if data.symmetric else np.ascontiguousarray(data.distance.T),
            data.nearest,
            np.zeros((data.size, min(settings.near_depots, data.depot_count)), dtype=np.int64),
            records(routes.CUSTOMER, data.size, demand=data.demand, variance=data.variance),
            records(routes.DEPOT, data.depot_count, **data.depots._asdict()),
            records(routes.VEHICLE, len(data.fleet.rate), **data.fleet._asdict()),
            *data.stock,
            space_binds=bool(data.size * data.stock.lot > data.depots.space.min()),
        )
        self._penalties = records(ruin.PENALTIES, 1)
        self._workspace = ruin.Workspace(
            settings.ruin,
            self._penalties,
            make_stream(state.context.rng),
            removed=np.zeros(data.size, dtype=np.int64),
            keys=np.zeros(data.size),
            listed=np.zeros(data.size + 2, dtype=np.int64),
            unlisted=np.append(np.ones(data.size + 1, dtype=np.int64), 0),
        )
        self._current, self._trial, self._best = self._link([]), self._link([]), self._link([])
        self._leg = 1.0  # The mean cost of a leg, which is the unit of temperature.
        self._steps, self._spent = 0, 0.0

    def steps_in(self, length: float) -> float:
        """The steps per customer that so much of the budget allows, at the speed so far."""
        return length * (self._steps / max(self._spent, 1e-9)) / self._data.size

    def construct(self, allowed: Bools) -> RoutePlan:
        """By insertion, largest demand first. It overfills only where nothing has room."""
        data = self._data
        self._allow(allowed)
        high = 1e3 * (1 + data.ceiling) / data.demand.min()
        self._penalties[0] = high, high, 0.0, 1.0, 1.0, 0.0
        linked = self._link([])
        self._insert(linked, np.arange(data.size))
        plan = self._unlink(linked)
        self._state.offer(plan)
        return plan

    def calibrate(self, plan: RoutePlan, measured_by: RoutingArrays | None = None) -> None:
        """Take the scale of temperatures and penalties from a plan."""
        data = measured_by or self._data
        if math.isfinite(self._incumbent.cost):  # Else the penalties may have to outweigh them.
            data = _without_huge_legs(data, plan)
        own = data.measure(plan)
        running = data.running_cost(own.trip, own.load, own.variance).sum()
        standing = data.running_cost(data.fleet.fixed[own.vehicle], own.load, own.variance).sum()
        leg = max(running - standing, 0.01 * running) or data.cost(plan) or 1.0
        self._leg = float(leg) / (data.size + len(plan))
        self._reset_penalties()

    def free_cheap_depots(self) -> Bools:
        """Those that cost so little that single steps can open and close them, if allowed."""
        fixed = self._data.depots.fixed
        cheap: Bools = fixed <= self._settings.cheap_depot * self._leg
        self._records.depots["avoidable"] = fixed * cheap
        return cheap

    def _reset_penalties(self) -> None:
        penalty = self._leg / self._data.demand.mean()
        self._penalties[0] = 10 * penalty, 3 * penalty, 0.1 * penalty, 1.0, 1.0, 0.0

    def run(
        self,
        plan: RoutePlan,
        allowed: Bools,
        hot: float,
        steps: float = math.inf,
        until: float = math.inf,
        centres: Ints | None = None,
        *,
        same_fleet: bool = False,
        afresh: bool = False,
    ) -> tuple[float, RoutePlan]:
        """Cool from the temperature `hot`, for some steps or until the budget has come so far.

        The steps ruin the routes round each of the `centres` in turn. By default these are all
        customers, route by route, so that one step finds the distances of the last in the cache.

        Customers that the plan lacks are inserted first. With `same_fleet`, the run takes no
        vehicle besides the plan's. With `afresh`, its early plans do not count as met, so that it
        does not return its start.

        Returns the best plan met; or, if none was feasible, the last one, at an infinite cost.
        """
        served = flatten(sorted(plan))[1]
        missing = np.setdiff1d(np.arange(self._data.size), served, assume_unique=True)
        self._load(plan, missing, allowed, same_fleet)
        centres = np.append(served, missing) if centres is None else centres
        try:
            self._cool(centres, hot, steps, until, afresh)
        finally:
            self._hand_in()
        found = np.isfinite(self._best.totals["cost"][0])
        plan = self._unlink(self._best if found else self._current)
        return self._state.offer(plan), plan

    def _cool(self, centres: Ints, hot: float, steps: float, until: float, afresh: bool) -> None:
        settings, budget, penalties = self._settings, self._state.budget, self._penalties
        began, progress, slices = budget.used, 0.0, 0
        size, longest = self._data.size, self._current.routes["size"].max()
        expected = min(steps, size * self.steps_in(until - began)) if self._steps else steps
        visits = max(50, size if self._records.space_binds else min(size, 3 * longest))
        count = int(max(10, min(_VISITS_PER_SLICE / visits, expected / 20)))
        rise = min(settings.fastest_rise, settings.rise_per_run / max(expected, 1))
        penalties["rise"], penalties["fall"] = 1 + rise, 1 - settings.fall_per_rise * rise
        long_run = expected >= settings.long_run_steps and math.isfinite(self._incumbent.cost)
        tolerated = long_run * settings.overloaded_share * self._current.in_use.sum()
        plans, strict = (self._current, self._trial, self._best), settings.strict_progress
        while progress < 1:
            temperature = self._leg * temperature_at(progress, hot, settings.final_temperature)
            penalties["tolerated"] = int(tolerated * max(0.0, 1 - progress / strict))
            turns = np.arange(slices * count, (slices + 1) * count) % len(centres)
            ruin.anneal(self._records, *plans, self._workspace, centres[turns], temperature)
            slices += 1
            forgetting = afresh and progress < _EARLY
            if forgetting or slices % _SLICES_PER_OFFER == 0:
                self._hand_in()
            if forgetting:
                self._best.totals["cost"] = math.inf
            if slices > 10 and progress > 0.5:
                self._add_to_pool()
            budget.spend(count)
            progress = max(slices * count / steps, (budget.used - began) / max(until - began, 1e-9))
        self._steps += slices * count
        self._spent += budget.used - began

    def _hand_in(self) -> None:
        if self._best.totals["cost"][0] + self._data.constant < self._incumbent.cost:
            self._state.offer(self._unlink(self._best))

    def _add_to_pool(self) -> None:
        """The routes that are not overloaded."""
        linked, penalties = self._current, self._penalties[0]
        cost = self._data.constant + linked.totals["cost"][0]
        cost += sum(penalties[kind] * linked.totals[kind][0] for kind in ("overload", "excess"))
        overloads = linked.routes["overload"][linked.routes["size"] > 0]
        self._state.pool.add(list(compress(self._unlink(linked), overloads == 0)), cost)

    def _allow(self, allowed: Bools) -> None:
        self._records.depots["allowed"] = allowed
        self._records.customers["depot_distance"] = self._data.round_trips[allowed].min(axis=0)
        near = self._records.near_depots
        ranked = np.where(allowed[:, None], self._shares, np.inf).argsort(axis=0, kind="stable")
        near[:] = ranked[: near.shape[1]].T

    def _load(self, plan: RoutePlan, missing: Ints, allowed: Bools, same_fleet: bool) -> None:
        """Routes from depots that are not allowed move to others."""
        linked = self._link(plan)
        self._allow(allowed)
        if math.isfinite(self._incumbent.cost):  # Until then, the penalties must keep rising.
            self._reset_penalties()
        self._records.vehicles["count"] = linked.in_use if same_fleet else self._data.fleet.count
        ruin.initialise(self._records, linked, self._workspace)
        if len(missing):
            self._insert(linked, missing)
        routes.copy_plan(linked, self._current)
        self._best.totals["cost"] = math.inf

    def _insert(self, linked: LinkedPlan, customers: Ints) -> None:
        order = customers[np.argsort(-self._data.demand[customers], kind="stable")]
        ruin.recreate(self._records, linked, order, self._workspace, False, True)
        ruin.initialise(self._records, linked, self._workspace)

    def _link(self, plan: RoutePlan) -> LinkedPlan:
        """Linked, but not yet measured."""
        data = self._data
        linked = LinkedPlan(
            records(routes.STOP, data.size),
            records(routes.ROUTE, data.size + 1),
            records(routes.SITE, data.depot_count, holding=data.stock.holding),
            np.zeros(len(data.fleet.rate), dtype=np.int64),
            np.zeros(data.size + 1, dtype=np.int64),
            records(routes.TOTALS, 1, slots=len(plan)),
        )
        owner, stop = flatten(plan)
        starts = np.diff(owner, prepend=-1) > 0
        ends = np.roll(starts, -1)
        linked.stops["route"] = NONE
        linked.stops["route"][stop] = owner
        linked.stops["next"][stop] = np.where(ends, NONE, np.roll(stop, -1))
        linked.stops["previous"][stop] = np.where(starts, NONE, np.roll(stop, 1))
        used = linked.routes[: len(plan)]
        used["first"], used["last"], used["size"] = stop[starts], stop[ends], np.bincount(owner)
        used["depot"] = [route.depot for route in plan]
        used["vehicle"] = [route.vehicle for route in plan]
        np.add.at(linked.sites["routes"], used["depot"], 1)
        np.add.at(linked.in_use, used["vehicle"], 1)
        return linked

    @staticmethod
    def _unlink(linked: LinkedPlan) -> RoutePlan:
        following, plan = linked.stops["next"].tolist(), []
        used = linked.routes[linked.routes["size"] > 0]
        for depot, vehicle, first in used[["depot", "vehicle", "first"]].tolist():
            stops = [first]
            while following[stops[-1]] != NONE:
                stops.append(following[stops[-1]])
            plan.append(Route(depot, vehicle, tuple(stops)))
        return plan


def _without_huge_legs(data: RoutingArrays, plan: RoutePlan) -> RoutingArrays:
    """With a short leg wherever a plan takes one that stands for "no road"."""
    rings = [(data.size + route.depot, *route.stops) for route in plan]
    legs = np.concatenate([data.distance[ring, (*ring[1:], ring[0])] for ring in rings])
    short = np.quantile(legs[legs > 0], 0.25) if legs.any() else 0.0
    if legs.max() <= _NO_ROAD * short:
        return data
    return replace(data, legs=np.where(data.distance > _NO_ROAD * short, short, data.distance))
