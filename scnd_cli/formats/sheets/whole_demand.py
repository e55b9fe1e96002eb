"""Lane costs that are given for a customer's whole demand, turned into costs per unit."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from scnd_cli.core.errors import raise_any, show
from scnd_cli.core.instance import Instance
from scnd_cli.core.origins import relocated
from scnd_cli.core.schema import cell_faults


def per_unit(instance: Instance, name: str) -> Instance:
    """Each cost of this table, divided by the demand that its row covers.

    That is the sum over all periods, and over all products unless the row names one. Scenarios
    count by their probability.
    """
    if (table := instance.tables.get(name)) is None:
        return instance
    roles = instance.problem.roles
    own = [one.column for one in roles.dimensions if one.column in table]
    chances = {
        (one.column, row["id"]): row[one.weight]
        for one in roles.dimensions
        if one.weight == "probability" and one.table in instance.tables
        for row in instance.tables[one.table].rows()
    }
    totals: dict[tuple[str | None, ...], float] = defaultdict(float)
    for row in roles.demand(instance.tables):
        weight = np.prod(
            [chances.get((one.column, row.get(one.column)), 1) for one in roles.dimensions]
        )
        for key in {
            (row["customer"], *(row.get(c) for c in own)),
            (row["customer"], *[None] * len(own)),
        }:
            totals[key] += weight * row.get("demand", 0)
    customers = table.text("customer")
    unknown = customers.positions(instance.tables["customers"].text("id").labels) < 0
    fix = "With `whole_demand`, give each customer its own row."
    faults = cell_faults(
        name,
        "customer",
        unknown,
        lambda row: (f"{show(customers.at(row))} is not one customer", fix),
    )
    raise_any(relocated(faults, instance.tables))
    keys = zip(*(table.text(column).tolist() for column in ("customer", *own)), strict=True)
    demand = np.array([totals.get(key) or 1.0 for key in keys])  # Without demand, no lane is used.
    divided = replace(table, columns={**table.columns, "cost": table.numbers("cost") / demand})
    return replace(instance, tables={**instance.tables, name: divided})
