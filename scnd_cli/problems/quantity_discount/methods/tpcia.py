"""The Two-Phase Clustered Iterative Algorithm of Emirhüseyinoğlu (2017), section 4.2.2.

Phase 1 gives the unused sites one chance each, n2 at a time. Phase 2 is IA on the sites that were
ever opened, which all return for each round. Closed sites get their prices u as if they were full.
"""

import math
from typing import TYPE_CHECKING

import numpy as np
from pydantic import Field

from scnd_cli.core.tables import Bools
from scnd_cli.problems.quantity_discount.paper.iterating import (
    SUPPLY_SHARE,
    Iterations,
    IterativeOptions,
    default_sizes,
    iterative_method,
)

if TYPE_CHECKING:
    from scnd_cli.problems.quantity_discount.paper.subproblems import Layout

_LATER_ROUNDS = 4  # Phase 1 keeps back the time of so many of its rounds.


class TpciaOptions(IterativeOptions):
    n1: int | None = Field(None, ge=1, description="for the open sites: 10 of 100, 3 of 25")
    n2: int | None = Field(None, ge=1, description="unused sites per round: 15 of 100, 4 of 25")


def _price_as_if_full(run: Iterations, layout: "Layout", sites: Bools, share: float) -> None:
    """(37)."""
    run.sub.supply(np.where(layout.loads > 0, layout.loads, run.sub.capacity * sites), share)


def _phase_1(run: Iterations, n1: int, n2: int) -> tuple["Layout", Bools]:
    """Algorithm 2. Returns its last layout, and clusters 1 and 3."""
    every = run.sub.usable
    layout = run.sub.distribution(every, n1, 1 / (math.ceil(len(every) / n2) + _LATER_ROUNDS))
    ever_opened = layout.used
    waiting = run.context.rng.permutation(np.flatnonzero(every & ~layout.used))  # Cluster 2.
    while len(waiting) and run.has_time:
        share = 1 / (math.ceil(len(waiting) / n2) + _LATER_ROUNDS)
        _price_as_if_full(run, layout, every, share / 4)
        chosen, waiting = waiting[:n2], waiting[n2:]
        n1 = max(1, min(n1, int(layout.used.sum())))
        group = layout.used | np.isin(np.arange(len(every)), chosen)
        layout = run.sub.distribution(group, n1 + len(chosen), share)
        ever_opened = ever_opened | layout.used
    run.complete(layout)
    return layout, ever_opened


def steps(run: Iterations, options: TpciaOptions) -> None:
    _, n1, n2 = default_sizes(run.sub.capacity.shape[1])
    n1, n2 = options.n1 or n1, options.n2 or n2
    layout, sites = _phase_1(run, n1, n2)
    run.context.note(
        phase_1_objective=run.best,
        phase_1_seconds=run.context.elapsed,
        phase_2_sites=int(sites.sum()),
    )
    while run.goes_on:
        _price_as_if_full(run, layout, sites, SUPPLY_SHARE)
        layout = run.sp2_iteration(sites, n1 + n2)
        run.complete(layout)


METHOD = iterative_method(
    "The thesis's Two-Phase Clustered Iterative Algorithm", steps, TpciaOptions
)
