"""From run records to what tables say."""

import csv
import io

import pytest

from helpers.records import grid, run, texts
from scnd_cli.core.limits import Limits
from scnd_cli.reporting import results as results_module
from scnd_cli.reporting.csv_files import runs_csv, table_csv
from scnd_cli.reporting.printing.markdown import markdown
from scnd_cli.reporting.published import Published
from scnd_cli.reporting.results import assess


def test_a_cell_is_a_mean_and_variants_stay_apart():
    runs = [run(100, 90), run(100, 70, seed=2), run(100, 99, label="m warm")]
    assert texts(grid(runs, values=["gap", "best_gap"])) == [
        ["i", "20.000%", "1.000%", "1.000% (only 1 run)", "1.000% (only 1 run)"]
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
    assert lines[2] == r"| Instance | R\&D\_\#1 \| \<b\>\*50%\\n\\x1b\[2J, Gap (%) |"
    assert table_csv(grid(runs)).splitlines()[1].startswith("'=1+1,")
    (row,) = csv.DictReader(io.StringIO(runs_csv(assess(runs))))
    assert (row["instance"], row["x"]) == ("'=1+1", "-1")


def test_a_time_out_without_a_solution_differs_from_a_relaxation():
    runs = [run(None, 5, "bound"), run(None, 5, "bound", label="n", stopped_by="time_limit")]
    assert texts(grid(runs)) == [["i", "-", "no solution"]]


def three_seeds():
    times = {"m": (1, 2, 90), "n": (5, 5, 5)}
    costs = {"m": (10, 20, 30), "n": (10, 25, 29)}
    return [
        run(cost, 10, "optimal" if cost == 10 else "feasible", label=label, seed=seed, seconds=time)
        for label in "mn"
        for seed, (cost, time) in enumerate(zip(costs[label], times[label], strict=True))
    ]


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        ("objective", [20, 64 / 3]),
        ("objective:std", [10, 10.01665]),
        ("objective:median", [20, 25]),
        ("objective:best", [10, 10]),
        ("objective:worst", [30, 29]),
        ("seconds:sgm", [(11 * 12 * 100) ** (1 / 3) - 10, 5]),
        ("solved", [1, 1]),
        ("won", [2, 2]),
        ("runs", [3, 3]),
        ("failed", [0, 0]),
    ],
)
def test_statistics(value, expected):
    ((_, cells),) = grid(three_seeds(), values=[value]).rows
    assert [cell.value for cell in cells] == pytest.approx(expected)


def test_the_best_bound_is_the_highest():
    runs = [run(9, 5), run(9, 7, seed=2)]
    assert texts(grid(runs, values=["bound:best", "bound:worst"])) == [["i", "7", "5"]]


def test_any_field_makes_a_row_a_filter_or_a_value():
    sites = [{"site": "A", "load": 1.5}, {"site": "B", "load": 2}]
    runs = [
        run(9, costs={"fixed": 4 * n}, stats={"n": n, "sites": sites}, factors={"p": n / 2}, seed=n)
        for n in (1, 2, 3)
    ]
    values = ["costs.fixed", "p", "stats.sites.site"]
    table = grid(runs, rows=["stats.n"], values=values, where={"p": [1, 1.5], "seed": {"max": 2}})
    assert texts(table) == [["2", "8", "1", "A, B"]]


def test_a_method_filter_takes_a_label_before_a_name():
    runs = [run(1, label="m"), run(2, label="m-lp"), run(3, method="x", label="x a=1")]
    for wanted, labels in (("m", ["m"]), ("x", ["x a=1"]), ({"not": ["m", "x"]}, ["m-lp"])):
        table = grid(runs, where={"method": wanted})
        assert [group for group, _ in table.columns] == labels


def bold(table):
    return [[cell.bold for cell in cells] for _, cells in table.all_rows]


def test_bold_marks_the_best_of_each_value_and_ties():
    runs = [run(10, 5), run(10, 7, label="n"), run(12, 6, label="o")]
    table = grid(runs, values=["objective", "bound"], bold=True)
    assert bold(table) == [[True, False, True, True, False, False]]
    assert "| i | **10** | 5 |" in markdown(table)


def test_a_mean_of_fewer_runs_is_never_bold():
    runs = [run(1), run(status="crashed"), run(5, label="n"), run(5, label="n", seed=2)]
    assert bold(grid(runs, values=["objective"], bold=True)) == [[False, False]]


def test_the_average_row_says_what_it_leaves_out():
    runs = [
        run(cost, status="feasible" if cost else "timed_out", instance=i, instance_hash=i, label=m)
        for i, m, cost in (("a", "m", 10), ("a", "n", 20), ("b", "m", 30), ("b", "n", None))
    ]
    assert texts(grid(runs, values=["objective"], average=True))[1:] == [
        ["b", "30.00", "timed_out"],
        ["Average", "20.00", "20.00 (1 of 2 rows; 1 timed_out)"],
    ]


def test_methods_in_rows_are_neighbours_too():
    runs = [run(10), run(10, seed=2), run(10, label="n")]
    table = grid(runs, rows=["method"], columns=[], values=["objective"])
    assert texts(table) == [["m", "10.00"], ["n", "10.00 (only 1 run)"]]


def test_a_mean_time_shows_its_time_outs():
    runs = [run(9, seconds=60, stopped_by="time_limit"), run(9, seconds=2, seed=2)]
    assert texts(grid(runs, values=["seconds"])) == [["i", "31.00 (1 at the limit)"]]


def test_the_lp_gap_stands_beside_its_formulation():
    relaxed = run(None, 80, "bound", label="lp", options={"relax": True})
    runs = [run(100, options={"relax": False}), relaxed, run(110, method="x", label="x")]
    assert texts(grid(runs, values=["lp_gap"])) == [["i", "20.000%", "20.000%", "-"]]


def test_a_gap_against_one_methods_bound():
    runs = [run(125, 80), run(100, label="n"), run(100, 99, label="o")]
    assert texts(grid(runs, values=["gap_to.m"])) == [["i", "36.000%", "20.000%", "20.000%"]]
    assert texts(grid(runs, values=["bound_gap"])) == [["i", "20.000%", "-", "1.000%"]]


def test_anytime_quality():
    trajectory = [(1, 200, None), (3, 101, 50), (4, 100, 99.5)]
    points = [dict(zip(("seconds", "objective", "bound"), p, strict=True)) for p in trajectory]
    runs = [run(100, 99.5, seconds=4, trajectory=points)]
    runs.append(run(200, 0, seconds=10, trajectory=points[:1], label="n"))
    table = grid(runs, values=["time_to_gap", "time_to_cost", "primal_integral"])
    assert texts(table) == [["i", "4.00", "3.00", "2.010", "not reached", "not reached", "5.500"]]


def test_when_one_method_matched_anothers_end():
    trajectory = [(1, 200, None), (3, 101, 50), (4, 100, 99.5)]
    points = [dict(zip(("seconds", "objective", "bound"), p, strict=True)) for p in trajectory]
    runs = [run(100, 99.5, trajectory=points), run(150, 60, label="worse")]
    runs += [run(99.9, label="cheaper"), run(label="none", status="no_solution")]
    runs.append(run(150, 60, label="alone", seed=2))
    values = ["time_to_cost_by.m", "time_to_gap_by.m"]
    assert texts(grid(runs, rows=["method"], columns=[], values=values)) == [
        ["m", "4.00", "4.00"],
        ["worse", "3.00", "3.00"],
        ["cheaper", "not reached", "-"],
        ["none", "no_solution", "no_solution"],
        ["alone", "-", "-"],
    ]


def test_declining_an_instance_is_not_being_quick():
    runs = [run(9, seconds=60), run(status="not_applicable", seconds=0.01, instance_hash="other")]
    assert texts(grid(runs, rows=[], values=["seconds"])) == [["60.00 (1 of 2 runs)"]]


def test_a_lone_time_out_is_marked_and_not_bold():
    runs = [run(9, seconds=60, stopped_by="time_limit"), run(9, seconds=70, label="n")]
    table = grid(runs, values=["seconds"], bold=True)
    assert (texts(table), bold(table)) == ([["i", "60.00 (at the limit)", "70.00"]], [[False] * 2])


def test_counts_of_unequal_groups_are_not_bold():
    runs = [run(9), run(9, seed=2), run(9, label="n")]
    assert bold(grid(runs, values=["won"], bold=True)) == [[False, False]]
