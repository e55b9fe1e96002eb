"""The location search: its node solver and heuristics, put into the branch and bound."""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from scnd_cli.core.method import Context
from scnd_cli.core.problem import Solution
from scnd_cli.families.location.design import Design, assignment_design
from scnd_cli.families.location.search.arrays import LocationArrays, LocationNode
from scnd_cli.families.location.search.fallback import Fallback
from scnd_cli.families.location.search.greedy import greedy_flows, scattered_configuration
from scnd_cli.families.location.search.heuristics import DivesAndRegions
from scnd_cli.families.location.search.node_solver import LocationSolver
from scnd_cli.families.location.search.partition_bound import PartitionBound
from scnd_cli.families.location.search.plans import LocationPlan, PlanMemory, priced
from scnd_cli.families.location.search.radius_model import RadiusModel
from scnd_cli.families.location.search.region_search import (
    RegionAnnealing,
    RegionRestarts,
    RegionTrees,
)
from scnd_cli.families.location.search.settings import LocationSettings
from scnd_cli.families.location.search.shortlist import local_optimum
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
    memory = PlanMemory(warm_start=incumbent.plan)
    if len(data.tiers) == 1 and data.pairs >= settings.greedy_start_pairs:
        _start_greedily(data, incumbent)
    data.choose_lanes(settings.many_sites, context.check_clock)
    if data.near:
        settings = settings.with_many_sites(len(data.demand))
    return BranchAndBound(
        lambda threads: LocationSolver(data, incumbent, threads, memory, settings),
        list(_heuristics(data, settings)),
        settings,
    ).run(incumbent, counts)


def _start_greedily(data: LocationArrays, incumbent: Incumbent[LocationPlan]) -> None:
    context = incumbent.context
    for configuration in scattered_configuration(data, context.rng), data.largest_options():
        wanted = incumbent.plan is None and np.count_nonzero(configuration) <= data.options.most
        if wanted and (flows := greedy_flows(data, configuration, context.check_clock)[0]):
            incumbent.offer(*priced(data, flows))
    if incumbent.plan and not data.capacitated and data.costs.matrix is None:
        better = local_optimum(data, incumbent.plan.configuration, context.rng, context.check_clock)
        if flows := greedy_flows(data, better, context.check_clock)[0]:
            incumbent.offer(*priced(data, flows))


def _heuristics(
    data: LocationArrays, settings: LocationSettings
) -> Iterator[Heuristic[LocationSolver]]:
    lanes, dives = len(data.lanes.rows.cost), settings.heuristic_share
    if data.near and data.exact:
        yield from _for_many_sites(data, settings)
    if data.single_source and data.near:
        dives *= 4  # They alone bring new configurations.
        yield Heuristic(_anneal_elite, settings.elite_moves * lanes, repeats=True)
    elif data.single_source:
        split = SplitDemandTree(data)
        start = min(settings.head_start, settings.most_head_start_lanes / lanes)
        yield Heuristic(split.step, settings.split_tree_share, start, True, split.bound)
        yield Heuristic(_anneal_elite, settings.elite_moves * lanes, start, repeats=True)
    free_count = data.options.fewest < data.options.most
    if free_count and not data.capacitated and data.pairs <= settings.most_tabu_pairs:
        yield Heuristic(_search_by_tabu, settings.tabu_share, settings.tabu_moves)
    if len(data.tiers) == 1 and _lanes(data) <= settings.most_fallback_lanes:
        yield Heuristic(Fallback().run, math.inf)
    yield Heuristic(DivesAndRegions().run, dives)


def _for_many_sites(
    data: LocationArrays, settings: LocationSettings
) -> Iterator[Heuristic[LocationSolver]]:
    one_option, regions = data.allowed.shape[1] == 2, settings.regions
    if data.likely_open <= regions.few_open:  # A region would be most of the instance.
        yield Heuristic(RegionTrees().run, settings.heuristic_share, repeats=True)
        return
    most = min(settings.partition_customers, settings.cluster_size * data.likely_open)
    if len(data.demand) <= most and one_option and data.binary and data.allowed[:, 0].all():
        columns = PartitionBound()
        yield Heuristic(columns.run, settings.partition_share, repeats=True, bound=columns.bound)
    if data.single_source and one_option:
        yield Heuristic(RegionAnnealing().run, regions.annealing_share, repeats=True)
    yield Heuristic(RegionTrees().run, regions.tree_share, repeats=True)
    if data.single_source:
        restarts = RegionRestarts().run
        yield Heuristic(restarts, regions.restart_share, regions.restart_head_start, repeats=True)
    if one_option and not data.capacitated:
        model = RadiusModel()
        yield Heuristic(model.run, 1.0, settings.radius_head_start, bound=model.bound)


def _lanes(data: LocationArrays) -> int:
    matrix = data.costs.matrix
    return data.pairs if matrix is None else int(np.isfinite(matrix).sum())


def _search_by_tabu(solver: LocationSolver, root: LocationNode, _: LocationNode) -> int | None:
    return solver.plans.search_by_tabu(root.multipliers)


def _anneal_elite(solver: LocationSolver, *_: object) -> int | None:
    return solver.plans.anneal_elite()
