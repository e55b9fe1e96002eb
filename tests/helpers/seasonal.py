"""A plug-in problem that shares no table's name with ours, written against the public API.

Hubs are rented by the season. Goods go by rail from mills to the hubs that have a siding, by
shuttle between hubs, and by van to shops. Orders differ by good, season and forecast.
"""

import math
from collections import defaultdict
from itertools import product

from pulp import lpSum

import scnd_cli as scnd
from scnd_cli import Dimension, Flows, NumberColumn, Places, TableSchema, TextColumn

RATES = {"trains": 0.1, "shuttles": 0.5, "vans": 1}  # Per tonne and distance.
WHEN = ("good", "season", "forecast")
FLOWS = (
    Flows("trains", "mill", "hub", quantity="tonnes"),
    Flows("shuttles", "hub", "hub", columns=("from", "to"), quantity="tonnes"),
    Flows("vans", "hub", "shop", quantity="tonnes"),
)
ROLES = scnd.Roles(
    places=(
        Places("mills", "mill", "supplier"),
        Places("hubs", "hub", "site", design="rented"),
        Places("shops", "shop", "customer"),
    ),
    flows=FLOWS,
    periods=Dimension("season", "seasons"),
    dimensions=(Dimension("good", "goods"), Dimension("forecast", "forecasts", "probability")),
    demand=lambda tables: tables["orders"].rows(),
)


def texts(*names):
    return tuple(TextColumn(name, required=True) for name in names)


def members(name, *columns, ordered=False):
    columns = (*texts("id"), TextColumn("name"), *columns)
    return TableSchema(name, columns, key=("id",), required=True, ordered=ordered)


def places(name, *columns):
    return members(name, NumberColumn("lat"), NumberColumn("lon"), *columns)


def load(parameters, tables, warn):
    network = {
        name: {row["id"]: row for row in table.rows() if "id" in row}
        for name, table in tables.items()
    }
    return network | {"orders": tables["orders"].rows()}


def lane_cost(network, flows, origin, destination, forecast):
    start, end = network[f"{flows.origin}s"][origin], network[f"{flows.destination}s"][destination]
    if flows.table == "trains" and not end.get("siding"):
        return math.inf
    distance = math.dist((start["lat"], start["lon"]), (end["lat"], end["lon"]))
    return network["forecasts"][forecast]["probability"] * RATES[flows.table] * distance


def balances(network, moves):
    """The terms of what each place gets beyond what it sends on or orders."""
    surplus = defaultdict(list)
    for order in network["orders"]:
        surplus[order["shop"], *(order[name] for name in WHEN)].append(-order["demand"])
    for (flows, origin, destination, *when), tonnes in moves.items():
        surplus[destination, *when].append(tonnes)
        if flows.origin == "hub":
            surplus[origin, *when].append(-tonnes)
    return surplus


def check(network, solution):
    rented = {(row["hub"], row["season"]): 0 for row in solution["rented"].rows()}
    moves = {
        (flows, *(row[c] for c, _ in flows.ends), *(row[name] for name in WHEN)): row["tonnes"]
        for flows in FLOWS
        for row in solution[flows.table].rows()
    }
    faults = [
        f"{k} is unbalanced" for k, v in balances(network, moves).items() if abs(sum(v)) > 1e-6
    ]
    costs = {"rent": sum(network["hubs"][hub]["rent"] for hub, _ in rented), "freight": 0}
    for (flows, origin, destination, _, season, forecast), tonnes in moves.items():
        costs["freight"] += tonnes * lane_cost(network, flows, origin, destination, forecast)
        if (origin, season) in rented:
            rented[origin, season] += tonnes * network["forecasts"][forecast]["probability"]
        elif flows.origin == "hub":
            faults.append(f"{origin} is not rented in {season}")
    rows = [
        {"hub": hub, "name": network["hubs"][hub]["name"], "season": season, "load": load}
        for (hub, season), load in sorted(rented.items())
    ]
    return scnd.Verdict(costs, faults, {"rented": rows})


def flow_subproblems(instance, given):
    """One for each season, with that season's hubs forced open and the others closed."""
    tables = {name: table.rows() for name, table in instance.tables.items()}

    def during(season):
        rented = {row["hub"] for row in given["rented"] if row["season"] == season["id"]}
        return instance.with_tables(
            hubs=[h | {"force": "open" if h["id"] in rented else "closed"} for h in tables["hubs"]],
            seasons=[season],
            orders=[row for row in tables["orders"] if row["season"] == season["id"]],
        )

    def read(found):
        return {name: found.get(name, []) for name in RATES}

    return [scnd.FlowSubproblem(during(season), read, "arcs") for season in tables["seasons"]]


PROBLEM = scnd.Problem(
    name="seasonal",
    summary="Hubs that are rented by the season",
    parameters=scnd.Options,
    tables=(
        places("mills"),
        places("hubs", NumberColumn("rent"), NumberColumn("siding"), TextColumn("force")),
        places("shops"),
        members("goods"),
        TableSchema("roads", (*texts("from", "to"), NumberColumn("km", True)), ("from", "to")),
        members("seasons", ordered=True),
        members("forecasts", NumberColumn("probability")),
        TableSchema("orders", (*texts("shop", *WHEN), NumberColumn("demand")), ("shop", *WHEN)),
    ),
    solution_tables=(
        TableSchema("rented", texts("hub", "season")),
        *(
            TableSchema(f.table, (*texts(*(c for c, _ in f.ends), *WHEN), NumberColumn("tonnes")))
            for f in FLOWS
        ),
    ),
    load=load,
    check=check,
    flow_subproblems=flow_subproblems,
    roles=ROLES,
)


@scnd.formulation("seasonal")
def arcs(network, options, lp):
    hubs, whens = network["hubs"], list(product(*(network[f"{name}s"] for name in WHEN)))
    rented, moves, cost = {}, {}, []
    for hub, season in product(hubs, network["seasons"]):
        force = hubs[hub].get("force")
        bounds = int(force == "open"), int(force != "closed")
        rented[hub, season] = lp.add_variable(f"y{len(rented)}", *bounds, cat="Integer")
        cost.append(hubs[hub]["rent"] * rented[hub, season])
    total = sum(order["demand"] for order in network["orders"])
    for flows, when in product(FLOWS, whens):
        for ends in product(network[f"{flows.origin}s"], network[f"{flows.destination}s"]):
            if 0 < (unit := lane_cost(network, flows, *ends, when[2])) < math.inf:
                moves[flows, *ends, *when] = tonnes = lp.add_variable(f"x{len(moves)}", 0)
                cost.append(unit * tonnes)
                if flows.origin == "hub":
                    lp += tonnes <= total * rented[ends[0], when[1]]
    lp += lpSum(cost)
    for terms in balances(network, moves).values():
        lp += lpSum(terms) == 0

    def read(value):
        solution = {"rented": [{"hub": h, "season": s} for (h, s), y in rented.items() if value(y)]}
        for (flows, *cells), tonnes in moves.items():
            if value(tonnes) > 1e-9:
                columns = (*(column for column, _ in flows.ends), *WHEN, "tonnes")
                row = dict(zip(columns, (*cells, value(tonnes)), strict=True))
                solution.setdefault(flows.table, []).append(row)
        return solution

    return read
