"""The exact methods against brute force, and against each other on larger instances."""

import math
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from differential.judge import ACCEPTED
from differential.problems.facility_location import brute_force
from helpers.kernels import kernels_on_the_clock
from helpers.location import (
    WITHOUT_HEURISTICS,
    line,
    optimum,
    pallets,
    random_instance,
)
from helpers.running import recorded, solve
from scnd_cli.core.errors import Infeasible, OutOfTime
from scnd_cli.families.location.search import fallback
from scnd_cli.families.location.search.node_solver import LocationSolver

METHODS = ["milp", "strong", "best"]
SEEDS = st.integers(0, 10**9)


@settings(max_examples=150)
@given(SEEDS)
def test_all_agree_with_brute_force(seed):
    document = random_instance(seed)
    expected = brute_force(document, ACCEPTED)
    for method in METHODS:
        assert optimum(document, method) == pytest.approx(expected, rel=1e-6), method


@settings(max_examples=60)
@given(SEEDS)
def test_best_agrees_with_the_milp(seed):
    document = random_instance(seed, most_sites=10, most_customers=20)
    assert optimum(document, "best") == pytest.approx(optimum(document, "strong"), rel=1e-6)


@settings(max_examples=60)
@given(SEEDS, st.booleans())
def test_the_tree_is_exact_without_heuristics(seed, depth_first):
    document = random_instance(seed, most_sites=6, most_customers=9)
    tuning = replace(WITHOUT_HEURISTICS, most_bytes=-1) if depth_first else WITHOUT_HEURISTICS
    found = optimum(document, "best", tuning)
    assert found == pytest.approx(optimum(document, "strong"), rel=1e-6)


@settings(max_examples=60)
@given(SEEDS)
def test_the_fallback_finds_a_solution_if_there_is_one(seed):
    document = random_instance(seed)

    def only_the_fallback(solver, _):
        fallback.find_any_solution(solver)
        raise OutOfTime

    solve(line(), "best")  # The warm-up needs the whole search.
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(LocationSolver, "solve_root", only_the_fallback)
        try:
            found = solve(document, "best").solution is not None
        except Infeasible:
            found = False
    assert found == (brute_force(document, ACCEPTED) < math.inf)


def test_best_proves_that_a_packing_is_impossible():
    """The totals fit, but no site can take three of the 17 customers."""
    document = line(
        parameters={"single_source": True},
        sites=[{"id": j, "x": j, "y": 1, "capacity": 29} for j in range(8)],
        customers=[{"id": f"c{i}", "x": i, "y": 0, "demand": 10} for i in range(17)],
    )
    with pytest.raises(Infeasible):
        solve(document, "best")


@settings(max_examples=100)
@given(SEEDS, st.sampled_from([1e-8, 1e9]), st.sampled_from([1e-3, 1]))
def test_the_units_of_quantity_and_money_change_nothing(seed, quantity, rate):
    """Handed such numbers as they are, HiGHS gives false bounds."""
    document = random_instance(seed)
    expected = brute_force(document, ACCEPTED) * quantity * rate
    factors = {"demand": quantity, "capacity": quantity, "fixed_cost": quantity * rate}
    factors |= dict.fromkeys(("unit_cost", "cost", "rate", "outbound_rate"), rate)
    tables = (rows for rows in document.values() if isinstance(rows, list))
    for row in [document["parameters"], *(row for rows in tables for row in rows)]:
        row.update({key: row[key] * factors[key] for key in factors if row.get(key)})
    for method in METHODS:
        assert optimum(document, method) == pytest.approx(expected, rel=1e-6, abs=0), method


@pytest.mark.parametrize("single_source", [False, True])
def test_an_iteration_budget_gives_the_same_path_every_time(single_source):
    document = pallets(customers=300, sites=40, total_demand=80_000, single_source=single_source)
    first, second = (solve(document, "best", iterations=30, gap_tolerance=0) for _ in range(2))
    assert recorded(first, "stopped_by") == ["iterations"]
    for key in ("solution", "bound", "stats"):
        assert recorded(first, key) == recorded(second, key)


def test_no_kernel_is_compiled_on_the_clock():
    documents = [random_instance(seed, most_sites=8, most_customers=12) for seed in range(40)]
    assert kernels_on_the_clock(documents, "best") == []


@pytest.mark.parametrize("single_source", [False, True])
def test_best_improves_the_flows_of_a_warm_start(single_source):
    """Its sites are the optimum's. They get the best flows before the search has any bound."""
    document = line(parameters={"single_source": single_source})
    start = {
        "sites": [{"site": "W"}, {"site": "E"}],
        "outbound": [{"site": j, "customer": i} for j, i in ("Ea", "Eb", "Wc")],
    }
    tuning = replace(WITHOUT_HEURISTICS, root_rounds=0)
    context = solve(document, "best", start=start, tuning=tuning, iterations=1)
    kinds = [key for event in context.events for key in ("objective", "bound") if key in event]
    assert kinds[:2] == ["objective", "objective"]
    assert recorded(context, "objective")[-1] == 170


def test_a_fractional_warm_start_does_not_raise_a_whole_number_bound():
    """With whole costs a bound of 169.1 proves 170, but says nothing of a start at 170.5."""
    document = line()
    for site in document["sites"]:
        del site["capacity"]
    shares = [("W", "a", 1), ("W", "b", 0.9875), ("E", "b", 0.0125), ("E", "c", 1)]
    start = {
        "sites": [{"site": "W"}, {"site": "E"}],
        "outbound": [{"site": j, "customer": i, "share": share} for j, i, share in shares],
    }
    context = solve(document, "best", start=start)
    assert (context.objective, context.bound) == (170, 170)


def test_milp_has_the_size_that_the_thesis_prints():
    from scnd_cli.experiment.planning.sources import GeneratorSource
    from scnd_cli.families.location.model import LevelModel
    from scnd_cli.solving.mip.bridge.model import Model

    model = Model(relax=False)
    LevelModel(model, GeneratorSource("pallet-levels", {}).load().network())
    continuous = len(model.columns) - model.binaries
    assert (model.binaries, continuous, model.constraints) == (415, 247_423, 3_557)


def test_strong_has_the_tighter_relaxation():
    document = pallets(customers=30, sites=6)
    weak, strong = (solve(document, name, {"relax": True}).bound for name in ("milp", "strong"))
    assert weak * 1.01 < strong <= optimum(document, "best")


def test_strong_without_its_cover_adds_only_a_row_for_each_lane():
    document = pallets(customers=30, sites=6)
    plain, linked, covered = (
        solve(document, name, {"relax": True} | options)
        for name, options in (("milp", {}), ("strong", {"cover": False}), ("strong", {}))
    )
    rows = [recorded(one, "model")[0]["constraints"] for one in (plain, linked, covered)]
    assert rows == [rows[0], rows[0] + 30 * 6, rows[0] + 30 * 6 + 1]
    assert plain.bound < linked.bound <= covered.bound * (1 + 1e-9)
