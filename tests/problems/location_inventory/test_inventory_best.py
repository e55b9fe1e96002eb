"""`best` against enumeration, and against optima that a cutting-plane method proved."""

import math
from pathlib import Path

import numpy as np
import pytest

from helpers.inventory import brute_force, design, generated, odd_instance, site_cost, subsets
from helpers.running import case, read_csv, recorded, solve
from scnd_cli.core.errors import Infeasible, OutOfTime
from scnd_cli.core.instance import parse_instance
from scnd_cli.core.method import Context
from scnd_cli.problems.location_inventory.arrays import translate
from scnd_cli.problems.location_inventory.kernels.costs import plan_cost
from scnd_cli.problems.location_inventory.kernels.moves import find_move, reallocate
from scnd_cli.problems.location_inventory.kernels.pricing import price_sites
from scnd_cli.problems.location_inventory.search import engine, space, subproblem
from scnd_cli.problems.location_inventory.search.incumbent import Incumbent

SCENARIOS = read_csv(Path(__file__).with_name("optima.csv"))


def assert_exact(document):
    """Returns the number of nodes."""
    optimum = brute_force(document)
    if optimum == math.inf:
        with pytest.raises(Infeasible):
            solve(document, "best")
        return 0
    context = solve(document, "best", gap_tolerance=0)
    assert context.proven
    assert context.objective == pytest.approx(optimum, rel=1e-7, abs=0)
    assert context.bound <= optimum * (1 + 1e-9)
    return max(1, recorded(context, "stats")[-1]["nodes"])


def test_best_is_exact_on_odd_instances():
    assert sum(assert_exact(odd_instance(seed)) > 0 for seed in range(200)) > 100
    for kernel in (plan_cost, reallocate, find_move, price_sites):
        assert len(kernel.signatures) == 1  # Nothing was compiled on the clock.


def test_the_tree_is_exact_without_local_search_and_with_poor_bounds(monkeypatch):
    monkeypatch.setattr(Incumbent, "polish", lambda self, plan, *_: self.offer(plan))
    monkeypatch.setattr(space.InventorySpace, "_look_for_plans", lambda _: None)
    monkeypatch.setattr(space, "_NODE_ITERATIONS", 3)
    monkeypatch.setattr(engine, "_ROOT_ROUNDS", 1)
    monkeypatch.setattr(engine, "_ROUND_ITERATIONS", 3)
    monkeypatch.setattr(subproblem, "_MOST_NODES", 2)
    assert sum(assert_exact(odd_instance(seed)) > 1 for seed in range(200, 400)) > 50


@pytest.mark.parametrize("most_nodes", [1, 3, 1000])
def test_a_site_is_priced_exactly_or_else_too_low(monkeypatch, most_nodes):
    monkeypatch.setattr(subproblem, "_MOST_NODES", most_nodes)
    rng, compared = np.random.default_rng(1), 0
    for seed in range(150):
        document = odd_instance(seed, most_customers=8, most_sites=1)
        site = document["sites"][0]
        site["force"], document["parameters"]["open_sites"] = "open", None
        if (whole := brute_force(document)) == math.inf:
            continue
        network = parse_instance(document).network()
        model, ids = translate(network), network.customers
        own = [part for part in subsets(ids) if site["id"] in part or site["id"] not in ids]
        costs = np.array([site_cost(document, site, part) for part in own])
        left_out = np.array([[customer not in part for customer in ids] for part in own])
        pricing = subproblem.Subproblem(model, lambda: None)
        pricing.enter(
            subproblem.Node(model.may_open, model.must_open, np.full(len(ids), -1), (), 0)
        )
        for _ in range(4 if ids else 0):  # Tolls carry over from one call to the next.
            stock = whole - model.lane.sum() - site["fixed_cost"]
            price = model.lane[0] + rng.uniform(-0.3, 2, len(ids)) * stock / len(ids)
            error = pricing.solve(price, slack=0) - (costs + left_out @ price).min()
            assert error <= 1e-9 * whole
            assert error >= -1e-7 * whole or most_nodes < 1000
            compared += 1
    assert compared > 300


@pytest.mark.parametrize("distances", ["thesis", "printed"])
def test_the_base_optimum(distances):
    optimum = {"thesis": 2_552_345.153, "printed": 2_562_867.684}[distances]
    context = solve(generated("turkey-81", distances=distances), "best")
    assert context.proven
    assert context.objective == pytest.approx(optimum, abs=1e-3)


def test_all_37_scenarios_are_proven():
    assert len(SCENARIOS) == 37
    for row in SCENARIOS:
        settings = {key: value for key, value in row.items() if key != "optimum"}
        document = generated("turkey-81", distances="thesis", **settings)
        context = solve(document, "best", gap_tolerance=0, iterations=50)
        assert context.proven
        assert context.objective == pytest.approx(float(row["optimum"]), abs=1e-3)


@pytest.mark.parametrize("mix", [{}, {"item_spread": 0.7, "inventory_weight": 25}])
def test_the_root_certifies_500_cities(mix):
    document = generated("random-cities", **mix)
    assert solve(document, "best", gap_tolerance=1e-3, iterations=1).proven


def test_a_warm_start_is_the_first_incumbent(monkeypatch):
    polished, polish = [], Incumbent.polish
    monkeypatch.setattr(Incumbent, "polish", lambda *a: polished.append(a[1]) or polish(*a))
    solve(case("location-inventory"), "best", start=case("location-inventory.solution"))
    first = next(plan for plan in polished if len(plan.serving) == 10)  # After the warm-up's.
    assert first.sites.tolist() == [6, 7]


def test_a_warm_start_without_demand_is_not_taken_for_the_optimum():
    document = case("location-inventory")
    document["demand"] = [row | {"mean": 0, "sd": 0} for row in document["demand"]]
    context = solve(document, "best", start=design({"T1": "T1"}))
    assert (context.objective, context.bound) == (0, 0)


def test_a_count_that_a_greedy_cover_misses_is_met():
    document = case("location-inventory")
    document["parameters"] = {"open_sites": 2}
    reach = {1: (1, 2, 3, 4, 5), 6: (6, 7, 8, 9, 10), 2: (2, 3, 4, 7, 8, 9)}
    document["outbound"] = [
        {"site": f"T{site}", "customer": f"T{i}", "cost": 1} for site in reach for i in reach[site]
    ]
    assert solve(document, "best").solution["sites"] == [{"site": "T1"}, {"site": "T6"}]


def test_the_time_limit_keeps_the_bound_so_far(monkeypatch):
    readings = iter(range(40))

    def check_clock(context):
        if context.limits.time_limit == 99 and next(readings, None) is None:
            raise OutOfTime

    monkeypatch.setattr(Context, "check_clock", check_clock)
    context = solve(generated("random-cities", cities=40), "best", time_limit=99)
    assert 0 < context.bound < context.objective
    assert recorded(context, "stats")[-1]["dual_iterations"] < 50


def test_a_node_limit_ends_the_search_at_the_same_point(monkeypatch):
    monkeypatch.setattr(engine, "_ROOT_ROUNDS", 1)
    monkeypatch.setattr(space, "_NODE_ITERATIONS", 3)
    document = generated("random-cities", cities=80, transport_weight=5)
    first, second = (solve(document, "best", iterations=5, gap_tolerance=0) for _ in range(2))
    assert recorded(first, "stopped_by") == ["iterations"]
    assert (first.solution, first.bound) == (second.solution, second.bound)
