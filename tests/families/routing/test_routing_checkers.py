"""The two checkers on broken solutions, and the instances' own rules."""

import math

import pytest

from helpers.running import case, verify
from scnd_cli.core.errors import InputError

FLEET, STOCK = "location-routing-mixed-fleet", "perl-12-inventory"


def edited(name, path, value):
    """A case and its solution, with one value replaced. None removes it."""
    both = {"instance": case(name), "solution": case(f"{name}.solution")}
    *steps, last = (int(step) if step.isdigit() else step for step in path.split("."))
    holder = both
    for step in steps:
        holder = holder[step]
    if value is None:
        del holder[last]
    else:
        holder[last] = value
    return both["instance"], both["solution"]


@pytest.mark.parametrize(
    ("name", "path", "value", "words", "priced"),
    [
        (FLEET, "solution.routes.0", None, "customer 'C1' is on no route", True),
        (FLEET, "solution.routes.0.customers", ["C1", "C1"], "visited 2 times", True),
        (FLEET, "solution.routes.0.customers", [], "route 1 visits no customer", True),
        (FLEET, "solution.routes.0.customers", ["C1", "X"], "'X' is not in the instance", False),
        (FLEET, "solution.routes.0.site", "D2", "site 'D2', which is not open", False),
        (FLEET, "solution.routes.0.site", "X", "which is not in the instance", False),
        (FLEET, "solution.routes.0.vehicle", None, "route 1 names no vehicle", False),
        (FLEET, "solution.routes.0.vehicle", "bike", "unknown vehicle 'bike'", False),
        (FLEET, "solution.routes.0.vehicle", "truck", "runs 2 routes, but its count is 1", True),
        (FLEET, "solution.routes.2.vehicle", "van", "carries 83, above", True),
        (FLEET, "solution.sites.1.site", "D1", "'D1' is built twice", False),
        (FLEET, "instance.sites.0.min_stock", 30, "minimum stock of 110, above", True),
        (FLEET, "instance.sites.0.force", "closed", "forced closed", True),
        (FLEET, "instance.sites.1.force", "open", "forced open", True),
        (FLEET, "instance.customers.0.demand", 0, "has no demand, but is on a route", False),
        (
            FLEET,
            "instance.inbound",
            [{"supplier": "S1", "site": "D1", "cost": 1}],
            "'D3' needs goods, but has no inbound lane",
            False,
        ),
        (STOCK, "solution.routes.0.order_quantity", 71, "above the vehicle_capacity", True),
        (STOCK, "solution.routes.0.order_quantity", 0, "not above 0", False),
        (STOCK, "instance.parameters.route_demand_limit", 119, "a demand of 120, above", True),
        (STOCK, "instance.parameters.max_routes", 2, "3 routes, but max_routes is 2", True),
        (STOCK, "instance.sites.0.capacity", 209, "order quantities of 210, above", True),
    ],
)
def test_a_broken_solution(name, path, value, words, priced):
    verdict = verify(*edited(name, path, value))
    assert words in "; ".join(verdict.violations)
    assert (verdict.objective is not None) == priced


@pytest.mark.parametrize(
    ("name", "path", "value", "words"),
    [
        (FLEET, "solution.routes.0.customers", "C1", "row 1, column customers: 'C1' is not a list"),
        (FLEET, "solution.routes.0.customers", [["C1"]], "is not a list of IDs"),
        (FLEET, "solution.routes.0.customers", None, "column customers: it is blank"),
        (FLEET, "instance.vehicles.1.count", 1.5, "row 2, column count: 1.5 is not whole"),
        (FLEET, "instance.vehicles", None, "table vehicles: it is missing"),
        (STOCK, "instance.parameters.service_level", 0.9, "both given"),
        (STOCK, "instance.parameters.vehicle_capacity", None, "vehicle_capacity: this key is"),
    ],
)
def test_bad_input(name, path, value, words):
    with pytest.raises(InputError, match=words):
        verify(*edited(name, path, value))


def routes(**customers):
    rows = [
        {"site": site, "customers": [f"C{i}" for i in stops]}
        for site, tours in customers.items()
        for stops in tours
    ]
    return {"sites": [{"site": site} for site in customers], "routes": rows}


def test_the_thesis_own_designs():
    printed = routes(D1=[[9, 8, 6, 1, 2], [10, 12, 11, 5, 4, 3, 7]])
    assert verify(case("perl-12"), printed).objective == pytest.approx(358.401, abs=1e-3)
    costs = verify(case(STOCK), routes(D1=[[9, 8, 6, 1, 2, 3, 7]], D2=[[4, 5, 11, 12, 10]])).costs
    assert sum(costs.values()) == pytest.approx(688.491, abs=1e-3)
    assert costs["ordering"] + costs["cycle_stock"] == pytest.approx(103.571, abs=1e-3)


@pytest.mark.parametrize(
    ("rounding", "length"), [("none", 21.7), ("up", 23), ("down", 21), ("nearest", 22)]
)
def test_each_leg_is_scaled_and_rounded_in_the_direction_of_travel(rounding, length):
    legs = {(0, 1): 0.07, (1, 2): 0.045, (2, 0): 0.102, (1, 0): 9, (2, 1): 9, (0, 2): 9}
    document = {
        "problem": "location-routing",
        "parameters": {"distance_scale": 100, "distance_rounding": rounding},
        "customers": [{"id": 1, "demand": 1}, {"id": 2, "demand": 1}, {"id": 3, "demand": 0}],
        "sites": [{"id": 0}, {"id": 9, "force": "closed"}],
        "vehicles": [{"id": "van"}],
        "distances": [{"from": a, "to": b, "distance": d} for (a, b), d in legs.items()],
    }
    solution = {"sites": [{"site": 0}], "routes": [{"site": 0, "customers": [1, 2]}]}
    assert verify(document, solution).objective == pytest.approx(length)


def test_a_lot_below_the_vehicle_and_pooled_safety_stock():
    terms = {"order_cost": 6, "holding_cost": 2, "lead_time": 4, "service_level": 0.975}
    document = {
        "problem": "location-routing-inventory",
        "parameters": {"vehicle_capacity": 99, **terms},
        "customers": [{"id": f"C{sd}", "x": 5, "y": 0, "demand": 50, "sd": sd} for sd in (3, 4)],
        "sites": [{"id": "D", "x": 0, "y": 0}],
    }
    verdict = verify(document, routes(D=[[3, 4]]))
    assert verdict.stats["routes"][0]["order_quantity"] == 40
    assert verdict.objective == pytest.approx(math.sqrt(2 * 100 * 16 * 2) + 2 * 1.959964 * 10)
