"""`best` against enumeration, and against optima that a cutting-plane method proved."""

import math
import random
import time
from functools import partial
from pathlib import Path

import numpy as np
import pytest

from differential.problems.location_inventory import brute_force, draw, site_cost, subsets
from helpers.inventory import design, odd_instance
from helpers.kernels import kernels_on_the_clock
from helpers.running import case, generated, read_csv, recorded, solve, verify
from scnd_cli.core.errors import Infeasible, OutOfTime
from scnd_cli.core.limits import Limits
from scnd_cli.core.method import Context
from scnd_cli.core.parsing import parse_instance
from scnd_cli.problems.location_inventory.arrays import translate, write_plan
from scnd_cli.problems.location_inventory.search.node_solver import InventorySolver, search
from scnd_cli.problems.location_inventory.search.settings import InventorySettings
from scnd_cli.problems.location_inventory.search.subproblem import InventoryNode, Subproblem
from scnd_cli.solving.kernels.warm_up import warm_up
from scnd_cli.solving.search.incumbent import Incumbent

SCENARIOS = read_csv(Path(__file__).with_name("optima.csv"))
POOR_BOUNDS = {"root_rounds": 1, "round_iterations": 3, "node_iterations": 3, "site_nodes": 2}


def searched(document, settings, **limits):
    """The context after the search of `best` has run with these settings."""
    warm_up("location-inventory", "best")
    instance, events = parse_instance(document), []
    network = instance.network()
    check = partial(instance.problem.verify, network)
    context = Context(Limits(gap_tolerance=0, **limits), 1, check, events.append)
    context.events = events
    incumbent = Incumbent(context, partial(write_plan, network))
    search(translate(network), incumbent, InventorySettings(**settings))
    return context


def assert_exact(document, threads=1, **settings):
    """Returns the number of nodes."""
    optimum = brute_force(document)
    if optimum == math.inf:
        with pytest.raises(Infeasible):
            searched(document, settings, threads=threads)
        return 0
    context = searched(document, settings, threads=threads)
    assert context.proven
    assert context.objective == pytest.approx(optimum, rel=1e-7, abs=0)
    assert context.bound <= optimum * (1 + 1e-9)
    return recorded(context, "stats")[-1]["nodes"]


def test_best_is_exact_on_odd_instances():
    assert sum(assert_exact(odd_instance(seed)) > 0 for seed in range(200)) > 100


def test_the_tree_alone_is_exact_with_huge_costs_and_tiny_demands():
    documents = (draw(random.Random(seed)) for seed in range(100))
    assert sum(assert_exact(document, heuristics=False) > 0 for document in documents) > 50


def test_odd_instances_need_no_kernel_beyond_the_warm_up():
    assert kernels_on_the_clock([odd_instance(seed) for seed in range(60)], "best") == []


@pytest.mark.parametrize("order", [{}, {"most_bytes": -1}], ids=["best first", "depth first"])
def test_the_tree_is_exact_without_heuristics_and_with_poor_bounds(order):
    settings = POOR_BOUNDS | order | {"heuristics": False}
    assert sum(assert_exact(odd_instance(seed), **settings) > 1 for seed in range(200, 400)) > 50


@pytest.mark.parametrize("heuristics", [False, True])
def test_several_threads_are_exact(monkeypatch, heuristics):
    branching, child = set(), InventorySolver.child

    def spy(solver, *decision):
        branching.add(solver)
        with solver._threads.unlocked():  # Tiny nodes would otherwise leave the others no turn.
            time.sleep(0.001)
        return child(solver, *decision)

    monkeypatch.setattr(InventorySolver, "child", spy)
    most = 0
    for seed in range(400, 480):
        branching.clear()
        assert_exact(odd_instance(seed, 7, 5), threads=3, heuristics=heuristics, **POOR_BOUNDS)
        most = max(most, len(branching))
    assert most > 1


@pytest.mark.parametrize("most_nodes", [1, 3, 1000])
def test_the_value_of_a_site_is_exact_or_else_too_low(most_nodes):
    rng, compared = np.random.default_rng(1), 0
    for seed in range(150):
        document = odd_instance(seed, most_customers=8, most_sites=1)
        site = document["sites"][0]
        site["force"], document["parameters"]["open_sites"] = "open", None
        if (whole := brute_force(document)) == math.inf:
            continue
        network = parse_instance(document).network()
        data, ids = translate(network), network.customers
        own = [part for part in subsets(ids) if site["id"] in part or site["id"] not in ids]
        costs = np.array([site_cost(document, site, part) for part in own])
        left_out = np.array([[customer not in part for customer in ids] for part in own])
        subproblem = Subproblem(data, InventorySettings(site_nodes=most_nodes), lambda: None)
        subproblem.enter(InventoryNode(data.may_open, data.must_open, np.full(len(ids), -1), (), 0))
        for _ in range(4 if ids else 0):  # The base-item rule's duals carry over.
            stock = whole - data.lane_cost.sum() - site["fixed_cost"]
            duals = data.lane_cost[0] + rng.uniform(-0.3, 2, len(ids)) * stock / len(ids)
            error = subproblem.solve(duals, slack=0) - (costs + left_out @ duals).min()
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


def test_best_builds_on_a_warm_start():
    """It goes straight from a nearly optimal start to the optimum. Alone, it needs more steps."""
    document = generated("random-cities", cities=60, transport_weight=5)
    optimal = solve(document, "best", gap_tolerance=0)
    serving = {row["customer"]: row["site"] for row in optimal.solution["outbound"]}
    customer = next(customer for customer, site in serving.items() if customer != site)
    wrong = next(site for site in serving.values() if site != serving[customer])
    start = design(serving | {customer: wrong})
    costs = [verify(document, start).objective, optimal.objective]
    assert recorded(solve(document, "best", start=start), "objective") == pytest.approx(costs)
    assert any(costs[0] > cost > costs[1] for cost in recorded(optimal, "objective"))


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


def test_a_node_limit_ends_the_search_at_the_same_point():
    document = generated("random-cities", cities=80, transport_weight=5)
    first, second = (searched(document, POOR_BOUNDS, iterations=5, threads=n) for n in (1, 2))
    assert recorded(first, "stopped_by") == ["iterations"]
    assert (first.solution, first.bound) == (second.solution, second.bound)
