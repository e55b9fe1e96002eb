"""The search of `best`, on instances that it would otherwise hand to HiGHS, and its kernels."""

import itertools
import math
import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from differential.judge import ACCEPTED
from differential.problems.network_design import brute_force, draw
from helpers.network_design import line, towns
from helpers.running import OPTIMA, case, recorded, solve
from scnd_cli.core.errors import Infeasible
from scnd_cli.problems.network_design.search.covers import Cover
from scnd_cli.problems.network_design.search.cuts import violated_cuts
from scnd_cli.problems.network_design.search.kernels.knapsack import FRACTION, HIGH, LOW, pack
from scnd_cli.problems.network_design.search.settings import DesignSettings
from scnd_cli.solving.mip.request import Answer, Ending

SEARCH = DesignSettings(small=0)
# No good incumbent can hide a bound that cuts off too much.
TREE_ALONE = DesignSettings(small=0, heuristics=False)
FALLBACK_FIRST = DesignSettings(small=0, nodes_before_fallback=0, cut_rounds=range(0))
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


@pytest.mark.parametrize("tuning", [SEARCH, TREE_ALONE], ids=["search", "tree"])
def test_a_period_without_demand_needs_no_site(tuning):
    demand = [{"customer": "shop", "period": "2", "demand": 10}]
    context = solve(line(periods=[{"id": "1"}, {"id": "2"}], demand=demand), "best", tuning=tuning)
    assert context.objective == pytest.approx(330)
    assert context.proven


def test_the_fallback_proves_what_the_screen_misses():
    """Each site is too small alone, and two of them must ship more than there is demand."""
    document = towns(customers=6, sites=6, plants=0, needed=0.3, min_throughput=0.95)
    with pytest.raises(Infeasible):
        solve(document, "strong")
    with pytest.raises(Infeasible):
        solve(document, "best", tuning=FALLBACK_FIRST)


def test_the_fallback_leaves_time_for_the_tree(monkeypatch):
    limits = []

    def give_up(_, request):
        limits.append(request.begin())
        return Answer(Ending.TIME)

    monkeypatch.setattr("scnd_cli.problems.network_design.search.fallback.run_conditioned", give_up)
    document = towns(customers=6, sites=6, plants=0, needed=0.3, min_throughput=0.95)
    with pytest.raises(Infeasible):
        solve(document, "best", tuning=FALLBACK_FIRST, time_limit=1000)
    assert limits == [pytest.approx(450, abs=50)]


def scarce(rng, unmet_cost):
    """Three sites, whose capacities leave the relaxation a fraction of one in each period."""
    keys = itertools.product("xy", "pq", "12")
    demand = [
        {"customer": c, "product": p, "period": t, "demand": rng.randint(3, 9)} for c, p, t in keys
    ]
    for row in demand:
        if unmet_cost and rng.random() < 0.8:
            row["unmet_cost"] = unmet_cost
    sites = [
        {"id": name, "x": rng.randint(0, 3), "y": 0, "capacity": rng.randint(25, 45)}
        | {"fixed_cost": rng.randint(60, 120), "opening_cost": rng.randint(0, 30)}
        for name in "ABC"
    ]
    return {
        "problem": "network-design",
        "parameters": {},
        "customers": [{"id": name, "x": rng.randint(0, 3), "y": 0} for name in "xy"],
        "sites": sites,
        "products": [{"id": "p", "weight": 0.5}, {"id": "q", "weight": 2}],
        "periods": [{"id": "1", "discount": 1}, {"id": "2", "discount": 0.5}],
        "demand": demand,
        "production": [
            {"site": site, "product": product, "unit_cost": 1, "capacity": rng.randint(8, 14)}
            for site, product in itertools.product("ABC", "pq")
        ],
    }


@pytest.mark.parametrize("unmet_cost", [None, 25, 60])
def test_cuts_raise_the_root_bound_but_never_above_the_optimum(unmet_cost):
    gains = []
    for seed in range(5):
        document = scarce(random.Random(seed), unmet_cost)
        plain, cut = (
            solve(document, "best", tuning=tuning, iterations=1).bound
            for tuning in (replace(TREE_ALONE, cut_rounds=range(0)), TREE_ALONE)
        )
        assert cut <= brute_force(document, ACCEPTED) * (1 + 1e-9)
        gains.append(cut / plain)
    assert np.mean(gains) > 1.02


def test_a_plant_and_a_quarter_are_rounded_up_to_two():
    cover = Cover(0, np.array([[0, 0.8]] * 3), 1.0, np.zeros(1))
    average = np.array([[0, 1], [0.75, 0.25], [1, 0]])
    [cut] = violated_cuts([cover], average, np.ones((3, 2), dtype=bool))
    assert cut.give == pytest.approx(np.array([[0, 1]] * 3))
    assert cut.need == pytest.approx(2)


@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.integers(0, 10**6), st.booleans(), st.sampled_from([-1, 1]))
def test_a_cut_keeps_every_design_that_meets_its_cover(seed, may_go_unmet, sign):
    """The need is what some design gives, so that round-off decides whether it is cut off."""
    rng, sites = np.random.default_rng(seed), np.arange(4)
    give = sign * rng.integers(0, 12, (4, 3)) * [0, 0.1, 0.1]
    allowed = (rng.random((4, 3)) < 0.8) | (np.arange(3) == rng.integers(3, size=(4, 1)))
    designs = np.array(list(itertools.product(*map(np.flatnonzero, allowed))))
    gives = give[sites, designs].sum(axis=1)
    cover = Cover(0, give, rng.choice(gives), np.array([0.3 * may_go_unmet]))
    unmet = (cover.need - gives).clip(min=0) / 0.3
    for pair in rng.choice(designs, (5, 2)):
        average = np.tensordot(rng.dirichlet([1, 1]), np.eye(3)[pair], axes=1)
        for cut in violated_cuts([cover], average, allowed):
            reached = cut.give[sites, designs].sum(axis=1) + cut.relief * unmet
            assert (reached >= cut.need)[may_go_unmet | (unmet < 1e-12)].all()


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
