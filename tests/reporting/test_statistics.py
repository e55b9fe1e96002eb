"""Paired tests and regressions, against values that can be worked out by hand or by scipy."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from helpers.records import grid, run
from scnd_cli.reporting.paired import holm, mean_interval


def figures(table):
    names = [name for _, name in table.columns]
    return {key: dict(zip(names, cells, strict=True)) for key, cells in table.rows}


def paired(runs, **spec):
    return figures(grid(runs, kind="paired", values=["objective"], **spec))


def test_a_method_that_always_wins():
    runs = [
        run(100 + extra * n, instance_hash=str(n), label=label, seed=seed)
        for n in range(1, 9)
        for label, extra in (("a", 0), ("b", 1), ("c", 0))
        for seed in (1, 2, 3)
    ]
    found = paired(runs, against="a")
    worse, same = found["objective", "b", "a"], found["objective", "c", "a"]
    assert (worse["pairs"].value, worse["higher"].value, worse["difference"].value) == (8, 8, 4.5)
    assert worse["p"].value == pytest.approx(2 / 2**8)  # Seeds are not independent pairs.
    assert worse["p Holm"].value == pytest.approx(4 / 2**8)
    assert (worse["95% from"].value, worse["95% to"].value) == (None, None)
    assert worse["95% from"].text == "under 20 pairs differ"
    assert (same["equal"].value, same["p"].value) == (8, 1)
    assert paired(runs, against="a") == found


def test_an_instance_with_a_failure_is_left_out_in_sight():
    runs = [run(n, instance_hash=str(n), label=label) for n in (1, 2) for label in "ab"]
    runs.append(run(2, status="crashed", instance_hash="2", label="b", seed=2))
    cells = paired(runs)["objective", "a", "b"]
    assert (cells["pairs"].text, cells["p"].text) == ("1 (1 left out)", "-")


def test_twenty_pairs_that_differ_get_an_interval_no_narrower_than_students():
    def cells(differences):
        runs = [
            run(100 + extra, instance_hash=str(n), label=label)
            for n, difference in enumerate(differences)
            for label, extra in (("a", difference), ("b", 0))
        ]
        return paired(runs)["objective", "a", "b"]

    found, student = cells(range(1, 21)), stats.ttest_1samp(range(1, 21), 0).confidence_interval()
    assert student.low - 0.5 < found["95% from"].value <= student.low + 1e-9
    assert student.high + 0.5 > found["95% to"].value >= student.high - 1e-9
    assert cells([*range(1, 20), *[0] * 30])["95% from"].text == "under 20 pairs differ"
    assert cells([*[5] * 19, 6])["95% from"].text == "a few pairs outweigh the rest"


def test_the_interval_covers_the_mean_of_skewed_differences():
    """The percentile interval covers about 90%. With 600 trials, 93% is 2 sd below 95%."""
    samples = np.random.RandomState(0).exponential(size=(600, 20))
    assert np.mean([low <= 1 <= high for low, high in map(mean_interval, samples)]) >= 0.93


def test_holm_by_hand():
    assert holm([0.04, 0.01, 0.03, 0.9]) == pytest.approx([0.09, 0.04, 0.09, 0.9])


@given(st.lists(st.floats(0, 1), max_size=8))
def test_holm_lies_between_no_correction_and_bonferronis(values):
    for raw, adjusted in zip(values, holm(values), strict=True):
        assert raw <= adjusted <= min(1, raw * len(values))


def regression(cases, **spec):
    runs = [run(y, instance_hash=str(n), factors=own) for n, (y, own) in enumerate(cases)]
    table = grid(runs, list(cases[0][1]), kind="regression", values=["objective"], **spec)
    return {key[-1]: cells for key, cells in figures(table).items()}


def test_one_factor_agrees_with_scipy():
    x = np.arange(12.0) * 1e6
    y = 50 + 3e-6 * x + np.random.default_rng(1).normal(size=12)
    found = regression([(b, {"x": a, "instance_seed": a % 7}) for a, b in zip(x, y, strict=True)])
    expected = stats.linregress(x, y)
    assert list(found) == ["constant", "x", "R squared", "F", "observations"]
    assert found["x"]["estimate"].value == pytest.approx(expected.slope)
    assert found["x"]["standard error"].value == pytest.approx(expected.stderr)
    assert found["x"]["p"].value == pytest.approx(expected.pvalue, rel=1e-6, abs=0)
    assert found["F"]["p"].value == pytest.approx(expected.pvalue, rel=1e-6, abs=0)
    assert found["R squared"]["estimate"].value == pytest.approx(expected.rvalue**2)


def test_names_become_indicators_and_a_repeated_factor_is_named():
    cases = [
        (7 + 2 * a + 5 * (kind == "v"), {"a": a, "twice": 2 * a, "kind": kind})
        for a in (1, 2, 4)
        for kind in "uv"
    ]
    found = regression(cases)
    estimates = [found[term]["estimate"].value for term in ("constant", "a", "kind=v")]
    assert estimates == pytest.approx([7, 2, 5])
    assert found["twice"]["estimate"].text == "follows from other terms"


def test_an_exact_fit_has_no_test_of_its_rounding_errors():
    found = regression([(0.1 + 0.7 * a, {"a": a, "b": b}) for a in (1, 2, 4) for b in (3, 11)])
    assert (found["b"]["estimate"].value, found["R squared"]["estimate"].value) == (0, 1)
    assert "F" not in found
    assert all(cells["p"].value is None for cells in found.values())
