"""Routing on odd numbers: loads at the checker's edge, wide demands, and 1e15 for "no road"."""

from itertools import permutations
from pathlib import Path

import pytest
import yaml

from helpers.routing import search_data
from helpers.running import solve, verify
from scnd_cli.core.errors import Infeasible
from scnd_cli.families.routing.paper.savings import Savings

EXACT = ["best", "bound", "m1", "m1-flow"]
NO_ROAD = 1e15


def network(demands, sites, **own):
    """The customers are at one place, and all sites are 5 away from it."""
    return {
        "problem": "location-routing" if "vehicles" in own else "location-routing-inventory",
        "customers": [{"id": f"C{i}", "x": 3, "y": 4, "demand": d} for i, d in enumerate(demands)],
        "sites": [{"id": f"D{j}", "x": 0, "y": 0, **site} for j, site in enumerate(sites)],
        **own,
    }


def assert_optimum(document, method, optimum):
    context = solve(document, method, gap_tolerance=0)
    assert context.bound == pytest.approx(optimum, rel=2e-7)
    assert context.objective == (None if method == "bound" else pytest.approx(optimum, rel=2e-7))


@pytest.mark.parametrize("method", EXACT)
def test_no_road_lifts_no_bound(method):
    path = Path(__file__).parents[2] / "faults" / "numbers" / "routing-false-bound.yaml"
    document = yaml.safe_load(path.read_text().replace("1e15", "1.0e+15"))
    assert_optimum(document, method, 21.8)


@pytest.mark.parametrize("method", [*EXACT, "savings", "tabu"])
@pytest.mark.parametrize(
    ("site", "vehicle"),
    [({"capacity": 1000}, {}), ({}, {"capacity": 1000}), ({"capacity": 1e9, "min_stock": 1e9}, {})],
)
def test_a_load_that_the_checker_accepts_is_feasible(method, site, vehicle):
    demands = [400, 600.0009 if "min_stock" not in site else 500]
    document = network(demands, [site], vehicles=[{"id": "V", "count": 1, **vehicle}])
    context = solve(document, method)
    assert (context.bound if method == "bound" else context.objective) == pytest.approx(10, 1e-4)


@pytest.mark.parametrize("method", EXACT)
def test_a_load_just_beyond_the_allowance_needs_another_site(method):
    sites = [{"capacity": 1000}, {"capacity": 1000, "fixed_cost": 1, "unit_cost": 1}]
    document = network([400, 300, 300.00101], sites, vehicles=[{"id": "V", "capacity": 800}])
    assert_optimum(document, method, 321)
    with pytest.raises(Infeasible):
        solve(document | {"sites": document["sites"][:1]}, method)


@pytest.mark.parametrize("method", EXACT)
def test_a_tiny_demand_pays_for_its_site_and_its_goods(method):
    document = network(
        [1e7, 0.5],
        [{"capacity": 1e7 - 9.8}, {"capacity": 1, "fixed_cost": 7}],
        vehicles=[{"id": "V"}],
        suppliers=[{"id": "S", "x": 0, "y": 0}],
        inbound=[{"supplier": "S", "site": f"D{j}", "cost": 4 * j} for j in range(2)],
    )
    assert_optimum(document, method, 29)


@pytest.mark.parametrize("method", ["best", "bound", "m2"])
def test_a_bound_holds_for_lots_that_use_the_allowance(method):
    document = network([100], [{}], parameters={"vehicle_capacity": 10})
    route = {"site": "D0", "customers": ["C0"], "order_quantity": 10 * (1 + 1e-6 + 3e-10)}
    verdict = verify(document, {"sites": [{"site": "D0"}], "routes": [route]})
    context = solve(document, method, gap_tolerance=0)
    assert verdict.feasible
    assert 99.9998 < context.bound <= verdict.objective * (1 + 1e-6)
    assert context.proven or method == "bound"


@pytest.mark.parametrize("method", ["best", "m2"])
def test_lots_keep_to_the_stated_limit(method):
    context = solve(network([100], [{}], parameters={"vehicle_capacity": 10}), method)
    assert context.solution["routes"][0]["order_quantity"] == 10
    assert context.proven


def with_legs(document, length):
    places = [row["id"] for row in document["customers"] + document["sites"]]
    legs = [{"from": a, "to": b, "distance": length(a, b)} for a, b in permutations(places, 2)]
    return document | {"distances": legs}


def test_no_road_does_not_cost_m1_its_vehicles():
    """Every customer is best served alone, whatever the far site's distances are."""

    def length(*ends):
        return NO_ROAD if "D1" in ends else 1 if "D0" in ends else 50

    document = with_legs(network([1] * 5, [{}, {}], vehicles=[{"id": "V"}]), length)
    assert_optimum(document, "m1", 10)


def test_two_opt_ends_where_roads_are_one_way():
    places, rounds = ["C0", "C1", "C2", "D0"], iter(range(20))
    legs = [[0, 5, 2, NO_ROAD], [NO_ROAD, 0, 2, 1], [7, 9, 0, 2], [1, NO_ROAD, 7, 0]]

    def length(one, other):
        leg = legs[places.index(one)][places.index(other)]
        return leg if leg == NO_ROAD else leg / 100

    data = search_data(with_legs(network([1] * 3, [{}], vehicles=[{"id": "V"}]), length))
    assert Savings(data, lambda: next(rounds))._two_opt(0, [0, 1, 2]) == [0, 1, 2]
