"""The part of an instance that concerns one period or one scenario, and its mean scenario."""

from dataclasses import replace

import numpy as np

from scnd_cli.core.errors import bad_input
from scnd_cli.core.instance import Instance
from scnd_cli.core.tables import Bools, Floats, Rows, Table, Text
from scnd_cli.core.uncertainty import Forecasts


def only(instance: Instance, column: str, member: str) -> Instance:
    """A period keeps its discount. A scenario becomes certain."""
    name, tables = f"{column}s", dict(instance.tables)
    if name not in tables:
        return instance
    own = tables[name].take(np.flatnonzero(tables[name].text("id").positions([member]) == 0))
    certain = {"probability": np.ones(1)} if column == "scenario" else {}
    tables[name] = Table({**own.columns, **certain})
    for ruled in {"demand", "outages"} & tables.keys():
        table = tables.pop(ruled)
        key = table.text(column)
        if (rows := np.flatnonzero((key.codes < 0) | (key.positions([member]) == 0))).size:
            tables[ruled] = table.take(rows)
    tables.setdefault("demand", Table({"demand": np.zeros(1)}))
    return replace(instance, tables=tables)


def forecasts(instance: Instance) -> Forecasts:
    network = instance.network()
    if len(network.scenarios) < 2:
        raise bad_input("the instance has no uncertainty", "Give it two or more scenarios.")
    alone = {label: only(instance, "scenario", label) for label in network.scenarios}
    return Forecasts(alone, _mean(instance))


def _mean(instance: Instance) -> Instance:
    """With the expected demand and availability. Demand that any scenario must meet is firm."""
    network = instance.network()

    def expected(values: Floats) -> Floats:
        return np.einsum("w,tw...->t...", network.probability, values)  # type: ignore[no-any-return]

    demand, available = expected(network.demand), expected(network.available).clip(max=1)
    optional = (demand > 0) & ~network.firm_demand.any(axis=1)
    penalty = expected(
        network.demand * np.where(np.isinf(network.unmet_cost), 0, network.unmet_cost)
    )
    unmet_cost = np.divide(penalty, demand, out=np.full(demand.shape, np.nan), where=optional)
    keys = {"period": network.periods, "product": network.products, "customer": network.customers}
    tables = {n: t for n, t in instance.tables.items() if n not in ("scenarios", "outages")}
    return replace(instance, tables=tables).with_tables(
        demand=_rows(keys, demand > 0, demand=demand, unmet_cost=unmet_cost) or [{"demand": 0}],
        outages=_rows(
            {"period": network.periods, "site": network.sites},
            (network.available < 1).any(axis=1),
            available=available,
        ),
    )


def _rows(keys: dict[str, list[str]], kept: Bools, **values: Floats) -> Rows:
    cells = zip(keys.items(), np.nonzero(kept), strict=True)
    named = {key: Text(tuple(ids), at) for (key, ids), at in cells if ids != [""]}
    return Table({**named, **{name: own[kept] for name, own in values.items()}}).rows()
