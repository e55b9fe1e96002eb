"""The annealer, which improves a start that may break capacities."""

import numpy as np
from numpy.random import Generator

from scnd_cli.core.tables import Bools
from scnd_cli.core.tolerances import CAPACITY_FACTOR
from scnd_cli.families.network.facility_options import at
from scnd_cli.problems.delivery_delay.arrays import Arrays
from scnd_cli.problems.delivery_delay.plans import DelayPlan, loads
from scnd_cli.problems.delivery_delay.search.moves import AnnealingState, SiteSets, anneal
from scnd_cli.problems.delivery_delay.search.settings import DelaySettings
from scnd_cli.solving.kernels.rng import make_stream
from scnd_cli.solving.search.annealing import adapted_penalty, temperature_at
from scnd_cli.solving.search.threads import SearchThreads

_PROHIBITIVE = 1e4  # A penalty, in the mean cost of a unit.
_MOVES_PER_SLICE = 300_000  # The clock is read between slices.
_WORK_PER_MOVE, _WORK_PER_STAGE = 100, 100_000


class Annealer:
    """One thread's simulated annealing, under penalties that adapt after each temperature."""

    def __init__(
        self, data: Arrays, settings: DelaySettings, threads: SearchThreads, rng: Generator
    ) -> None:
        self._data, self._settings, self._threads = data, settings, threads
        self._stream, self.work = make_stream(rng), 0

    def run(self, start: DelayPlan, estimate: float, moves: int, heat: float) -> DelayPlan:
        """One cooling from a start, whose first temperature is `heat` times `hot`.

        `estimate` is a rough figure for the cost of a good plan. The start's flows only say in
        which ratio a site's load is split. Only its open sites take customers, and none of them
        shrinks until the end. The result is yet to be completed.
        """
        data, settings = self._data, self._settings
        per_unit, per_customer = estimate / data.demand.sum(), estimate / len(data.demand)
        state, moves = self._state(start, per_unit), 1 + moves // settings.stages
        too_small = np.arange(data.fixed.shape[1]) < start.option[:, None]
        held = data._replace(fixed=np.where(too_small, np.inf, data.fixed))
        least_penalty = settings.least_penalty * per_unit
        for progress in np.linspace(0, 1, settings.stages):
            temperature = temperature_at(progress, settings.hot * heat, settings.cold)
            self._stage(held, state, moves, temperature * per_customer)
            _adapt(held, state, settings.penalty_rise, settings.penalty_fall, least_penalty)
        for _ in range(settings.repair_stages):
            if not _adapt(held, state, settings.repair_rise, settings.penalty_rise, 0.0):
                break
            self._stage(held, state, moves, settings.cold * per_customer)
        for penalty in state.penalties:
            penalty += _PROHIBITIVE * per_unit
        self._stage(data, state, moves, 0.0)
        return start._replace(site=state.site, flow=state.flow)

    def _stage(self, data: Arrays, state: AnnealingState, moves: int, temperature: float) -> None:
        self.work += _WORK_PER_STAGE + _WORK_PER_MOVE * moves
        for done in range(0, moves, _MOVES_PER_SLICE):
            self._threads.check_clock()
            with self._threads.unlocked():
                anneal(data, state, min(_MOVES_PER_SLICE, moves - done), temperature)

    def _state(self, start: DelayPlan, per_unit: float) -> AnnealingState:
        data, load = self._data, loads(self._data, start.site)
        weights, penalty = start.flow.copy(), self._settings.least_penalty * per_unit
        unsupplied = np.flatnonzero(~weights.any(axis=1))
        weights[unsupplied, data.rates[unsupplied, :, 0].argmin(axis=1)] = 1.0
        flow = weights * (load / weights.sum(axis=1))[:, None]
        cost = np.where((start.option > 0)[:, None], data.unit_cost, np.inf)
        near = np.argsort(cost, axis=0, kind="stable")[: np.count_nonzero(start.option)]
        return AnnealingState(
            site=start.site.copy(),
            load=load,
            flow=flow,
            shipped=flow.sum(axis=0),
            customers=_site_sets(start.site == np.arange(len(load))[:, None]),
            lanes=_site_sets(flow > 0),
            near=np.ascontiguousarray(near.T),
            site_penalty=np.full(len(load), penalty),
            step_penalty=np.full(len(load), penalty),
            supply_penalty=np.full(len(data.supply), penalty),
            inbound_saving=self._settings.inbound_saving * per_unit,
            mix=self._settings.move_mix,
            stream=self._stream,
        )


def _site_sets(belongs: Bools) -> SiteSets:
    return SiteSets(np.argsort(~belongs, axis=1, kind="stable"), belongs.sum(axis=1))


def _adapt(data: Arrays, state: AnnealingState, rise: float, fall: float, least: float) -> bool:
    """Adapt every penalty. Returns whether any is being paid."""
    violated = _violated(data, state)
    for penalty, own in zip(state.penalties, violated, strict=True):
        penalty[:] = adapted_penalty(penalty, own, rise, fall, least, np.inf)
    return any(own.any() for own in violated)


def _violated(data: Arrays, state: AnnealingState) -> tuple[Bools, Bools, Bools]:
    """The sites that pay for overload, those that pay for a step, and the overdrawn suppliers."""
    over = (state.load[:, None] - data.capacity * CAPACITY_FACTOR).clip(min=0)
    option = (data.fixed + state.site_penalty[:, None] * over).argmin(axis=1)
    site, supplier = np.nonzero(state.flow)
    quantity = state.flow[site, supplier, None]
    short = (data.starts[site, supplier] - quantity * CAPACITY_FACTOR).clip(min=0)
    cost = data.rates[site, supplier] * quantity + state.step_penalty[site, None] * short
    short_sites = np.bincount(site, at(short, cost.argmin(axis=1)), len(over))
    return at(over, option) > 0, short_sites > 0, state.shipped > data.supply * CAPACITY_FACTOR
