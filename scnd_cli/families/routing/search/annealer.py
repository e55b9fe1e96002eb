"""Anneals plans on a given set of depots."""

import math
from itertools import compress

import numpy as np

from scnd_cli.core.tables import Bools, Ints
from scnd_cli.families.routing.arrays import Data, Plan, Route, flatten
from scnd_cli.families.routing.budget import Budget
from scnd_cli.families.routing.incumbent import Incumbent
from scnd_cli.families.routing.search.kernels import routes, ruin
from scnd_cli.families.routing.search.kernels.routes import NONE, Network, State, records
from scnd_cli.families.routing.search.shares import shares

_VISITS_PER_SLICE = 200_000  # Steps times the customers that a step may have to look at.
_HOMES = 4
_SLICES_PER_OFFER = 25
# The price of overfilling rises by a part of itself after each step above capacity, and else falls.
_FASTEST_RISE, _RISE_PER_RUN, _FALL_PER_RISE = 0.0015, 250.0, 0.47
# A lenient run starts with this part of the routes overloaded, and has none from this progress on.
_TOLERATED, _STRICT = 0.25, 0.8
_LENIENT_STEPS = 10_000  # A shorter run might not get rid of them again.
_CHEAP = 1.0  # A depot's fixed cost, in legs.
_COLD = 0.03  # The last temperature. Temperatures count in the mean cost of a leg.


class Annealer:
    def __init__(
        self, data: Data, incumbent: Incumbent, budget: Budget, rng: np.random.Generator
    ) -> None:
        self._data, self._incumbent, self._budget = data, incumbent, budget
        self._shares = shares(data, data.round_trips)
        symmetric = np.array_equal(data.distance, data.distance.T)
        self._network = Network(
            data.distance,
            data.distance if symmetric else np.ascontiguousarray(data.distance.T),
            data.nearest,
            np.zeros((data.size, min(_HOMES, data.depot_count)), dtype=np.int64),
            records(routes.CUSTOMER, data.size, demand=data.demand, variance=data.variance),
            records(routes.DEPOT, data.depot_count, **data.depots._asdict()),
            records(routes.VEHICLE, len(data.fleet.rate), **data.fleet._asdict()),
            *data.stock,
            cramped=bool(data.size * data.stock.lot > data.depots.space.min()),
        )
        self._tools = ruin.Tools(
            prices=records(ruin.PRICES, 1),
            seed=rng.integers(1, 2**63, 1).astype(np.uint64),
            listed=np.zeros(data.size + 2, dtype=np.int64),
            unlisted=np.append(np.ones(data.size + 1, dtype=np.int64), 0),
        )
        self._shop = ruin.Workshop(
            *(self._state([]), self._state([]), self._state([])),
            removed=np.zeros(data.size, dtype=np.int64),
            keys=np.zeros(data.size),
            tools=self._tools,
        )
        self._leg = 1.0
        self._steps, self._spent = 0, 0.0

    @property
    def speed(self) -> float:
        """In steps per unit of the budget, so far."""
        return self._steps / max(self._spent, 1e-9)

    def construct(self, allowed: Bools) -> Plan:
        """By insertion, largest demand first. It overfills only where nothing has room."""
        data, tools = self._data, self._tools
        self._allow(allowed)
        dear = 1e3 * (1 + data.ceiling) / data.demand.min()
        tools.prices[0] = dear, dear, 0.0, 1.0, 1.0, 0.0
        state = self._state([])
        order = np.argsort(-data.demand, kind="stable")
        ruin.recreate(self._network, state, order, tools, False, True)
        ruin.adopt(self._network, state, tools.prices)
        plan = self._plan(state)
        self._incumbent.offer(plan)
        return plan

    def calibrate(self, plan: Plan) -> None:
        """Take the scale of temperatures and prices from a plan."""
        data = self._data
        own = data.measure(plan)
        running = data.running_cost(own.trip, own.load, own.variance).sum()
        standing = data.running_cost(data.fleet.fixed[own.vehicle], own.load, own.variance).sum()
        leg = max(running - standing, 0.01 * running) or data.cost(plan) or 1.0
        self._leg = float(leg) / (data.size + len(plan))
        self._reset_prices()

    def free_cheap_depots(self) -> Bools:
        """Those that cost so little that single steps can open and close them, if allowed."""
        fixed = self._data.depots.fixed
        cheap: Bools = fixed <= _CHEAP * self._leg
        self._network.depots["toll"] = fixed * cheap
        return cheap

    def _reset_prices(self) -> None:
        price = self._leg / self._data.demand.mean()
        self._tools.prices[0] = 10 * price, 3 * price, 0.1 * price, 1.0, 1.0, 0.0

    def run(
        self,
        plan: Plan,
        allowed: Bools,
        heat: float,
        *,
        steps: float = math.inf,
        until: float = math.inf,
        centres: Ints | None = None,
    ) -> tuple[float, Plan]:
        """Cool for some steps, or until the budget has come so far, whichever is sooner.

        The steps ruin the routes round each of the `centres` in turn. By default these are all
        customers, route by route, so that one step finds the distances of the last in the cache.

        Returns the best plan met; or, if none was feasible, the last one, at an infinite cost.
        """
        shop = self._shop
        self._load(plan, allowed)
        try:
            self._cool(flatten(sorted(plan))[1] if centres is None else centres, heat, steps, until)
        finally:
            self._hand_in()
        found = np.isfinite(shop.best.totals["cost"][0])
        plan = self._plan(shop.best if found else shop.current)
        return self._incumbent.offer(plan), plan

    def _cool(self, centres: Ints, heat: float, steps: float, until: float) -> None:
        shop, budget, prices = self._shop, self._budget, self._tools.prices
        began, progress, slices = budget.used, 0.0, 0
        expected = min(steps, (until - began) * self.speed) if self._steps else steps
        count = int(max(10, min(_VISITS_PER_SLICE / self._visits(), expected / 20)))
        rise = min(_FASTEST_RISE, _RISE_PER_RUN / max(expected, 1))
        prices["rise"], prices["fall"] = 1 + rise, 1 - _FALL_PER_RISE * rise
        lenient = expected >= _LENIENT_STEPS and math.isfinite(self._incumbent.cost)
        tolerated = lenient * _TOLERATED * shop.current.in_use.sum()
        while progress < 1:
            temperature = self._leg * heat * (_COLD / heat) ** progress
            prices["tolerated"] = int(tolerated * max(0.0, 1 - progress / _STRICT))
            turns = np.arange(slices * count, (slices + 1) * count)
            ruin.anneal(self._network, shop, centres[turns % len(centres)], temperature)
            slices += 1
            if slices % _SLICES_PER_OFFER == 0:
                self._hand_in()
            if slices > 10 and progress > 0.5:
                self._remember()
            budget.spend(count)
            progress = max(slices * count / steps, (budget.used - began) / max(until - began, 1e-9))
        self._steps += slices * count
        self._spent += budget.used - began

    def _visits(self) -> float:
        size, longest = self._data.size, self._shop.current.routes["size"].max()
        return max(50, size if self._network.cramped else min(size, 3 * longest))

    def _hand_in(self) -> None:
        if self._shop.best.totals["cost"][0] + self._data.constant < self._incumbent.cost:
            self._incumbent.offer(self._plan(self._shop.best))

    def _remember(self) -> None:
        """The routes that are not overloaded."""
        state, prices = self._shop.current, self._tools.prices[0]
        cost = self._data.constant + state.totals["cost"][0]
        cost += sum(prices[kind] * state.totals[kind][0] for kind in ("overload", "excess"))
        overloads = state.routes["overload"][state.routes["size"] > 0]
        self._incumbent.remember(list(compress(self._plan(state), overloads == 0)), cost)

    def _allow(self, allowed: Bools) -> None:
        self._network.depots["allowed"] = allowed
        self._network.customers["reach"] = self._data.round_trips[allowed].min(axis=0)
        homes = self._network.homes
        ranked = np.where(allowed[:, None], self._shares, np.inf).argsort(axis=0, kind="stable")
        homes[:] = ranked[: homes.shape[1]].T

    def _load(self, plan: Plan, allowed: Bools) -> None:
        """Routes from depots that are not allowed move to others."""
        shop, state = self._shop, self._state(plan)
        self._allow(allowed)
        if math.isfinite(self._incumbent.cost):  # Until then, the prices must keep rising.
            self._reset_prices()
        ruin.adopt(self._network, state, self._tools.prices)
        routes.copy_state(state, shop.current)
        shop.best.totals["cost"] = math.inf

    def _state(self, plan: Plan) -> State:
        """Linked, but not yet measured."""
        data = self._data
        state = State(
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
        state.stops["route"] = NONE
        state.stops["route"][stop] = owner
        state.stops["next"][stop] = np.where(ends, NONE, np.roll(stop, -1))
        state.stops["previous"][stop] = np.where(starts, NONE, np.roll(stop, 1))
        used = state.routes[: len(plan)]
        used["first"], used["last"], used["size"] = stop[starts], stop[ends], np.bincount(owner)
        used["depot"] = [route.depot for route in plan]
        used["vehicle"] = [route.vehicle for route in plan]
        np.add.at(state.sites["routes"], used["depot"], 1)
        np.add.at(state.in_use, used["vehicle"], 1)
        return state

    @staticmethod
    def _plan(state: State) -> Plan:
        following, plan = state.stops["next"].tolist(), []
        used = state.routes[state.routes["size"] > 0]
        for depot, vehicle, first in used[["depot", "vehicle", "first"]].tolist():
            stops = [first]
            while following[stops[-1]] != NONE:
                stops.append(following[stops[-1]])
            plan.append(Route(depot, vehicle, tuple(stops)))
        return plan
