"""The fallback: HiGHS on the constraints alone, where the search finds no solution."""

import math
from dataclasses import replace

import numpy as np

from scnd_cli.core.tables import Floats
from scnd_cli.core.tolerances import CAPACITY_FACTOR
from scnd_cli.families.location.search.node_solver import LocationSolver
from scnd_cli.families.network.facility_options import at
from scnd_cli.solving.mip.request import Ending, Request, working_unit
from scnd_cli.solving.mip.sparse import SparseModel, run_conditioned


class Fallback:
    """A heuristic that runs once, if the first nodes give no plan."""

    _used = False

    def run(self, solver: LocationSolver, *_: object) -> None:
        stuck = solver.nodes >= solver.settings.nodes_before_fallback
        if stuck and solver.incumbent.cost == math.inf and not self._used:
            self._used = True
            find_any_solution(solver)


def find_any_solution(solver: LocationSolver) -> None:
    """With every open site at its largest option. Raises Infeasible if there is no solution."""
    data, options, context = solver.data, solver.data.options, solver.incumbent.context
    site, customer = np.nonzero(np.isfinite(data.costs.rows(data.sites)))
    largest, unit = data.largest_options(), working_unit(data.total_demand)
    model = SparseModel()
    is_open = model.add_columns(np.zeros(len(largest)), upper=largest > 0, binary=True)
    share = model.add_columns(np.zeros(len(site)), binary=data.single_source)
    model.put(model.add_rows(len(largest), lower=~options.allowed[:, 0]), is_open)
    model.put(model.add_rows(1, lower=options.fewest, upper=options.most), is_open)
    model.put(model.add_rows(len(data.demand), lower=1, upper=1)[customer], share)
    loads, links = model.add_rows(len(largest), upper=0), model.add_rows(len(site), upper=0)
    model.put(loads[site], share, data.demand[customer] / unit)
    model.put(loads, is_open, -at(options.capacity, largest) * CAPACITY_FACTOR / unit)
    model.put(links, share)
    model.put(links, is_open[site], -1.0)

    def on_solution(point: Floats) -> None:
        if data.single_source:
            shares = np.zeros(data.costs.shape)
            shares[site, customer] = point[share]
            solver.plans.offer_assignment(shares.argmax(axis=0))
        solver.plans.try_configuration(np.where(point[is_open] > 0.5, largest, 0))

    request = Request.under(context, on_solution, lambda _: None)
    answer = run_conditioned(model.matrix(), replace(request, on_loaded=context.check_clock))
    if answer.ending is Ending.INFEASIBLE:
        answer.report(context)
