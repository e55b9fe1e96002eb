"""The outer loop of the thesis's methods, which tries one site, then two, and so on."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from pydantic import Field

from scnd_cli.core.errors import Infeasible, NotApplicable, show
from scnd_cli.core.method import Context, Method, Toy
from scnd_cli.core.options import Options
from scnd_cli.core.tables import Rows
from scnd_cli.problems.location_inventory.arrays import (
    InventoryData,
    InventoryPlan,
    translate,
    write_plan,
)
from scnd_cli.problems.location_inventory.instance import InventoryNetwork


class SiteCountOptions(Options):
    """The option that says how many sites a method goes up to."""

    max_sites: int | None = Field(
        None, ge=1, le=10**9, description="try up to this many, and not just until the cost rises"
    )


@dataclass(frozen=True)
class ThesisRun:
    """One run of a method of the thesis: its instance and its context."""

    network: InventoryNetwork
    data: InventoryData
    context: Context

    def offer(self, plan: InventoryPlan) -> None:
        """Hand in a plan, unless it is only on the way to the number of sites that is asked for."""
        if self.network.open_sites in (None, len(plan.sites)):
            self.context.offer(write_plan(self.network, plan))


# From a number of sites to the costs of the first and of the last plan with that many.
Attempt = Callable[[int], tuple[float, float]]


def thesis_method(
    summary: str,
    solve: Callable[[ThesisRun, Any], None],
    options: type[Options],
    **toy_options: Any,
) -> Method:
    """A method of the thesis. With `toy_options`, it uses all of its kernels."""
    return Method(
        summary,
        lambda network, chosen, context: solve(_start_run(network, context), chosen),
        options,
        iteration="numbers of sites tried",
        toys=(Toy("random-cities", {"cities": 4}, method_options=toy_options, iterations=2),),
        kind="heuristic",
    )


def _start_run(network: InventoryNetwork, context: Context) -> ThesisRun:
    """Raises NotApplicable unless the instance is like the thesis's."""
    data = translate(network)
    sites = np.flatnonzero(data.may_open)
    for wrong, fault in (
        (data.home[sites] < 0, "is no customer with demand"),
        (data.must_open[sites], "is forced open"),
        (np.isinf(data.lane_cost[sites]).any(axis=1), "has a forbidden lane"),
    ):
        if wrong.any():
            raise NotApplicable(
                f"site {show(network.sites[sites[wrong][0]])} {fault}, but in the thesis any "
                "site is a customer that is free to open and to serve any other. Use best"
            )
    if not sites.size and network.customers:
        raise Infeasible("no site has a lane to serve its own customer, so none may open")
    context.built()
    return ThesisRun(network, data, context)


def try_site_counts(
    run: ThesisRun, attempt: Attempt, max_sites: int | None, first: int = 1
) -> None:
    """Up to `open_sites`, or else `max_sites`, or else the first rise in cost."""
    context, last = run.context, run.network.open_sites or max_sites
    if not run.network.customers:
        run.offer(InventoryPlan(*np.zeros((2, 0), dtype=np.int64)))
    most, rows = int(run.data.may_open.sum()), Rows()
    for count in range(first, min(most, last or most) + 1):
        if len(rows) == context.limits.iterations:
            context.stop("iterations")
            return
        initial, cost = attempt(count)
        rows.append({"open_sites": count, "initial_cost": initial, "cost": cost})
        context.note(tried=list(rows))
        if last is None and len(rows) > 1 and cost > rows[-2]["cost"]:
            return
