"""The part of an instance that concerns one period, or one scenario."""

from dataclasses import replace

import numpy as np

from scnd_cli.core.instance import Instance
from scnd_cli.core.tables import Table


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
