"""Turns a rough assignment into a plan, by annealing under penalties that adapt."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.families.network.facility_options import ROUNDING, at
from scnd_cli.problems.delivery_delay.arrays import Arrays
from scnd_cli.problems.delivery_delay.plans import Plan, loads
from scnd_cli.problems.delivery_delay.search.annealing import Draft, Roster, anneal
from scnd_cli.problems.delivery_delay.settling import settle_point
from scnd_cli.solving.kernels.rng import make_stream

# Temperatures are in the mean cost of a customer, and penalties in that of a unit.
_HOT, _COLD, _STAGES = 0.02, 0.005, 60
_LEAST_PENALTY, _RISE, _FALL = 0.3, 1.1, 1.03
_PROHIBITIVE = 1e4
_SWING = 0.3
_MOST_CLOSING_STAGES, _CLOSING_RISE = 40, 1.5
_MOVES_PER_SLICE = 300_000  # The clock is read between slices.
_WORK_PER_MOVE, _WORK_PER_STAGE = 100, 100_000


class Sketch(NamedTuple):
    """Where annealing starts. It may break capacities."""

    site: Ints
    sources: Floats  # By site and supplier: weights by which the load is split.
    option: Ints  # Only open sites take customers, and none shrinks until the end.


class Polisher:
    def __init__(
        self, data: Arrays, rng: np.random.Generator, check_clock: Callable[[], None]
    ) -> None:
        self._data, self._check_clock, self._stream = data, check_clock, make_stream(rng)
        self.work = 0

    def polish(self, sketch: Sketch, cost: float, moves: int, heat: float = 1.0) -> Plan | None:
        """`cost` is a rough figure for that of a good plan."""
        data = self._data
        unit, warmth = cost / data.demand.sum(), cost / len(data.demand)
        draft, moves = self._draft(sketch, _LEAST_PENALTY * unit), 1 + moves // _STAGES
        too_small = np.arange(data.fixed.shape[1]) < sketch.option[:, None]
        held = data._replace(fixed=np.where(too_small, np.inf, data.fixed))
        for temperature in np.geomspace(_HOT * heat, _COLD, _STAGES) * warmth:
            self._anneal(held, draft, moves, temperature, unit)
            _adapt(held, draft, _RISE, 1 / _FALL, _LEAST_PENALTY * unit)
        for _ in range(_MOST_CLOSING_STAGES):
            if not _adapt(held, draft, _CLOSING_RISE, _RISE, 0.0):
                break
            self._anneal(held, draft, moves, _COLD * warmth, unit)
        for penalty in draft.penalties:
            penalty += _PROHIBITIVE * unit
        self._anneal(data, draft, moves, 0.0, unit)
        return settle_point(data, draft.site, draft.flow, self._check_clock)

    def _anneal(
        self, data: Arrays, draft: Draft, moves: int, temperature: float, unit: float
    ) -> None:
        self.work += _WORK_PER_STAGE + _WORK_PER_MOVE * moves
        for done in range(0, moves, _MOVES_PER_SLICE):
            self._check_clock()
            anneal(data, draft, min(_MOVES_PER_SLICE, moves - done), temperature, _SWING * unit)

    def _draft(self, sketch: Sketch, penalty: float) -> Draft:
        data, load = self._data, loads(self._data, sketch.site)
        sources = sketch.sources.copy()
        bare = np.flatnonzero(~sources.any(axis=1))
        sources[bare, data.rates[bare, :, 0].argmin(axis=1)] = 1.0
        flow = sources * (load / sources.sum(axis=1))[:, None]
        cost = np.where((sketch.option > 0)[:, None], data.unit_cost, np.inf)
        near = np.argsort(cost, axis=0, kind="stable")[: np.count_nonzero(sketch.option)]
        return Draft(
            site=sketch.site.copy(),
            load=load,
            flow=flow,
            shipped=flow.sum(axis=0),
            customers=_roster(sketch.site == np.arange(len(load))[:, None]),
            lanes=_roster(flow > 0),
            near=np.ascontiguousarray(near.T),
            site_penalty=np.full(len(load), penalty),
            step_penalty=np.full(len(load), penalty),
            supply_penalty=np.full(len(data.supply), penalty),
            stream=self._stream,
        )


def _roster(belongs: Bools) -> Roster:
    return Roster(np.argsort(~belongs, axis=1, kind="stable"), belongs.sum(axis=1))


def _adapt(data: Arrays, draft: Draft, rise: float, otherwise: float, least: float) -> bool:
    """Multiply each penalty by `rise` if it is being paid. Returns whether any is."""
    paid = _broken(data, draft)
    for penalty, own in zip(draft.penalties, paid, strict=True):
        penalty[:] = np.maximum(least, penalty * np.where(own, rise, otherwise))
    return any(own.any() for own in paid)


def _broken(data: Arrays, draft: Draft) -> tuple[Bools, Bools, Bools]:
    """The sites that pay for overload, those that pay for a step, and the overdrawn suppliers."""
    over = (draft.load[:, None] - data.capacity * ROUNDING).clip(min=0)
    option = (data.fixed + draft.site_penalty[:, None] * over).argmin(axis=1)
    site, supplier = np.nonzero(draft.flow)
    quantity = draft.flow[site, supplier, None]
    short = (data.starts[site, supplier] - quantity * ROUNDING).clip(min=0)
    cost = data.rates[site, supplier] * quantity + draft.step_penalty[site, None] * short
    short_sites = np.bincount(site, at(short, cost.argmin(axis=1)), len(over))
    return at(over, option) > 0, short_sites > 0, draft.shipped > data.supply * ROUNDING
