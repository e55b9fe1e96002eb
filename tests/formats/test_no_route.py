"""No route: how it is said, and that no method, checker or container loses it."""

import itertools
import math
from pathlib import Path

import numpy as np
import pytest

from helpers.running import solve, verify
from helpers.sheets import errors, folder, load, optimum, screened, workbook
from scnd_cli.core.errors import Infeasible
from scnd_cli.core.parsing import parse_instance
from scnd_cli.formats.instances import read_instance, write_instance

WORDS = ["no route", "null", "NaN", "NA", "inf", "Infinity", "None", "ZERO_RESULTS"]
MATRIX = ",a,b,c\nW,1,{},3\nE,4,5,6\n"
LIST = "from,to,distance\nW,a,1\nW,b,{}\nW,c,3\nE,a,4\nE,b,5\nE,c,6\n"
COSTS = [[1, math.inf, 3], [4, 5, 6]]


@pytest.mark.parametrize(
    ("cell", "index"),
    [
        *((word, "") for word in WORDS),
        ("-1", "no_route: -1"),
        ("", "no_route: blank"),
        ("-", "no_route: [0, '-']"),
    ],
)
def test_every_spelling_in_a_list_or_a_matrix(cell, index):
    lanes = LIST.replace("from,to,distance", "site,customer,cost")
    for table, text in [
        ("distances", MATRIX),
        ("distances", LIST),
        ("outbound", MATRIX),
        ("outbound", lanes),
    ]:
        instance, _ = load(folder(index, **{table: text.format(cell)}))
        assert instance.network().outbound.cost.tolist() == COSTS


@pytest.mark.parametrize(("cell", "setting"), [("-1", "-1"), ("", "blank"), ("-", "'-'")])
def test_another_spelling_names_its_setting(cell, setting):
    [error] = errors(folder(distances=LIST.format(cell)))
    assert f"`no_route: {setting}`" in error


def test_a_spreadsheet_error_is_no_route_only_if_declared():
    path = workbook(distances=[[None, "a", "b", "c"], ["W", 1, "#N/A", 3], ["E", 4, 5, 6]])
    assert "spreadsheet error" in errors(path)[0]
    assert load(path, no_route="#N/A")[0].network().outbound.cost.tolist() == COSTS


@pytest.mark.parametrize("name", ["x.json", "x.yaml", "x.npz", "x.xlsx", "x"])
@pytest.mark.parametrize("problem", ["facility-location", "network-design"])
def test_every_container_keeps_it(name, problem):
    files = {
        "distances": MATRIX.format("null"),
        "outbound": MATRIX.format("NA"),
        "demand": "id,demand\nb,1",
    }
    instance, _ = load(folder(problem=problem, **files))
    write_instance(instance, Path(name), matrices=True)
    assert read_instance(Path(name)).hash == instance.hash
    assert (
        load(folder(problem=problem, **files | {"outbound": MATRIX.format(0)}))[0].hash
        != instance.hash
    )


def test_it_holds_at_a_rate_of_0_and_under_a_factor():
    path = folder(distances=MATRIX.format("null"))
    for settings in ({"outbound_rate": 0}, {"scale.distances": 0}):
        cost = screened(path, **settings).network().outbound.cost
        assert cost.tolist() == [[0, math.inf, 0], [0, 0, 0]]


@pytest.mark.parametrize(
    "files",
    [
        {"distances": MATRIX.format("null")},
        {"distances": MATRIX.format(0), "outbound": "site,customer,rate\n,,1\nW,b,no route\n"},
        {"outbound": MATRIX.format("null")},
    ],
)
def test_it_bars_a_lane_of_network_design(files):
    path = folder(problem="network-design", demand="customer,demand\na,1\nb,1", **files)
    assert optimum(load(path)[0]) == (6, ["E", "W"])


def test_a_null_beside_a_cost_is_not_taken_for_no_route():
    files = {"demand": "customer,demand\na,1", "outbound": "site,customer,cost,rate\nW,a,2,NULL\n"}
    assert (
        "row 2, column cost: the row has a number"
        in errors(folder(problem="network-design", **files))[0]
    )


def test_a_place_without_coordinates_is_not_put_at_another_of_its_number():
    files = {"customers": "id,x,y,demand\n1,0,0,1\n2,5,5,1\n", "sites": "id,x,y\n1,9,9\n2,,\n"}
    assert "row 3: '2' has no x and y" in errors(folder(**files))[0]


def routing(seed, problem):
    random = np.random.default_rng(seed)
    pairs = itertools.permutations(["D", "E", "a", "b", "c", "d"], 2)
    document = {
        "problem": problem,
        "customers": [{"id": label, "demand": 1} for label in "abcd"],
        "sites": [{"id": label, "fixed_cost": 5} for label in "DE"],
        "distances": [
            {
                "from": a,
                "to": b,
                "distance": None if random.random() < 0.45 else int(random.integers(1, 30)),
            }
            for a, b in pairs
        ],
    }
    if problem == "location-routing":
        return document | {"vehicles": [{"id": "van", "capacity": 3}]}
    return document | {"parameters": {"vehicle_capacity": 3, "holding_cost": 1}}


def cheapest_routes(document):
    """By brute force: each order of the customers, cut into routes, each from either depot."""
    legs = {(row["from"], row["to"]): row["distance"] or math.inf for row in document["distances"]}
    best = math.inf
    for order, cuts in itertools.product(
        itertools.permutations("abcd"), itertools.product(["", "|"], repeat=3)
    ):
        routes = "".join(a + b for a, b in zip(order, (*cuts, ""), strict=True)).split("|")
        for depots in itertools.product("DE", repeat=len(routes) * (max(map(len, routes)) <= 3)):
            rings = [
                itertools.pairwise(d + stops + d) for d, stops in zip(depots, routes, strict=False)
            ]
            length = sum(legs[leg] for ring in rings for leg in ring) if depots else math.inf
            best = min(best, length + 5 * len(set(depots)))
    return best


def cost_by(document, method):
    try:
        context = solve(document, method, time_limit=10)
    except Infeasible:
        return math.inf
    assert context.proven
    return context.objective


@pytest.mark.parametrize("seed", range(6))
def test_routes_keep_off_the_legs_without_one(seed):
    document = routing(seed, "location-routing")
    costs = [cost_by(document, method) for method in ("m1", "m1-flow", "best")]
    assert costs == pytest.approx([cheapest_routes(document)] * 3)
    stocked = routing(seed, "location-routing-inventory")
    assert cost_by(stocked, "best") == pytest.approx(cost_by(stocked, "m2"), rel=2e-4)


def test_the_checker_names_a_leg_without_a_route():
    document = routing(0, "location-routing")
    assert np.isinf(parse_instance(document).network().distance[4, 0])
    routes = [{"site": "D", "customers": [label]} for label in "abcd"]
    verdict = verify(document, {"sites": [{"site": "D"}], "routes": routes})
    assert "route 1 goes from 'D' to 'a', where there is no route" in verdict.violations
