"""A whole problem as a plug-in: open sites so that each customer has one within reach."""

import numpy as np
from pulp import lpSum

import scnd_cli as scnd


class Parameters(scnd.Options):
    reach: float = 30.0


def places(name, *more):
    columns = [scnd.NumberColumn(column, required=True) for column in ("x", "y", *more)]
    key = scnd.TextColumn("id", required=True)
    return scnd.TableSchema(name, (key, *columns), key=("id",), required=True)


def load(parameters, tables, warn):
    """Returns the network, in whatever form suits the checker and the methods."""
    sites, customers = tables["sites"].rows(), tables["customers"].rows()
    near = {
        c["id"]: [s["id"] for s in sites if distance(s, c) <= parameters.reach] for c in customers
    }
    return {"cost": {site["id"]: site["fixed_cost"] for site in sites}, "near": near}


def distance(one, other):
    return np.hypot(one["x"] - other["x"], one["y"] - other["y"])


def check(network, solution):
    opened = {row["site"] for row in solution["sites"].rows()}
    if strangers := sorted(opened - network["cost"].keys()):
        return scnd.Verdict(None, [f"there is no site {site}" for site in strangers])
    far = [customer for customer, sites in network["near"].items() if not opened & set(sites)]
    costs = {"fixed": sum(network["cost"][site] for site in opened)}
    return scnd.Verdict(costs, [f"{customer} has no open site within reach" for customer in far])


PROBLEM = scnd.Problem(
    name="covering",
    summary="The cheapest sites that have every customer within reach",
    parameters=Parameters,
    tables=(places("customers"), places("sites", "fixed_cost")),
    solution_tables=(scnd.TableSchema("sites", (scnd.TextColumn("site", required=True),)),),
    load=load,
    check=check,
)


@scnd.generator("covering", options={"towns": 40, "seed": 1})
def towns(options):
    """Random towns in a square, each of which could have a site."""
    draws = np.random.RandomState(options.seed).randint(1, 100, (options.towns, 3)).tolist()
    customers = [{"id": f"T{k}", "x": x, "y": y} for k, (x, y, _) in enumerate(draws)]
    sites = [town | {"fixed_cost": cost} for town, (*_, cost) in zip(customers, draws, strict=True)]
    return {"customers": customers, "sites": sites}


@scnd.formulation("covering")
def cover(network, options, lp):
    """The set covering model."""
    built = {site: lp.add_variable(f"x{k}", cat="Binary") for k, site in enumerate(network["cost"])}
    lp += lpSum(cost * built[site] for site, cost in network["cost"].items())
    for customer, sites in network["near"].items():
        if not sites:
            raise scnd.Infeasible(f"no site is within reach of {customer}")
        lp += lpSum(built[site] for site in sites) >= 1
    return lambda value: {"sites": [{"site": site} for site in built if value(built[site])]}
