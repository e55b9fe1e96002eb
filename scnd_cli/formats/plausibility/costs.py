"""The checks of costs: sites that cost nothing, and lane costs that seem not to be per unit."""

from collections.abc import Iterator

import numpy as np

from scnd_cli.core.errors import show, show_some
from scnd_cli.core.instance import Instance
from scnd_cli.core.tables import Floats, Table

_SITE_COSTS = ("fixed_cost", "opening_cost", "operating_cost")
_SITE_PRICES = ("operating_coefficient", "building_coefficient")  # Parameters
_SWAMPED = 20  # Times the fixed costs of all sites, by the cheapest freight.
_LEAST_DEMAND = 20  # Below this, a cost per unit and per customer are hard to tell apart.
_LEAST_CUSTOMERS = 10  # For a correlation to mean anything.
_CORRELATED = 0.8


def _site_costs(instance: Instance) -> Floats:
    tables = (instance.tables.get(name, Table({})) for name in ("sites", "levels"))
    costs = np.concatenate([table.numbers(name, 0) for table in tables for name in _SITE_COSTS])
    return costs[costs > 0]


def free_sites(instance: Instance) -> Iterator[str]:
    """Warn if no site has a cost, and nothing limits their number."""
    schemas = {schema.name: schema for schema in instance.problem.tables}
    if "sites" not in schemas or "fixed_cost" not in (one.name for one in schemas["sites"].columns):
        return
    sites, parameters = instance.tables.get("sites", Table({})), dict(instance.parameters)
    free = sites.take(np.flatnonzero(sites.text("force").codes < 0)).text("id").tolist()
    counted = parameters.get("open_sites") is not None or "counts" in instance.tables
    priced = _site_costs(instance).size or any(map(parameters.get, _SITE_PRICES))
    if len(free) > 1 and not (counted or priced):
        count = ", or set open_sites" if "open_sites" in parameters else ""
        count = ", or add a table counts" if "counts" in schemas else count
        yield (
            f"no site has a fixed cost, and nothing limits their number, so {show_some(free)} all "
            f"open for free. Give table sites a column fixed_cost{count}"
        )


def whole_demand(instance: Instance) -> Iterator[str]:
    """Warn of lane costs that seem to be for a customer's whole demand, and not per unit.

    Such costs rise with the demand, or swamp the fixed costs once they are multiplied by it.
    """
    lanes, customers = instance.tables.get("outbound"), instance.tables.get("customers")
    if not (lanes and customers and "cost" in lanes):
        return
    ids = customers.text("id").tolist()
    at, cheapest = lanes.text("customer").positions(ids), np.full(len(ids), np.inf)
    np.minimum.at(cheapest, at[at >= 0], lanes.numbers("cost", 0)[at >= 0])
    demand, fixed = _demand(instance, ids), _site_costs(instance)
    kept = np.flatnonzero(np.isfinite(cheapest) & (cheapest > 0) & (demand > 0))
    if not (kept.size and fixed.size):
        return
    cheapest, demand = cheapest[kept], demand[kept]
    swamped = cheapest @ demand > _SWAMPED * fixed.sum() and demand.mean() >= _LEAST_DEMAND
    swamped &= np.median(cheapest) > np.median(fixed) / _SWAMPED
    if swamped or _rises_with(demand, cheapest):
        row = int(demand.argmax())
        yield (
            f"table outbound: its costs count per unit, so customer {show(ids[kept[row]])} costs "
            f"at least {show(cheapest[row])} x {show(demand[row])}, but they look like costs for "
            "a customer's whole demand. If so, add `mapping: {outbound: {whole_demand: true}}`"
        )


def _demand(instance: Instance, ids: list[str]) -> Floats:
    """The demand of each customer, from the rows that name one."""
    table = instance.tables.get("demand", instance.tables["customers"])
    at = table.text("customer" if "customer" in table else "id").positions(ids)
    amounts = table.numbers("mean" if "mean" in table else "demand", 0)
    return np.bincount(at[at >= 0], amounts[at >= 0], len(ids)).astype(np.float64)


def _rises_with(demand: Floats, costs: Floats) -> bool:
    logs = np.log([demand, costs])
    varied = len(demand) >= _LEAST_CUSTOMERS and logs.std(axis=1).min() > 0.25
    return bool(varied and np.corrcoef(logs)[0, 1] > _CORRELATED)
