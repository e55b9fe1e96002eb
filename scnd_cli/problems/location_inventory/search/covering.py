"""Set covering for the first plan: sites that have a lane to every customer between them."""

import numpy as np

from scnd_cli.core.errors import Infeasible, OutOfTime
from scnd_cli.core.method import Context
from scnd_cli.core.tables import Floats, Ints
from scnd_cli.problems.location_inventory.arrays import ANY_NUMBER, InventoryData
from scnd_cli.solving.mip.request import Ending, Request
from scnd_cli.solving.mip.sparse import SparseModel, run_highs


def greedy_cover(data: InventoryData, context: Context) -> Ints | None:
    """Add the site that reaches the most new customers, and among those the cheapest alone.

    Without customers this is the optimum. None if it takes more than `open_sites`.
    """
    lanes, opened = np.isfinite(data.lane_cost), data.must_open.copy()
    order = np.argsort(data.fixed_cost + data.lane_cost.sum(axis=1, where=lanes), kind="stable")
    waiting = ~lanes[opened].any(axis=0)
    reach = lanes[:, waiting].sum(axis=1)
    while waiting.any():
        context.check_clock()
        site = order[reach[order].argmax()]
        if not reach[site]:
            raise Infeasible("a customer has no lane from any site that can also serve its own")
        reach -= lanes[:, waiting & lanes[site]].sum(axis=1)
        opened[site], waiting = True, waiting & ~lanes[site]
    spare = 0 if data.open_sites == ANY_NUMBER else data.open_sites - int(opened.sum())
    if spare < 0:
        return None
    opened[order[(data.may_open & ~opened)[order]][:spare]] = True
    return np.flatnonzero(opened)


def exact_cover(data: InventoryData, context: Context) -> Ints:
    """Just `open_sites` sites, from a MIP. Raises Infeasible if there are none."""
    mip, (site, customer) = SparseModel(), np.nonzero(np.isfinite(data.lane_cost))
    opened = mip.add_columns(np.zeros(len(data.fixed_cost)), upper=data.may_open, binary=True)
    mip.put(mip.add_rows(data.lane_cost.shape[1], lower=1)[customer], opened[site])
    mip.put(mip.add_rows(int(data.must_open.sum()), lower=1), opened[data.must_open])
    mip.put(mip.add_rows(1, lower=data.open_sites, upper=data.open_sites), opened)
    found: list[Floats] = []
    request = Request(
        remaining=lambda: context.remaining, on_solution=found.append, seed=context.seed
    )
    if run_highs(mip.load(), request).ending is Ending.INFEASIBLE:
        raise Infeasible(f"no {data.open_sites} of the sites have lanes to all the customers")
    if not found:
        raise OutOfTime
    return np.flatnonzero(found[-1] > 0.5)
