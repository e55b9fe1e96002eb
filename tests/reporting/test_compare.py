"""The regression verdict."""

from pathlib import Path
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

from helpers.records import AWKWARD, run, store_of
from helpers.running import CASE, scnd, write
from scnd_cli.core.errors import InputError
from scnd_cli.core.limits import Limits
from scnd_cli.reporting.comparison import Criteria, compare
from scnd_cli.reporting.csv_files import runs_csv
from scnd_cli.reporting.loading import read_runs
from scnd_cli.reporting.results import assess


def outcomes(before, after, **criteria):
    return [one.outcome for one in compare(before, after, Criteria(**criteria)).findings]


@pytest.mark.parametrize(
    ("before", "after", "expected"),
    [
        (run(100, 90), run(100.005, 89.995), ["same"]),
        (run(100, 90), run(100.02, 95), ["worse"]),
        (run(100, 90), run(95, 89), ["worse"]),
        (run(100, 90), run(100), ["worse"]),
        (run(100), run(99, 90), ["better"]),
        (run(0, 0), run(1e-3, 0), ["worse"]),
        (run(9, 9, "optimal"), run(9, 9), ["worse"]),
        (run(9, 9), run(9, 9, "optimal"), ["better"]),
        (run(9, 9), run(9, 9, "timed_out"), ["worse"]),
        (run(status="crashed"), run(status="no_solution"), ["better"]),
        (run(status="crashed"), run(status="invalid"), ["worse"]),
        (run(status="no_solution"), run(status="infeasible"), ["worse"]),
        (run(status="not_applicable"), run(9), ["worse"]),
        (run(100, 90), run(80, 80), ["worse", "contradiction"]),
        (run(100), run(100, 101), ["better", "contradiction"]),
        (run(9), run(9, instance="renamed", key="other code"), ["same"]),
        (run(9), run(8, instance_hash="other"), ["instance changed"]),
        (run(9), run(9, seed=2), ["missing", "new"]),
        (run(9), run(status="crashed", seed=2), ["missing", "worse"]),
        (run(9), run(9, label="n"), ["missing", "new"]),
    ],
)
def test_one_run_against_another(before, after, expected):
    assert outcomes([before], [after]) == expected


def test_the_tolerance_can_be_set():
    assert outcomes([run(100)], [run(101)], tolerance=0.02) == ["same"]


def test_one_instance_under_two_limits():
    runs = [run(cost, limits=Limits(time_limit=t).plain()) for cost, t in ((20, 1), (10, 9))]
    assert outcomes(runs, runs[::-1]) == ["same", "same"]
    assert sorted(outcomes(runs, runs[1:])) == ["missing", "same"]


def test_time_counts_only_when_asked_for_and_only_in_aggregate():
    def timed(*times):
        return [run(9, seed=seed, seconds=time) for seed, time in enumerate(times)]

    before, noisy, slow = timed(0.01, 5, 5, 5), timed(0.1, 9, 5, 5), timed(1, 11, 11, 11)
    assert not compare(before, slow, Criteria()).failed
    assert not compare(before, noisy, Criteria(time_ratio=1.5)).failed
    assert outcomes(before, slow, time_ratio=1.5)[-1] == "slower"


@given(st.text(min_size=1).filter(lambda text: not text.startswith("'")), st.floats(0, 1e15))
def test_runs_equal_their_own_csv(name, cost):
    runs = [run(cost, cost / 3, instance=name, label=name)]
    stored = read_runs(write("runs.csv", runs_csv(assess(runs))), pytest.fail)
    assert outcomes(stored, runs, tolerance=0) == ["same"]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("feasible", "fine", "column status"),
        ("9.5", "nan", "not a number"),
        ("seed", "s", "no column"),
    ],
)
def test_a_spoilt_csv(old, new, words):
    with pytest.raises(InputError, match=words):
        read_runs(write("runs.csv", runs_csv(assess([run(9.5)])).replace(old, new)), pytest.fail)


def test_an_instance_keeps_its_seed_beside_an_equal_seed_of_the_method():
    before = store_of("a", [run(10, instance="yang seed=1", seed=1)])
    after = store_of("b", [run(11, instance="yang seed=1", seed=1)])
    scnd("compare", before, after, "--markdown", "m.md", code=1)
    assert "| worse | yang seed=1 |" in Path("m.md").read_text()


def test_the_verdicts_files():
    names = {"instance": AWKWARD[0], "label": AWKWARD[1] + "\x01"}
    before = store_of("a", [run(10, **names), run(10, seed=2, **names)])
    after = store_of("b", [run(11, **names), run(10, seed=2, **names), run(10, seed=3, **names)])
    done = scnd("compare", before, after, "--junit", "j.xml", "--markdown", "m.md", code=1)
    assert "Regression: 1 worse, 1 same, 1 new." in done.stdout
    root = ElementTree.parse("j.xml").getroot()
    assert set(root.keys()) <= {"name", "time", "tests", "failures", "errors"}  # junit-10.xsd
    suite = root.find("testsuite")
    assert [suite.get(name) for name in ("tests", "failures", "skipped")] == ["3", "1", "1"]
    assert suite[0].get("classname") == AWKWARD[0]
    assert suite[0][0].get("message") == "worse: objective 10 -> 11 (+10%)"
    assert r"| worse | R\&D\_\#1 \<b\>50% |" in Path("m.md").read_text()
    (before / "runs" / "k1.json").write_text("")
    assert (
        "1 missing"
        in scnd("compare", store_of("c", [run(10, seed=2, **names)]), before, code=1).stdout
    )


def test_a_damaged_baseline_vouches_for_nothing():
    before, after = (
        store_of(name, [run(9), run(cost, seed=2)]) for name, cost in (("a", 9), ("b", 20))
    )
    (before / "runs" / "k1.json").write_text("{")
    assert "the baseline's file is damaged" in scnd("compare", before, after, code=1).stdout


def test_no_output_replaces_a_stores_own_files():
    folder = store_of("a", [run(9)])
    kept = write(folder / "runs.csv", "instance_hash")
    scnd("table", folder, "--out", kept, code=2)
    scnd("compare", folder, folder, "--markdown", folder / "experiment.json", code=2)
    assert kept.read_text() == "instance_hash"


def test_run_with_a_baseline():
    config = write("c.yaml", {"instances": [{"files": str(CASE)}], "methods": ["strong"]})
    scnd("run", config, "--baseline", "nowhere", "--out", "s", code=2)
    assert not Path("s").exists()
    scnd("run", config, "--out", "s")
    write("kept/runs.csv", Path("s/runs.csv").read_text())
    assert "No regression: 1 same" in scnd("run", config, "--out", "s", "--baseline", "kept").stdout
    relaxed = "--set", "methods.0.options.relax=true"
    done = scnd("run", config, "--out", "s", "--baseline", "s", *relaxed, code=1)
    assert "status optimal -> bound" in done.stdout
