"""The parts of `best` that only long runs reach: the survey, the contest and further threads."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from helpers.location import generated, optimum, random_instance, without_heuristics
from helpers.running import recorded, solve
from scnd_cli.families.location.search import engine
from scnd_cli.families.location.search.contest import Contest, Entry

SEEDS = st.integers(0, 10**9)


@settings(max_examples=60)
@given(SEEDS, st.booleans())
def test_the_survey_cuts_off_no_optimum(seed, blind):
    document = random_instance(seed, most_sites=6, most_customers=9)
    document["parameters"]["single_source"] = True
    with without_heuristics(blind) as patch:
        patch.setattr(engine, "_HEAD_START", -1)
        patch.setattr(engine, "_SURVEY_ITERATIONS", math.inf)
        patch.setattr(engine, "_MOVES_PER_LANE", 0)
        found = optimum(document, "best")
    assert found == pytest.approx(optimum(document, "strong"), rel=1e-6)


@pytest.mark.parametrize("single_source", [False, True])
@pytest.mark.parametrize("seed", [101, 102, 103])
def test_threads_prove_the_same_optimum(seed, single_source, monkeypatch):
    monkeypatch.setattr(engine, "_HEAD_START", 0)
    document = generated("yang", customers=40, sites=12, seed=seed)
    document["parameters"]["single_source"] = single_source
    alone, shared = (solve(document, "best", gap_tolerance=0, threads=n) for n in (1, 3))
    assert shared.objective == pytest.approx(alone.objective, rel=1e-8)
    assert shared.bound == pytest.approx(alone.objective, rel=1e-8)


def test_a_budget_of_iterations_is_repeatable_on_any_threads():
    document = generated("yang", customers=100, sites=30, seed=101)
    one, two = (solve(document, "best", iterations=40, threads=n) for n in (1, 2))
    assert recorded(one, "stopped_by") == ["iterations"]
    for key in ("objective", "bound", "stats"):
        assert recorded(one, key) == recorded(two, key)


def test_the_contest_gives_an_outsider_its_turn():
    contest, pick = Contest(), np.zeros(1, dtype=np.int64)
    leader, outsider = Entry(pick, floor=90, best=100), Entry(pick, floor=92, best=102)
    contest.enter(leader)
    contest.enter(outsider)
    assert contest.favourite(math.inf) is leader
    leader.rounds = 2
    assert contest.favourite(math.inf) is outsider
    assert contest.favourite(91) is leader
    assert contest.favourite(90) is None


def test_yang_keeps_to_its_recipe():
    document = generated("yang", customers=50, sites=9, capacity_ratio=2.5)
    demand = [row["demand"] for row in document["customers"]]
    assert 5 <= min(demand) < max(demand) <= 35
    assert 0 <= sum(row["capacity"] for row in document["sites"]) - 2.5 * sum(demand) < 9
    for site in document["sites"]:
        root = math.sqrt(site["capacity"])
        assert 100 * root - 1 < site["fixed_cost"] < 110 * root + 91
