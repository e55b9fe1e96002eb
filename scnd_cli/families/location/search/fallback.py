"""HiGHS on the constraints alone, for sites so tight that the search finds no solution."""

from dataclasses import replace

import numpy as np

from scnd_cli.core.tables import Floats
from scnd_cli.families.location.search.space import LocationSpace
from scnd_cli.families.network.facility_options import at
from scnd_cli.solving.mip.request import Ending, Request, working_unit
from scnd_cli.solving.mip.sparse import SparseModel, run_highs

MOST_LANES = 30_000  # On larger models HiGHS can overrun its time limit by seconds.


def find_any_solution(space: LocationSpace) -> None:
    """With every open site at its largest option. Raises Infeasible if there is no solution."""
    data, menu, context = space.data, space.data.menu, space.context
    site, customer = np.nonzero(data.lanes)
    largest, unit = data.largest_options(), working_unit(data.total_demand)
    model = SparseModel()
    is_open = model.add_columns(np.zeros(len(largest)), upper=largest > 0, binary=True)
    share = model.add_columns(np.zeros(len(site)), binary=data.whole)
    model.put(model.add_rows(len(largest), lower=~menu.allowed[:, 0]), is_open)
    model.put(model.add_rows(1, lower=menu.fewest, upper=menu.most), is_open)
    model.put(model.add_rows(len(data.demand), lower=1, upper=1)[customer], share)
    loads, links = model.add_rows(len(largest), upper=0), model.add_rows(len(site), upper=0)
    model.put(loads[site], share, data.demand[customer] / unit)
    model.put(loads, is_open, -at(menu.capacity, largest) / unit)
    model.put(links, share)
    model.put(links, is_open[site], -1.0)

    def on_solution(point: Floats) -> None:
        if data.whole:
            shares = np.zeros(data.cost.shape)
            shares[site, customer] = point[share]
            space.incumbent.offer_assignment(shares.argmax(axis=0))
        space.incumbent.try_pick(np.where(point[is_open] > 0.5, largest, 0))

    request = Request.under(context, on_solution, lambda _: None)
    answer = run_highs(model.load(), replace(request, on_loaded=context.check_clock))
    if answer.ending is Ending.INFEASIBLE:
        answer.report(context)
