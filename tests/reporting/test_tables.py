"""From run records to what tables say."""

import csv
import io

import pytest

from scnd_cli.core.limits import Limits
from scnd_cli.core.run import Run, Status, relative_gap
from scnd_cli.experiment.config import TableSpec
from scnd_cli.reporting import results as results_module
from scnd_cli.reporting.published import Published
from scnd_cli.reporting.results import assess
from scnd_cli.reporting.tables import make_grid
from scnd_cli.reporting.text import markdown, runs_csv, table_csv


def run(objective=None, bound=None, status="feasible", **fields):
    names = {
        "key": "k",
        "problem": "p",
        "method": "m",
        "label": "m",
        "instance": "i",
        "instance_hash": "h",
    }
    setting = {"options": {}, "seed": 1, "solver": None, "limits": Limits().plain(), "factors": {}}
    outcome = {"objective": objective, "bound": bound, "gap": relative_gap(objective, bound)}
    return Run(**names | setting | outcome | fields, status=Status(status))


def grid(runs, factors=(), **spec):
    return make_grid(TableSpec(**{"name": "t", "values": ["gap"]} | spec), assess(runs), factors)


def texts(table):
    return [[*key, *(cell.text for cell in cells)] for key, cells in table.rows]


def test_a_cell_is_a_mean_and_variants_stay_apart():
    runs = [run(100, 90), run(100, 70, seed=2), run(100, 99, label="m warm")]
    assert texts(grid(runs, values=["gap", "best_gap"])) == [
        ["i", "20.000%", "1.000%", "1.000%", "1.000%"]
    ]


def test_a_mean_never_hides_a_missing_or_failed_run():
    table = grid([run(100, 90), run(status="crashed"), run(status="no_solution", label="n")])
    assert texts(table) == [["i", "10.000% (1 of 2 runs; 1 crashed)", "no_solution"]]
    row = list(csv.reader(io.StringIO(table_csv(table))))[1]
    assert row == ["i", "0.1", "", "m gap: 1 of 2 runs; 1 crashed | n gap: no_solution"]


def test_a_loose_tolerance_is_not_shown_as_optimal():
    loose = Limits(gap_tolerance=0.05).plain()
    runs = [
        run(100, 96, "optimal", limits=loose),
        run(100, 100, "optimal", limits=loose, label="n"),
    ]
    assert texts(grid(runs, values=["status"])) == [["i", "within 5%", "optimal"]]


def test_different_instances_of_one_name_stay_apart():
    runs = [run(1, 1, instance_hash="aaaaaaaa"), run(2, 1, instance_hash="bbbbbbbb")]
    assert [row[0] for row in texts(grid(runs))] == ["i (aaaaaa)", "i (bbbbbb)"]


def test_deviation_is_from_the_best_known_cost(monkeypatch):
    assert [row.deviation for row in assess([run(110), run(100), run()]).rows] == [0.1, 0, None]
    assert [row.deviation for row in assess([run(0), run(5)]).rows] == [0, None]
    monkeypatch.setattr(results_module, "published_values", lambda: {"h": Published(80, False, 0)})
    assert [row.deviation for row in assess([run(100)]).rows] == [0.25]


@pytest.mark.parametrize(
    ("runs", "published", "words"),
    [
        ([run(100), run(120, 101)], None, "the bound 101"),
        ([run(100), run(status="infeasible")], None, "calls it infeasible"),
        ([run(99)], Published(100, True, 0.01), "below the published optimum"),
        ([run(120, 101)], Published(100, False, 0.01), "above the published cost"),
        ([run(99.995, 99.995)], Published(100, True, 0.01), None),
        ([run(99)], Published(100, False, 0), None),
        ([run(100), run(100.00001, 100.00001)], None, None),
    ],
)
def test_contradictions(runs, published, words, monkeypatch):
    monkeypatch.setattr(results_module, "published_values", lambda: {"h": published})
    found = assess(runs).contradictions
    assert words in found[0] if words else found == []


def test_names_stay_text():
    runs = [run(1, 1, instance="=1+1", label="R&D_#1 | <b>*50%\n\x1b[2J", factors={"x": -1})]
    lines = markdown(grid(runs)).splitlines()
    assert lines[2] == r"| instance | R\&D\_\#1 \| \<b\>\*50%\\n\\x1b\[2J gap |"
    assert table_csv(grid(runs)).splitlines()[1].startswith("'=1+1,")
    (row,) = csv.DictReader(io.StringIO(runs_csv(assess(runs))))
    assert (row["instance"], row["x"]) == ("'=1+1", "-1")


def test_a_time_out_without_a_solution_differs_from_a_relaxation():
    runs = [run(None, 5, "bound"), run(None, 5, "bound", label="n", stopped_by="time_limit")]
    assert texts(grid(runs)) == [["i", "-", "no solution"]]
