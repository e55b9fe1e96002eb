"""The parts of `best` that only long runs reach: the second tree, the elite pool and threads."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from helpers.location import optimum, random_instance
from helpers.running import generated, recorded, solve
from scnd_cli.families.location.search.elite_pool import Elite, ElitePool
from scnd_cli.families.location.search.settings import LocationSettings

SEEDS = st.integers(0, 10**9)


@settings(max_examples=60)
@given(SEEDS, st.booleans())
def test_the_split_demand_tree_cuts_off_no_optimum(seed, blind):
    document = random_instance(seed, most_sites=6, most_customers=9)
    document["parameters"]["single_source"] = True
    tuning = LocationSettings(
        rounding=not blind,
        most_fallback_lanes=-1,
        head_start=-1,
        split_tree_share=math.inf,
        elite_moves=0,
    )
    found = optimum(document, "best", tuning)
    assert found == pytest.approx(optimum(document, "strong"), rel=1e-6)


@pytest.mark.parametrize("single_source", [False, True])
@pytest.mark.parametrize("seed", [101, 102, 103])
def test_threads_prove_the_same_optimum(seed, single_source):
    tuning = LocationSettings(head_start=0)
    document = generated("yang", customers=40, sites=12, seed=seed)
    document["parameters"]["single_source"] = single_source
    alone, shared = (
        solve(document, "best", gap_tolerance=0, threads=n, tuning=tuning) for n in (1, 3)
    )
    assert shared.objective == pytest.approx(alone.objective, rel=1e-8)
    assert shared.bound == pytest.approx(alone.objective, rel=1e-8)


def test_a_budget_of_iterations_is_repeatable_on_any_threads():
    document = generated("yang", customers=100, sites=30, seed=101)
    one, two = (solve(document, "best", iterations=40, threads=n) for n in (1, 2))
    assert recorded(one, "stopped_by") == ["iterations"]
    for key in ("objective", "bound", "stats"):
        assert recorded(one, key) == recorded(two, key)


def test_the_elite_pool_gives_an_outsider_its_turn():
    pool, any_one = ElitePool(), np.zeros(1, dtype=np.int64)
    leader, outsider = Elite(any_one, 90, cost=100), Elite(any_one, 92, cost=102)
    pool.add(leader)
    pool.add(outsider)
    assert pool.most_promising(math.inf) is leader
    leader.rounds = 2
    assert pool.most_promising(math.inf) is outsider
    assert pool.most_promising(91) is leader
    assert pool.most_promising(90) is None


def test_yang_keeps_to_its_recipe():
    document = generated("yang", customers=50, sites=9, capacity_ratio=2.5)
    demand = [row["demand"] for row in document["customers"]]
    assert 5 <= min(demand) < max(demand) <= 35
    assert 0 <= sum(row["capacity"] for row in document["sites"]) - 2.5 * sum(demand) < 9
    for site in document["sites"]:
        root = math.sqrt(site["capacity"])
        assert 100 * root - 1 < site["fixed_cost"] < 110 * root + 91
