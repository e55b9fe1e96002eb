"""The location search: its node solver and heuristics, put into the branch and bound."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from scnd_cli.core.method import Context
from scnd_cli.core.problem import Solution
from scnd_cli.families.location.design import Design
from scnd_cli.families.location.search.arrays import LocationArrays
from scnd_cli.families.location.search.fallback import Fallback
from scnd_cli.families.location.search.heuristics import DivesAndRegions
from scnd_cli.families.location.search.node_solver import LocationSolver
from scnd_cli.families.location.search.plans import PlanMemory, assignment_design, priced
from scnd_cli.families.location.search.settings import LocationSettings
from scnd_cli.families.location.search.split_tree import SplitDemandTree
from scnd_cli.solving.search.branch_and_bound import BranchAndBound, Heuristic
from scnd_cli.solving.search.incumbent import Incumbent


def search(
    data: LocationArrays,
    write: Callable[[Design], Solution],
    read: Callable[[Solution], Design],
    context: Context,
    settings: LocationSettings,
    counts: Counter[str],
) -> bool:
    """Returns whether a gap is left before the run's limits. `counts` gains its `stats`.

    The levels of a design that `write` gets are the `source` rows of the facilities' options.
    """
    incumbent = Incumbent(
        context,
        lambda plan: write(plan.design),
        lambda solution: priced(data, read(solution))[0],
        data.cutoff_rule,
        exact=data.exact,
    )
    if not len(data.demand):  # Only `force` and `open_sites` can cost anything.
        nobody = assignment_design(np.zeros(0, dtype=np.int64))
        context.prove(incumbent.offer(*priced(data, nobody)))
        return False
    if not (data.exact or data.single_source):  # It cannot close the gap, and a tighter one waits.
        settings = replace(settings, most_nodes=settings.relaxation_nodes)
    memory = PlanMemory()
    return BranchAndBound(
        lambda threads: LocationSolver(data, incumbent, threads, memory, settings),
        _heuristics(data, settings),
        settings,
    ).run(incumbent, counts)


def _heuristics(
    data: LocationArrays, settings: LocationSettings
) -> list[Heuristic[LocationSolver]]:
    found: list[Heuristic[LocationSolver]] = []
    if data.single_source:
        lanes, split = data.cost.size, SplitDemandTree(data)
        start = min(settings.head_start, settings.most_head_start_lanes / lanes)
        found += [
            Heuristic(split.step, settings.split_tree_share, start, True, split.bound),
            Heuristic(_anneal_elite, settings.elite_moves * lanes, start, repeats=True),
        ]
    if len(data.tiers) == 1 and data.lanes.sum() <= settings.most_fallback_lanes:
        found.append(Heuristic(Fallback().run, math.inf))
    return [*found, Heuristic(DivesAndRegions().run, settings.heuristic_share)]


def _anneal_elite(solver: LocationSolver, *_: object) -> int | None:
    return solver.plans.anneal_elite()
