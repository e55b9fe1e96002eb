"""The flow subproblems of a design whose sites open in given periods.

No stock is carried and discounts hold within a period, so the periods from one opening to the next
are an instance of their own, with its sites open throughout.
"""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise

import numpy as np

from scnd_cli.core.completion import FlowSubproblem
from scnd_cli.core.instance import Instance
from scnd_cli.core.problem import Solution
from scnd_cli.core.tables import Rows
from scnd_cli.families.network import flow_subproblems as shared


def flow_subproblems(instance: Instance, given: Solution) -> list[FlowSubproblem]:
    if not (lacking := shared.lacking_tables(instance, given)):
        return []
    fixed = shared.with_design(instance, given)
    if "outbound" in given:
        fixed = _with_loads(fixed, given)
    return [
        FlowSubproblem(part, partial(_flows, lacking, first))
        for first, part in _spans(fixed, given["sites"])
    ]


def _open_in(period: float, sites: Rows) -> Rows:
    return [row for row in sites if row.get("period", 1) <= period]


def _with_loads(instance: Instance, given: Solution) -> Instance:
    """Each site's load in each period, in place of the customers' demand."""
    demand: dict[float, dict[str, float]] = {}
    for row in instance.tables["demand"].rows():
        demand.setdefault(row["period"], {})[row["customer"]] = row["demand"]
    instance, dummies = shared.with_dummy_customers(
        instance, [row["site"] for row in given["sites"]]
    )
    rows = []
    for period, own in demand.items():
        outbound = [row for row in given["outbound"] if row.get("period", 1) == period]
        loads = shared.site_loads(_open_in(period, given["sites"]), outbound, own)
        rows += [
            {"customer": label, "period": period, "demand": loads.get(site, 0)}
            for site, label in dummies.items()
        ]
    return instance.with_tables(demand=rows)


def _spans(instance: Instance, sites: Rows) -> Iterator[tuple[int, Instance]]:
    """Earlier periods stay, without demand, so that rows and reasons name the right period."""
    table = instance.tables["demand"]
    period, demand = table.numbers("period"), table.numbers("demand")
    end = int(period.max()) + 1
    openings = np.clip(np.ceil([row.get("period", 1) for row in sites]), 1, end).astype(int)
    for first, after in pairwise(sorted({1, *openings.tolist(), end})):
        part = shared.with_columns(instance, "demand", demand=np.where(period < first, 0, demand))
        kept = part.tables["demand"].take(np.flatnonzero(period < after))
        part = shared.with_table(part, "demand", kept)
        yield first, shared.with_open(part, {row["site"] for row in _open_in(first, sites)})


def _flows(names: list[str], first: int, found: Solution) -> Solution:
    return {name: [row for row in found.get(name, []) if row["period"] >= first] for name in names}
