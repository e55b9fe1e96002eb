"""What the thesis's methods share: they try one site, then two, and so on."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from pydantic import Field

from scnd_cli.core.errors import Infeasible, NotApplicable, show
from scnd_cli.core.method import Context
from scnd_cli.core.options import Options
from scnd_cli.core.tables import Rows
from scnd_cli.problems.location_inventory.arrays import (
    Model,
    Plan,
    empty_plan,
    translate,
    write_plan,
)
from scnd_cli.problems.location_inventory.instance import InventoryNetwork

ITERATION = "numbers of sites tried"


class RisingOptions(Options):
    max_sites: int | None = Field(
        None, ge=1, le=10**9, description="try up to this many, and not just until the cost rises"
    )


@dataclass(frozen=True)
class Task:
    network: InventoryNetwork
    model: Model
    context: Context

    def offer(self, plan: Plan) -> None:
        """Hand in a plan, unless it is only on the way to the number of sites that is asked for."""
        if self.network.open_sites in (None, len(plan.sites)):
            self.context.offer(write_plan(self.network, plan))


# From a number of sites to the costs of the first and of the last plan with that many.
Attempt = Callable[[int], tuple[float, float]]


def task_of(network: InventoryNetwork, context: Context) -> Task:
    """Raises NotApplicable unless the instance is like the thesis's."""
    model = translate(network)
    sites = np.flatnonzero(model.may_open)
    for wrong, fault in (
        (model.home[sites] < 0, "is no customer with demand"),
        (model.must_open[sites], "is forced open"),
        (np.isinf(model.lane[sites]).any(axis=1), "has a forbidden lane"),
    ):
        if wrong.any():
            raise NotApplicable(
                f"site {show(network.sites[sites[wrong][0]])} {fault}, but in the thesis any "
                "site is a customer that is free to open and to serve any other. Use best"
            )
    if not sites.size and network.customers:
        raise Infeasible("no site has a lane to serve its own customer, so none may open")
    context.built()
    return Task(network, model, context)


def try_numbers(task: Task, attempt: Attempt, max_sites: int | None, first: int = 1) -> None:
    """Up to `open_sites`, or else `max_sites`, or else the first rise in cost."""
    context, last = task.context, task.network.open_sites or max_sites
    if not task.network.customers:
        task.offer(empty_plan())
    most, rows = int(task.model.may_open.sum()), Rows()
    for count in range(first, min(most, last or most) + 1):
        if len(rows) == context.limits.iterations:
            context.stop("iterations")
            return
        initial, cost = attempt(count)
        rows.append({"open_sites": count, "initial_cost": initial, "cost": cost})
        context.note(tried=list(rows))
        if last is None and len(rows) > 1 and cost > rows[-2]["cost"]:
            return
