"""The radius model of what reduced costs leave, where no capacity binds.

With many sites open, the last hundredths of a percent lie in many separate places, and a tree
would have to branch in all of them at once. HiGHS closes them with cuts.

A customer pays for its cheapest lane, and then each step up to the next unless one of the sites so
far is open. Steps beyond some radius are left out, so the model is a relaxation.
"""

from dataclasses import replace

import numpy as np

from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.families.location.search.arrays import LocationArrays, LocationNode
from scnd_cli.families.location.search.node_solver import LocationSolver
from scnd_cli.solving.mip.request import Request
from scnd_cli.solving.mip.sparse import SparseModel, run_highs

_SHARE_OF_TOLERANCE = 0.9
_ACCURACY = 1e-7  # The share of HiGHS's bound that its tolerances may have added.
_MEAN_COST = 100.0  # Of a customer, in the model's unit.


class RadiusModel:
    """A heuristic that runs once, when the gap is small, and whose bound holds for the instance."""

    def __init__(self) -> None:
        self._used, self._bound = False, 0.0

    def bound(self) -> float:
        return self._bound

    def run(self, solver: LocationSolver, root: LocationNode, _: LocationNode) -> None:
        incumbent, relaxed, settings = solver.incumbent, solver.plans.memory.root, solver.settings
        plan, context = incumbent.plan, incumbent.context
        if self._used or plan is None or relaxed is None or context.proven:
            return
        # Only the plans below this goal have to be ruled out.
        goal = incumbent.cost * (1 - _SHARE_OF_TOLERANCE * context.limits.gap_tolerance)
        goal = min(goal, incumbent.cutoff)
        gap = goal - relaxed.value
        if gap > settings.radius_gap * goal or context.remaining < settings.radius_seconds:
            return
        self._used = True
        allowed = root.allowed & (relaxed.reduced_cost < gap)
        allowed[solver.data.sites, plan.configuration] = True
        radius = _radii(solver.data, plan.configuration, root.multipliers, gap)
        steps = _Steps(solver.data, allowed[:, 1], radius)
        if steps.entries <= settings.most_radius_entries:
            self._solve(solver, steps, allowed, goal)

    def _solve(self, solver: LocationSolver, steps: "_Steps", allowed: Bools, goal: float) -> None:
        data, context = solver.data, solver.incumbent.context
        unit = goal / len(data.demand) / _MEAN_COST
        model, sites = SparseModel(), np.flatnonzero(allowed[:, 1])
        is_open = model.add_columns(data.options.fixed[sites, 1] / unit, binary=True)
        column = np.cumsum(allowed[:, 1]) - 1
        forced = is_open[~allowed[sites, 0]]
        model.put(model.add_rows(len(forced), lower=1), forced)
        model.put(model.add_rows(1, lower=data.options.fewest, upper=data.options.most), is_open)
        paid = model.add_columns(np.append(steps.cost, steps.constant) / unit, upper=1)
        rows = model.add_rows(len(paid), lower=1)
        model.put(rows, paid)
        model.put(rows[steps.row], column[steps.site])
        assert solver.incumbent.plan is not None
        now = solver.incumbent.plan.configuration
        reached = np.bincount(steps.row, now[steps.site], len(paid))

        def on_solution(point: Floats) -> None:
            configuration = np.zeros(len(data.sites), dtype=np.int64)
            configuration[sites] = point[is_open] > 0.5
            solver.plans.try_configuration(configuration)

        def on_bound(bound: float) -> None:
            self._bound = max(self._bound, min(goal, bound * unit * (1 - _ACCURACY)))
            context.prove(solver.incumbent.rule.proven_bound(self._bound, solver.incumbent.cost))

        request = replace(
            Request.under(context, on_solution, on_bound),
            on_loaded=context.check_clock,
            gap=max(0.0, 1 - goal / solver.incumbent.cost - 2 * _ACCURACY),
            threads=1,
            start=np.concatenate([now[sites], reached == 0]).astype(float),
        )
        run_highs(model.load(), request)


def _radii(data: LocationArrays, configuration: Ints, prices: Floats, gap: float) -> Floats:
    """To the best plan's second open site or well past the price, as far as the gap allows."""
    sites = np.flatnonzero(configuration)
    second = data.costs.cheapest(2, data.customers, sites, data.options.unit[sites, 1]).cost[:, -1]
    reach = np.minimum(np.maximum(second, 1.3 * prices), prices + gap / data.demand)
    return np.minimum(reach, data.lanes.beyond + data.least_unit)


class _Steps:
    """The steps of all customers. Those that the same sites would save are added up to one."""

    def __init__(self, data: LocationArrays, usable: Bools, radius: Floats) -> None:
        near = data.lanes
        rate = near.rows.cost + data.options.unit[near.site, 1]
        lanes = np.flatnonzero(usable[near.site] & (rate < radius[near.rows.customer]))
        lanes = lanes[np.lexsort((rate[lanes], near.rows.customer[lanes]))]
        site, customer, rate = near.site[lanes], near.rows.customer[lanes], rate[lanes]
        first = np.searchsorted(customer, customer)
        least = radius.copy()
        least[customer[first]] = rate[first]
        self.constant = float(least @ data.demand)
        last = np.append(customer[1:] != customer[:-1], True)[: len(lanes)]
        step = (np.where(last, radius[customer], np.roll(rate, -1)) - rate) * data.demand[customer]
        ends = np.flatnonzero(step > 0)
        # A sum of random numbers stands for a set of sites. Two agree once in 10^19 times.
        tokens = np.random.default_rng(0).integers(2**64, size=len(usable), dtype=np.uint64)
        sums = np.concatenate([np.zeros(1, np.uint64), np.cumsum(tokens[site])])
        keys = sums[ends + 1] - sums[first[ends]]
        _, kept, merged = np.unique(keys, return_index=True, return_inverse=True)
        self.cost = np.bincount(merged, step[ends], len(kept)).astype(float)
        self._site, self._end = site, ends[kept]
        self._size = self._end + 1 - first[self._end]
        self.entries = int(self._size.sum())

    @property
    def row(self) -> Ints:
        """The step of each entry."""
        return np.repeat(np.arange(len(self._size)), self._size)

    @property
    def site(self) -> Ints:
        """The site of each entry."""
        behind = np.cumsum(self._size)[self.row] - 1 - np.arange(self.entries)
        return np.asarray(self._site[self._end[self.row] - behind])
