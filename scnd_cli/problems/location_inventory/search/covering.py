"""A first set of sites, with a lane to every customer."""

import numpy as np

from scnd_cli.core.errors import Infeasible, OutOfTime
from scnd_cli.core.method import Context
from scnd_cli.core.tables import Floats, Ints
from scnd_cli.problems.location_inventory.arrays import ANY_NUMBER, Model
from scnd_cli.solving.mip.request import Ending, Request
from scnd_cli.solving.mip.sparse import SparseModel, run_highs


def greedy_cover(model: Model, context: Context) -> Ints | None:
    """Add the site that reaches the most new customers, and among those the cheapest alone.

    Without customers this is the optimum. None if it takes more than `open_sites`.
    """
    lanes, opened = np.isfinite(model.lane), model.must_open.copy()
    order = np.argsort(model.fixed + model.lane.sum(axis=1, where=lanes), kind="stable")
    waiting = ~lanes[opened].any(axis=0)
    reach = lanes[:, waiting].sum(axis=1)
    while waiting.any():
        context.check_clock()
        site = order[reach[order].argmax()]
        if not reach[site]:
            raise Infeasible("a customer has no lane from any site that can also serve its own")
        reach -= lanes[:, waiting & lanes[site]].sum(axis=1)
        opened[site], waiting = True, waiting & ~lanes[site]
    spare = 0 if model.open_sites == ANY_NUMBER else model.open_sites - int(opened.sum())
    if spare < 0:
        return None
    opened[order[(model.may_open & ~opened)[order]][:spare]] = True
    return np.flatnonzero(opened)


def exact_cover(model: Model, context: Context) -> Ints:
    """Just `open_sites` sites, from a MIP. Raises Infeasible if there are none."""
    mip, (site, customer) = SparseModel(), np.nonzero(np.isfinite(model.lane))
    opened = mip.add_columns(np.zeros(len(model.fixed)), upper=model.may_open, binary=True)
    mip.put(mip.add_rows(model.lane.shape[1], lower=1)[customer], opened[site])
    mip.put(mip.add_rows(int(model.must_open.sum()), lower=1), opened[model.must_open])
    mip.put(mip.add_rows(1, lower=model.open_sites, upper=model.open_sites), opened)
    found: list[Floats] = []
    request = Request(
        remaining=lambda: context.remaining,
        on_solution=found.append,
        on_bound=lambda _: None,
        gap=0,
        nodes=None,
        threads=1,
        seed=context.seed,
    )
    if run_highs(mip.load(), request).ending is Ending.INFEASIBLE:
        raise Infeasible(f"no {model.open_sites} of the sites have lanes to all the customers")
    if not found:
        raise OutOfTime
    return np.flatnonzero(found[-1] > 0.5)
