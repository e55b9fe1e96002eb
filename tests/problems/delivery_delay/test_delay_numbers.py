"""Delivery delay at the edges of the checker's tolerance, and on numbers of any size."""

import json
import math
import random
from dataclasses import replace
from pathlib import Path

import pytest

from differential.judge import REJECTED, optimum
from differential.problems.delivery_delay import draw
from helpers.delivery_delay import one_lane, rescaled
from helpers.running import recorded, solve
from scnd_cli.core.errors import Infeasible
from scnd_cli.problems.delivery_delay.search import node_model
from scnd_cli.problems.delivery_delay.search.settings import DelaySettings
from scnd_cli.solving.mip.request import Answer, Ending
from scnd_cli.solving.search.ascent import AscentLimits

FAULTS = Path(__file__).parents[2] / "faults" / "numbers"
EXACT, HEURISTICS = ["best", "milp"], ["tabu-sa", "sa", "tabu"]
ASCENTS = dict.fromkeys(["last_root_ascent", "node_ascent", "long_ascent"], AscentLimits(1, 1))
POOR_BOUNDS = DelaySettings(
    root_ascents=(), least_fractionality=(1, 1), heuristics=False, **ASCENTS
)


def with_second_supplier(document, rate, capacity=None):
    document["suppliers"].append({"id": "T", "capacity": capacity})
    document["inbound"].append({"supplier": "T", "site": "D", "from_quantity": 0, "cost": rate})
    return document


def assert_proven(document, method, least, **how):
    context = solve(document, method, gap_tolerance=0, **how)
    assert context.proven
    assert context.objective == pytest.approx(least, rel=1e-6, abs=0)
    return context


@pytest.mark.parametrize("method", EXACT)
@pytest.mark.parametrize(
    ("name", "least"), [("delay-milp-false-optimal", 9.95), ("delay-best-crash", 2e12 + 7000)]
)
def test_inputs_that_misled_a_solver(method, name, least):
    assert_proven(json.loads((FAULTS / f"{name}.json").read_text()), method, least)


@pytest.mark.parametrize("short", [5e-7, 9e-7])
def test_presolve_does_not_decide_whether_a_load_reaches_its_breakpoint(short):
    document = json.loads((FAULTS / "delay-milp-false-optimal.json").read_text())
    for scale in (1, 4, 400):
        near = rescaled(document, scale, 1)
        near["customers"][0]["demand"] *= 1 - short
        assert_proven(near, "milp", 9.95 * scale)


@pytest.mark.parametrize("method", EXACT + HEURISTICS)
@pytest.mark.parametrize("start", [2.5, 1000, 3e9])
@pytest.mark.parametrize(("short", "rate"), [(0, 3), (9.9e-7, 3), (1e-6, 3), (1.01e-6, 5)])
def test_a_breakpoint_stands_where_the_checker_has_it(method, start, short, rate):
    load = start * (1 - short)
    context = solve(one_lane([load], [(0, 5), (start, 3)]), method, iterations=99)
    assert context.objective == pytest.approx(rate * load)
    assert context.proven or method in HEURISTICS


@pytest.mark.parametrize("method", EXACT + HEURISTICS)
def test_sites_and_suppliers_hold_what_the_checker_allows(method):
    document = one_lane([600, 400.0009], [(0, 5)], supply=1000)
    document["sites"][0]["capacity"] = 1000
    assert solve(document, method, iterations=99).objective == pytest.approx(5000.0045)


@pytest.mark.parametrize("method", EXACT)
def test_whole_numbers_gain_from_the_allowance_too(method):
    """The thousandth of a unit that S may ship beyond its capacity saves 0.1% of the cost."""
    document = with_second_supplier(one_lane([1001], [(0, 0)], supply=1000), rate=1000)
    assert_proven(document, method, 999)


@pytest.mark.parametrize("method", EXACT)
def test_a_supplier_ships_its_stated_capacity_where_that_costs_little_more(method):
    document = with_second_supplier(one_lane([1100], [(0, 1)], supply=1000), rate=9)
    context = solve(document, method)
    assert [row["quantity"] for row in context.solution["inbound"]] == [1000, 100]
    assert context.proven
    assert context.bound <= (1900 - 0.008) * (1 + 1e-6)


@pytest.mark.parametrize("highs", ["used", "failing", "unused"])
def test_poor_bounds_leave_best_exact_on_odd_numbers(monkeypatch, highs):
    """Nearly every node then falls to HiGHS, or to the transportation problems below it."""
    tuning, calls = replace(POOR_BOUNDS, most_columns=0) if highs == "unused" else POOR_BOUNDS, 0
    if highs == "failing":
        monkeypatch.setattr(node_model, "run_highs", lambda *_: Answer(Ending.FAILED))
    for seed in range(60):
        document = draw(random.Random(seed))
        try:
            context = solve(document, "best", gap_tolerance=0, tuning=tuning)
        except Infeasible:
            assert optimum(document) == math.inf
            continue
        assert context.proven
        assert context.bound <= optimum(document) * (1 + 1e-6)
        calls += sum(stats["solver_calls"] for stats in recorded(context, "stats"))
    assert (calls > 20) == (highs != "unused")


@pytest.mark.parametrize("method", HEURISTICS)
def test_heuristics_say_nothing_false_on_odd_numbers(method):
    """The context refuses an infeasible plan and a false cost."""
    solved = 0
    for seed in range(60):
        document = draw(random.Random(seed))
        try:
            cost = solve(document, method, iterations=300).objective
        except Infeasible:
            assert optimum(document) == math.inf
            continue
        assert cost is None or cost >= optimum(document, REJECTED) * (1 - 1e-9)
        solved += cost is not None
    assert solved > 25
