"""The verdict on a randomised method, and the test that it rests on."""

import runpy
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binom, permutation_test

from helpers.records import run, store_of
from helpers.running import scnd
from scnd_cli.core.errors import InputError
from scnd_cli.core.run import Status
from scnd_cli.reporting.comparison import Criteria, compare
from scnd_cli.reporting.randomised import seed_test
from scnd_cli.reporting.sign_flips import detectable_shift, p_value

SIMULATION = runpy.run_path(str(Path(__file__).parents[2] / "scripts" / "false_alarms.py"))
COSTS = [100, 103, 101, 104, 102, 100]


def runs(costs, bound=None, **fields):
    return [
        run(cost, bound, "feasible" if cost is not None else "no_solution", seed=seed, **fields)
        for seed, cost in enumerate(costs)
    ]


def failures(before, after, **criteria):
    findings = compare(before, after, Criteria(**{"randomised": ["m"]} | criteria)).findings
    return [(one.outcome, one.figure) for one in findings if one.outcome.fails]


@given(st.lists(st.integers(-3, 5), min_size=2, max_size=7))
def test_p_is_that_of_the_exact_permutation_test(numbers):
    exact = permutation_test((numbers,), np.sum, permutation_type="samples", alternative="greater")
    assert p_value(np.array(numbers) / 10, 0.05) == pytest.approx(exact.pvalue)


def test_the_detectable_shift_where_all_five_differences_must_be_positive():
    assert detectable_shift(5, 0.05) == pytest.approx(1.71, abs=0.05)  # Phi(1.71) ** 5 is 0.8.


@pytest.mark.parametrize("noise", SIMULATION["NOISES"])
def test_the_rate_is_kept_and_the_stated_worsening_is_found(noise):
    trials = 200
    alarms, found = SIMULATION["rates"](SIMULATION["NOISES"][noise], 14, trials)
    assert alarms * trials <= binom.ppf(0.995, trials, SIMULATION["RATE"])
    assert 0.65 < found < 0.92


def test_an_unlucky_seed_fails_only_the_default_verdict():
    before, after = runs(COSTS), runs(COSTS[::-1])
    assert compare(before, after, Criteria()).failed
    assert not failures(before, after)


@pytest.mark.parametrize(
    ("after", "figure"),
    [
        (runs([1.001 * cost for cost in COSTS], 90), "objective"),
        (runs([None] * 6, 90), "objective"),
        (runs(COSTS, 89), "bound"),
        (runs(COSTS), "bound"),
    ],
)
def test_a_method_that_is_worse_on_every_seed(after, figure):
    assert failures(runs(COSTS, 90), after) == [("worse", figure)]
    assert not failures(after, runs(COSTS, 90))


def test_costs_of_zero_and_the_tolerance():
    assert failures(runs([0] * 6), runs([1e-3] * 6))
    assert not failures(runs([0] * 6), runs([0] * 6))
    assert not failures(runs(COSTS), runs([1.001 * cost for cost in COSTS]), tolerance=0.002)


@pytest.mark.parametrize("status", ["crashed", "invalid", "timed_out", "not_applicable"])
@pytest.mark.parametrize("seeds", [5, 6])
def test_one_failed_run_fails_at_once(status, seeds):
    before = runs(COSTS[:seeds])
    assert failures(before, [run(status=status, seed=0), *before[1:]]) == [("worse", "")]


def test_a_false_claim_or_a_missing_run_fails_at_once():
    before = runs(COSTS)
    for first in (run(103, 102, seed=0), run(status="infeasible", seed=0)):
        assert ("contradiction", "") in failures(before, [first, *before[1:]])
    assert failures(before, before[1:]) == [("missing", "")]


def test_failures_in_the_baseline_do_not_switch_the_guard_off():
    before = runs(COSTS[:5])
    before[0] = replace(before[0], status=Status.CRASHED, objective=None)
    assert failures(before, runs([200] * 5))


def test_other_methods_are_still_judged_run_by_run():
    before = runs(COSTS, label="tabu size=1") + runs(COSTS, label="exact")
    after = runs(COSTS[::-1], label="tabu size=1") + runs([101, *COSTS[1:]], label="exact")
    assert failures(before, after, randomised=["tabu *"]) == [("worse", "")]


def test_the_tests_share_the_rate():
    before = runs(COSTS, 90) + runs(COSTS, 90, label="n")
    with pytest.raises(InputError, match=r"6 seed.*1\.\.7"):
        failures(before, before, randomised=["*"])
    with pytest.raises(InputError, match="unknown method 'o'"):
        failures(before, before, randomised=["o"])


def test_runs_that_repeat_the_baseline_state_what_other_random_numbers_would_hide():
    values, cases = np.array([COSTS, COSTS], dtype=float).T, [("i", seed) for seed in range(6)]
    same = seed_test(values, cases, "objective", 0.05, 1e-4)
    assert (same.p, same.change) == (1, 0)
    spread = 2**0.5 * np.log(COSTS).std(ddof=1)
    assert np.log1p(same.detectable) == pytest.approx(detectable_shift(6, 0.05) * spread)


def test_the_command():
    store_of("old", runs(COSTS))
    store_of("new", runs([1.1 * cost for cost in COSTS]))
    flags = "--randomised", "m", "--junit", "junit.xml", "--markdown", "summary.md"
    printed = scnd("compare", "old", "new", *flags, code=1).stdout
    for text in (printed, Path("summary.md").read_text()):
        assert "objective +10% over 1 instance(s) and 6 seeds; p 0.0156" in text
        assert "1 of 1 worse, at a false-alarm rate of 5%" in text
    failed = ElementTree.parse("junit.xml").findall(".//testcase[failure]")
    assert [one.get("name") for one in failed] == ["m, objective"]
    assert "--randomised" in scnd("compare", "old", "new", "--false-alarm", 0.1, code=2).stderr
