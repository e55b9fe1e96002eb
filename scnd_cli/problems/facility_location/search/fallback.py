"""HiGHS on the constraints alone, for instances so tight that the search finds nothing."""

from dataclasses import replace

import numpy as np

from scnd_cli.core.method import Context
from scnd_cli.core.tables import Floats
from scnd_cli.problems.facility_location.design import clean_design
from scnd_cli.problems.facility_location.instance import Network
from scnd_cli.solving.highs import SparseModel, run_highs
from scnd_cli.solving.mip import Ending, Request, working_unit

MOST_LANES = 30_000  # On larger models HiGHS can overrun its time limit by seconds.


def find_any_solution(network: Network, context: Context) -> None:
    """Stops at the first solution. Raises Infeasible if there is none."""
    site, customer = np.nonzero(np.isfinite(network.unit_cost))
    owner, sites = network.levels.owner, len(network.sites)
    model = SparseModel()
    built = model.add_columns(np.zeros(len(owner)), upper=network.buildable[owner], binary=True)
    share = model.add_columns(np.zeros(len(site)), binary=network.single_source)
    model.put(model.add_rows(sites, lower=network.forced_open, upper=1)[owner], built)
    model.put(model.add_rows(len(network.demand), lower=1, upper=1)[customer], share)
    loads, unit = model.add_rows(sites, upper=0), working_unit(float(network.demand.sum()))
    model.put(loads[site], share, network.demand[customer] / unit)
    model.put(loads[owner], built, -network.capacity / unit)
    if network.open_sites is not None:
        model.put(model.add_rows(1, lower=network.open_sites, upper=network.open_sites), built)
        links = model.add_rows(len(site), upper=0)  # Only a count can keep a site closed.
        model.put(links, share)
        lane, level = np.nonzero(site[:, None] == owner)
        model.put(links[lane], built[level], -1.0)

    def on_solution(point: Floats) -> None:
        shares = np.zeros(network.unit_cost.shape)
        shares[site, customer] = point[share]
        if design := clean_design(network, point[built], shares):
            context.offer(design.tables(network))

    request = replace(
        Request.under(context, on_solution, lambda _: None), on_loaded=context.check_clock
    )
    answer = run_highs(model.load(), request)
    if answer.ending is Ending.INFEASIBLE:
        answer.report(context)
