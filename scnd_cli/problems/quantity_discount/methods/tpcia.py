"""The Two-Phase Clustered Iterative Algorithm of Emirhüseyinoğlu (2017), section 4.2.2.

Phase 1 gives the unused sites one chance each, n2 at a time. Phase 2 is IA on the sites that were
ever opened, which all return for each round. Closed sites get their prices u as if they were full.
"""

import math

import numpy as np
from pydantic import Field

from scnd_cli.core.tables import Bools
from scnd_cli.problems.quantity_discount.paper.iterating import (
    SUPPLY_SHARE,
    IterativeOptions,
    IterativeRun,
    default_sizes,
    iterative_method,
)
from scnd_cli.problems.quantity_discount.paper.subproblems import Sp2Solution

_LATER_ROUNDS = 4  # Phase 1 keeps back the time of so many of its rounds.


class TpciaOptions(IterativeOptions):
    """The options of TPCIA."""

    n1: int | None = Field(None, ge=1, description="for the open sites: 10 of 100, 3 of 25")
    n2: int | None = Field(None, ge=1, description="unused sites per round: 15 of 100, 4 of 25")


def _price_as_if_full(run: IterativeRun, sp2: Sp2Solution, sites: Bools, share: float) -> None:
    """Update u by an SP1 on the loads of (37)."""
    loads = np.where(sp2.loads > 0, sp2.loads, run.subproblems.capacity * sites)
    run.subproblems.supply(loads, share)


def _phase_1(run: IterativeRun, n1: int, n2: int) -> tuple[Sp2Solution, Bools]:
    """Algorithm 2. Returns its last SP2, and clusters 1 and 3."""
    every = run.subproblems.usable
    share = 1 / (math.ceil(len(every) / n2) + _LATER_ROUNDS)
    sp2 = run.subproblems.distribution(every, n1, share)
    ever_opened = sp2.used
    waiting = run.context.rng.permutation(np.flatnonzero(every & ~sp2.used))  # Cluster 2.
    while len(waiting) and run.has_time:
        share = 1 / (math.ceil(len(waiting) / n2) + _LATER_ROUNDS)
        _price_as_if_full(run, sp2, every, share / 4)
        chosen, waiting = waiting[:n2], waiting[n2:]
        n1 = max(1, min(n1, int(sp2.used.sum())))
        group = sp2.used | np.isin(np.arange(len(every)), chosen)
        sp2 = run.subproblems.distribution(group, n1 + len(chosen), share)
        ever_opened = ever_opened | sp2.used
    run.complete(sp2)
    return sp2, ever_opened


def steps(run: IterativeRun, options: TpciaOptions) -> None:
    _, n1, n2 = default_sizes(run.subproblems.capacity.shape[1])
    n1, n2 = options.n1 or n1, options.n2 or n2
    sp2, sites = _phase_1(run, n1, n2)
    run.context.note(
        phase_1_objective=run.best,
        phase_1_seconds=run.context.elapsed,
        phase_2_sites=int(sites.sum()),
    )
    while run.goes_on:
        _price_as_if_full(run, sp2, sites, SUPPLY_SHARE)
        sp2 = run.sp2_iteration(sites, n1 + n2)
        run.complete(sp2)


METHOD = iterative_method(
    "The thesis's Two-Phase Clustered Iterative Algorithm", steps, TpciaOptions
)
