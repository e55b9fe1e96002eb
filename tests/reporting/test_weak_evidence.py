"""Tables keep the variants of a label apart, and mark the times of runs that were short of CPU."""

import pytest

from helpers.records import experiment, grid, run, texts
from scnd_cli.core.limits import Limits
from scnd_cli.experiment.planning.table_spec import TableSpec
from scnd_cli.reporting.results import assess
from scnd_cli.reporting.tables import requested_grid


def limited(cost, **limits):
    return run(cost, limits=Limits(**limits).plain())


@pytest.mark.parametrize(
    ("first", "second", "names"),
    [
        ({"options": {"k": 1, "n": 5}}, {"options": {"k": 2, "n": 5}}, ["m [k=1]", "m [k=2]"]),
        ({"options": {}}, {"options": {"k": 2}}, ["m [k=null]", "m [k=2]"]),
        ({"method": "a"}, {"method": "b"}, ["m [method=a]", "m [method=b]"]),
        (
            {"provenance": {"fingerprint": "aaaaaaaa"}},
            {"provenance": {"fingerprint": "bbbbbbbb"}},
            ["m [code=aaaaaa]", "m [code=bbbbbb]"],
        ),
    ],
)
def test_a_cell_never_mixes_variants(first, second, names):
    runs = [run(10, **first), run(20, seed=2, instance_hash="other", **second)]
    table = grid(runs, rows=["method"], columns=[], values=["objective"], where={"method": "m"})
    assert texts(table) == [[names[0], "10.00"], [names[1], "20.00"]]
    assert "kept apart as variants" in table.notes[0]


def test_limits_make_variants_only_where_they_meet_on_an_instance():
    def labels(runs):
        return [row.label for row in assess(runs).rows]

    large = run(1, instance_hash="large", limits=Limits(iterations=9).plain())
    assert labels([limited(1, iterations=5), large]) == ["m", "m"]
    assert labels([limited(1, iterations=5), limited(1, iterations=9), large]) == [
        *("m [iterations=5]", "m [iterations=9]", "m [iterations=9]")
    ]
    assert labels([run(1, options={"k": 1}), run(1, problem="q", options={"n": 1})]) == ["m", "m"]


def test_against_takes_each_variant_of_its_label():
    runs = [run(1, options={"k": 1}), run(2, options={"k": 2}), run(3, label="other")]
    spec = TableSpec.parse({"name": "t", "kind": "paired", "against": "m"})
    pairs = [key[1:] for key, _ in requested_grid(spec, assess(runs), experiment()).rows]
    assert pairs == [("m [k=2]", "m [k=1]"), ("other", "m [k=1]"), ("other", "m [k=2]")]


def test_variants_get_rows_of_their_own_where_the_table_has_none_for_methods():
    runs = [run(cost, 0, "feasible", label="m", options={"k": cost}) for cost in (1, 3)]
    table = grid(runs, columns=["seed"], values=["objective"], where={"method": "m"})
    assert [row[1:] for row in texts(table)] == [["m [k=1]", "1"], ["m [k=3]", "3"]]


def timed(seconds, cpu_seconds, threads=1, **fields):
    limits = Limits(threads=threads).plain()
    return run(1, 1, "optimal", seconds=seconds, cpu_seconds=cpu_seconds, limits=limits, **fields)


@pytest.mark.parametrize(
    ("runs", "text"),
    [
        ([timed(40, 10)], "40.00 (short of CPU)"),
        ([timed(40, 10), timed(10, 9.8, seed=2)], "25.00 (1 short of CPU)"),
        ([timed(0.3, 0.05)], "0.30"),
        ([timed(10, None)], "10.00"),
        ([timed(10, 9.8, threads=4)], "10.00 (short of CPU)"),
        ([timed(10, 2.5, threads=4)], "10.00 (short of CPU)"),
        ([timed(10, 19, threads=2), timed(20, 19, threads=2, seed=2)], "15.00 (1 short of CPU)"),
        ([timed(10, 19, threads=2)], "10.00"),
    ],
)
def test_the_time_of_a_run_that_was_short_of_cpu_is_marked(runs, text):
    table = grid(runs, rows=[], values=["seconds", "cpu_seconds", "objective"])
    seconds, *others = table.rows[0][1]
    assert seconds.text == text
    assert not any("CPU" in cell.text for cell in others)
    assert bool(table.notes) == ("CPU" in text)


def test_the_mark_follows_the_time_into_other_tables():
    reached = [{"seconds": 30, "objective": 1, "bound": 1}]
    runs = [timed(40, 10, label="a", trajectory=reached), timed(50, 50, label="b")]
    summary = grid(runs, values=["seconds"], bold=True)
    assert not any(cell.bold for cell in summary.rows[0][1])
    by_rival = grid(runs, values=["time_to_cost_by.a"], where={"method": "b"})
    assert texts(by_rival) == [["i", "30.00 (short of CPU)"]]
    assert "-10.00 (1 short of CPU)" in texts(grid(runs, kind="paired", values=["seconds"]))[0]
    assert "40.00 (short of CPU)" in texts(grid(runs[:1], kind="what-if", values=["seconds"]))[0]


def test_two_runs_that_the_time_limit_stopped_tie_in_a_paired_test():
    cut_short = {"limits": Limits(time_limit=20).plain(), "stopped_by": "time_limit"}
    runs = [
        run(1, 0, "feasible", label=label, seconds=seconds, cpu_seconds=seconds, **cut_short)
        for label, seconds in (("m", 20.01), ("n", 20.04))
    ]
    (row,) = texts(grid(runs, kind="paired", values=["seconds"]))
    assert row[3:7] == ["1", "0", "1", "0"]  # Pairs, lower, equal and higher.
