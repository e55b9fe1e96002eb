"""The quantity-discount checker: a solution's feasibility and cost, period by period."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from scnd_cli.core.errors import show
from scnd_cli.core.problem import Verdict
from scnd_cli.core.schema import LARGEST_NUMBER, NumberColumn
from scnd_cli.core.tables import Floats, Ints, Table, Text, tidy
from scnd_cli.families.location.checker import SERVICE_TABLES, Service
from scnd_cli.families.location.inbound_checker import SHIPMENTS, check_balances, shipments
from scnd_cli.families.network.checker import BuiltLevels, Findings
from scnd_cli.problems.quantity_discount.instance import DiscountNetwork

_PERIOD = NumberColumn("period", default=1, low=-LARGEST_NUMBER)
SOLUTION_TABLES = tuple(
    replace(schema, columns=(*schema.columns, _PERIOD)) for schema in (*SERVICE_TABLES, SHIPMENTS)
)


@dataclass(frozen=True)
class _Period:
    """The loads, purchases and costs of one period of a solution."""

    load: Floats  # By site.
    bought: Floats  # By supplier.
    costs: dict[str, float]


def check(network: DiscountNetwork, solution: Mapping[str, Table]) -> Verdict:
    found = Findings()
    for name, table in solution.items():
        for period in np.setdiff1d(table.numbers("period", 1), np.arange(network.periods) + 1):
            fault = f"table {name} has a period {show(period)}"
            found.add(f"{fault}, but they run from 1 to {network.periods}", priceable=False)
    built = BuiltLevels(
        "site", network.sites, network.levels, solution["sites"], found, stacked=False
    )
    opening = _openings(network, solution["sites"], found)
    periods = [_check_period(network, solution, opening, t, found) for t in range(network.periods)]
    if not found.priceable:
        return Verdict(None, found.violations)
    costs = {
        "opening": built.fixed_cost,
        "operating": math.fsum(network.operating_cost * (network.periods - opening)),
        **{part: math.fsum(one.costs[part] for one in periods) for part in periods[0].costs},
    }
    return Verdict(costs, found.violations, _stats(network, built, opening, periods))


def _openings(network: DiscountNetwork, table: Table, found: Findings) -> Ints:
    """Each site's first period, from 0; the number of periods if it never opens."""
    site = table.text("site").positions(network.sites)
    period = np.clip(table.numbers("period", 1) - 1, 0, network.periods).astype(np.int64)
    opening = np.full(len(network.sites), network.periods)
    np.minimum.at(opening, site[site >= 0], period[site >= 0])
    for wrong, reason in (
        (network.forced_open & (opening > 0), "open, but is not open in period 1"),
        (network.forced_closed & (opening < network.periods), "closed, but is built"),
    ):
        for row in np.flatnonzero(wrong):
            found.add(f"site {show(network.sites[row])} is forced {reason}")
    return opening


def _check_period(
    network: DiscountNetwork,
    solution: Mapping[str, Table],
    opening: Ints,
    period: int,
    found: Findings,
) -> _Period:
    unforced = np.zeros(len(network.sites), dtype=bool)  # `force` is checked once, not per period.
    now = replace(network.during(period), forced_open=unforced, forced_closed=unforced)
    sites = Table({"site": Text.of(network.sites[j] for j in np.flatnonzero(opening <= period))})
    service = Service(now, {"sites": sites, "outbound": _rows_of(solution["outbound"], period)})
    lanes, table = np.isfinite(network.inbound), _rows_of(solution["inbound"], period)
    inbound = shipments(now, network.suppliers, lanes, table, service.found)
    check_balances(now, service, inbound.sum(axis=0))
    for violation in service.found.violations:
        found.add(f"period {period + 1}: {violation}", priceable=service.found.priceable)
    steps, bought = network.steps, inbound.sum(axis=1)
    units = np.clip(bought[steps.supplier], steps.start, steps.end) - steps.start
    costs = {
        "purchase": math.fsum(steps.price * units),
        "inbound": math.fsum(network.inbound[inbound > 0] * inbound[inbound > 0]),
        "outbound": service.outbound_cost,
    }
    return _Period(service.load, bought, costs)


def _rows_of(table: Table, period: int) -> Table:
    """Without the IDs that only other periods name."""
    columns = dict(table.take(np.flatnonzero(table.numbers("period", 1) == period + 1)).columns)
    for name, column in columns.items():
        if isinstance(column, Text) and (column.codes >= 0).all():
            used, codes = np.unique(column.codes, return_inverse=True)
            columns[name] = Text(tuple(column.labels[code] for code in used.tolist()), codes)
    return Table(columns)


def _stats(
    network: DiscountNetwork, built: BuiltLevels, opening: Ints, periods: list[_Period]
) -> dict[str, Any]:
    peak = np.max([one.load for one in periods], axis=0)
    return {
        "open_sites": len(built.at),
        "used_suppliers": int(np.count_nonzero(sum(one.bought for one in periods))),
        "sites": built.report(network.site_names, peak, period=(opening + 1).tolist()),
        "periods": [
            {
                "period": period + 1,
                "demand": tidy(math.fsum(network.demand[period])),
                "open_sites": int(np.count_nonzero(opening <= period)),
                "suppliers": int(np.count_nonzero(one.bought)),
                "purchase": one.costs["purchase"],
            }
            for period, one in enumerate(periods)
        ],
    }
