"""The search of `best`, on instances that it would otherwise hand to HiGHS, and its kernels."""

import math
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from differential.judge import ACCEPTED
from differential.problems.network_design import brute_force, draw
from helpers.network_design import towns
from helpers.running import OPTIMA, case, recorded, solve
from scnd_cli.core.errors import Infeasible
from scnd_cli.problems.network_design.search.kernels.knapsack import FRACTION, HIGH, LOW, pack
from scnd_cli.problems.network_design.search.settings import DesignSettings

SEARCH = DesignSettings(small=0)
# No good incumbent can hide a bound that cuts off too much.
TREE_ALONE = DesignSettings(small=0, heuristics=False)
CASES = [name for name in OPTIMA if name.startswith("network-design")]
MEDIUM = {"customers": 40, "sites": 10, "plants": 3, "products": 2, "periods": 2, "levels": 2}


@pytest.mark.parametrize("name", CASES)
def test_the_search_proves_each_case(name):
    context = solve(case(name), "best", tuning=SEARCH, gap_tolerance=1e-6)
    assert context.objective == pytest.approx(OPTIMA[name], rel=1e-6)
    assert context.bound <= OPTIMA[name] + 1e-3
    assert context.proven


@pytest.mark.parametrize("seed", range(100, 130))
def test_the_search_agrees_with_brute_force(seed):
    document = draw(random.Random(seed))
    least = brute_force(document, ACCEPTED)
    tuning = TREE_ALONE if seed % 2 else SEARCH
    if least == math.inf:
        with pytest.raises(Infeasible):
            solve(document, "best", tuning=tuning)
        return
    context = solve(document, "best", tuning=tuning)
    assert context.bound <= least * (1 + 1e-6)
    assert context.objective == pytest.approx(float(least), rel=1e-4)


@pytest.mark.parametrize(
    "features",
    [
        {"periods": 2, "levels": 2, "existing": 0.3, "min_throughput": 0.5},
        {"scenarios": 3, "outages": 0.2, "direct": True, "carbon_cap": 12},
        {"single_source": True, "handling": True, "max_open": 4},
        {"plants": 0, "service_share": 0.8, "service_distance": 300, "horizon": 5},
    ],
    ids=str,
)
def test_the_search_agrees_with_the_strong_model(features):
    size = {"customers": 14, "sites": 7, "plants": 3, "products": 2, "needed": 0.4}
    document = towns(**size | features)
    exact, found = solve(document, "strong"), solve(document, "best", tuning=SEARCH)
    assert found.objective == pytest.approx(exact.objective, rel=2e-4)
    assert found.bound <= exact.objective
    assert found.proven


def test_the_fallback_proves_what_the_screen_misses():
    """Each site is too small alone, and two of them must ship more than there is demand."""
    document = towns(customers=6, sites=6, plants=0, needed=0.3, min_throughput=0.95)
    with pytest.raises(Infeasible):
        solve(document, "strong")
    with pytest.raises(Infeasible):
        solve(document, "best", tuning=DesignSettings(small=0, nodes_before_fallback=0))


def test_the_root_bound_is_no_weaker_than_the_strong_relaxation():
    document = towns(**MEDIUM)
    relaxed = solve(document, "strong", {"relax": True}).bound
    assert solve(document, "best", tuning=SEARCH, iterations=1).bound >= relaxed
    assert relaxed > solve(document, "milp", {"relax": True}).bound


def test_a_seed_repeats_its_path_and_threads_reach_the_same_cost():
    document = towns(**MEDIUM, seed=2)
    first, second = (solve(document, "best", tuning=SEARCH, iterations=15) for _ in range(2))
    assert recorded(first, "objective") == recorded(second, "objective")
    assert recorded(first, "stats") == recorded(second, "stats")
    shared = solve(document, "best", tuning=SEARCH, threads=2)
    assert shared.proven
    assert first.bound <= shared.objective <= first.objective * (1 + 1e-4)


@pytest.mark.parametrize("method", ["best", "milp"])
def test_a_warm_start_is_kept(method):
    name = "network-design-everything"
    tuning = SEARCH if method == "best" else None
    context = solve(case(name), method, start=case(f"{name}.solution"), tuning=tuning, iterations=1)
    assert context.objective == pytest.approx(OPTIMA[name], rel=1e-6)


@settings(max_examples=50, derandomize=True, deadline=None)
@given(
    st.lists(st.tuples(st.integers(-9, 9), st.integers(0, 9)), min_size=1, max_size=12),
    st.integers(0, 30),
    st.integers(0, 30),
)
def test_the_knapsack_is_that_of_a_linear_program(items, least, room):
    gain, weight = np.array(items, dtype=float).T.copy()
    packing, ones = np.zeros(3), np.ones(len(gain))
    profit = pack(gain, weight, 1.0, float(least), float(least + room), 0.0, packing)
    exact = linprog(
        1 - gain, [ones, -ones], [least + room, -least], bounds=[(0, w) for w in weight]
    )
    assert profit == pytest.approx(-exact.fun if exact.success else -math.inf)
    if exact.success:
        share = np.select([gain > packing[HIGH], gain > packing[LOW]], [1, packing[FRACTION]])
        assert (share * weight) @ (gain - 1) == pytest.approx(profit)
