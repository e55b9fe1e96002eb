"""Faults that similar tools have, and the reasons given for infeasibility."""

import numpy as np
import pytest

from helpers.location import line, pallets
from helpers.running import solve, verify
from scnd_cli.core.errors import Infeasible
from scnd_cli.core.parsing import parse_instance
from scnd_cli.families.location.model import LevelModel
from scnd_cli.families.location.search.settings import LocationSettings
from scnd_cli.solving.mip.bridge.model import Model

each_method = pytest.mark.parametrize("method", ["milp", "strong", "best"])


def flows(solution):
    return {(row["site"], row["customer"]): row["share"] for row in solution["outbound"]}


@each_method
def test_similar_ids_do_not_collide_in_the_solver(method):
    ids = ["a-b", "a_b", "a b", "007", "7", "NA", "ä/[b]", "x" * 300]
    places = [{"id": label, "x": 10 * x, "y": 0} for x, label in enumerate(ids)]
    document = line(
        customers=[place | {"demand": 1} for place in places],
        sites=[place | {"fixed_cost": 1} for place in places],
    )
    assert flows(solve(document, method).solution) == {(label, label): 1 for label in ids}


@each_method
def test_an_asymmetric_table_is_read_in_the_direction_of_the_goods(method):
    table = [("W", "a", 1), ("a", "W", 100), ("E", "a", 50), ("a", "E", 2)]
    table += [("p", "W", 3), ("W", "p", 900), ("p", "E", 5), ("E", "p", 0.5)]
    document = line(
        customers=[{"id": "a", "demand": 1}],
        sites=[{"id": "W"}, {"id": "E"}],
        suppliers=[{"id": "p", "share": 1, "rate": 1}],
        distances=[{"from": a, "to": b, "distance": length} for a, b, length in table],
    )
    assert solve(document, method).objective == 4


@each_method
@pytest.mark.parametrize("single_source", [False, True])
def test_a_customer_without_demand_opens_no_site(method, single_source):
    document = line(parameters={"max_distance": 20, "single_source": single_source})
    document["customers"] += [
        {"id": "far", "x": 999, "y": 0, "demand": 0},
        {"id": "lost", "demand": 0},
    ]
    document["sites"].append({"id": "F", "x": 999, "y": 0, "fixed_cost": 5})
    context = solve(document, method)
    assert context.objective == 170
    assert {customer for _, customer in flows(context.solution)} == {"a", "b", "c"}


@each_method
def test_no_demand_at_all_costs_nothing(method):
    context = solve(line(customers=[{"id": "a", "demand": 0}]), method)
    assert (context.solution, context.bound) == ({"sites": [], "outbound": []}, 0)


@each_method
def test_capacities_that_fit_only_up_to_rounding(method):
    customers = [
        {"id": label, "x": 0, "y": 0, "demand": d} for label, d in (("a", 0.1), ("b", 0.2))
    ]
    sites = [{"id": "W", "x": 1, "y": 0, "capacity": 0.3}]
    document = line(customers=customers, sites=sites, parameters={"single_source": True})
    assert solve(document, method).objective == pytest.approx(0.3)


def cleaned(document, opening, shares):
    translation = LevelModel(Model(relax=False), parse_instance(document).network())
    return translation.decode(np.concatenate([opening, [0, 0], np.ravel(shares)]))


@pytest.mark.parametrize("single_source", [False, True])
def test_a_solvers_dust_is_swept_up(single_source):
    document = line(parameters={"single_source": single_source})
    solution = cleaned(
        document, [1e-9, 0.9999999], [[1e-9, 1e-7, -1e-12], [1, 0.9999999, 1.0000001]]
    )
    assert solution["sites"] == [{"site": "E"}]
    assert flows(solution) == {("E", customer): 1 for customer in "abc"}


@pytest.mark.parametrize("single_source", [False, True])
def test_demand_served_by_a_sliver_of_a_site_moves_to_an_open_one(single_source):
    document = line(parameters={"single_source": single_source})
    solution = cleaned(document, [1e-7, 1], [[1.0, 0, 0], [0, 1, 1]])
    assert flows(solution) == {("E", customer): 1 for customer in "abc"}
    assert cleaned(document, [1, 1e-7], [[1.0, 1, 0], [0, 0, 1]]) is None


def test_a_slight_overload_is_moved():
    solution = cleaned(line(), [1, 1], [[1, 1, 1 / 3 + 1e-5], [0, 0, 2 / 3 - 1e-5]])
    assert verify(line(), solution).feasible


def sites_with(**columns):
    return [site | columns for site in line()["sites"]]


@each_method
@pytest.mark.parametrize(
    ("document", "reason"),
    [
        (line(sites=sites_with(capacity=25)), "total demand is 60.*total capacity of 50"),
        (line(sites=sites_with(capacity=40), parameters={"open_sites": 1}), "capacity of 40"),
        (line(parameters={"max_distance": 2}), "customer 'b' has no lane"),
        (line(parameters={"open_sites": 3}), "open_sites is 3, but .* 2 may open"),
        (line(sites=sites_with(force="closed")), "no lane from any site that may open"),
        (
            line(
                sites=[*sites_with(capacity=29), {"id": "N", "x": 0, "y": 0, "capacity": 9}],
                parameters={"single_source": True},
            ),
            "customer 'c' has a demand of 30, above the capacity of the largest site",
        ),
    ],
)
def test_infeasibility_is_explained(method, document, reason):
    with pytest.raises(Infeasible, match=reason):
        solve(document, method)


@each_method
@pytest.mark.parametrize("capacity", [0, 1e-3])
def test_tiny_loads_beside_huge_ones(method, capacity):
    """What rounding leaves at a small site must still fit into a large one that is just full."""
    customers = [{"id": i, "x": 9, "y": 0, "demand": d} for i, d in enumerate((2e6, 1.2, 7.7))]
    small = {"id": "z", "x": 8, "y": 0, "capacity": capacity, "force": "open"}
    sites = [{"id": "a", "x": 0, "y": 0, "capacity": 2_000_008.9 - capacity}, small]
    found = solve(line(customers=customers, sites=sites), method).objective
    assert found == pytest.approx(9 * 2_000_008.9)


def test_best_packs_customers_when_costs_give_no_guidance():
    document = pallets(
        customers=1000, sites=100, levels=[195], towns=1, spread=0, single_source=True
    )
    tuning = LocationSettings(root_rounds=0)
    assert solve(document, "best", iterations=1, tuning=tuning).solution is not None
