"""The tables that the field prints: published costs, sizes, attributes, averages and relations."""

import csv
import io
import json
from pathlib import Path

import pytest

from helpers.records import grid, run, store_of, texts
from helpers.running import scnd, write
from scnd_cli.experiment.planning.references import Reference
from scnd_cli.reporting import results as results_module
from scnd_cli.reporting.published import Published, as_printed


@pytest.fixture
def runs(monkeypatch):
    """Two methods with two seeds, on a small instance and two large ones."""
    records = {"a": Published(100, False, 0.5), "b": Published(200, False, 0.5)}
    monkeypatch.setattr(results_module, "published_values", lambda: records)
    costs = {"m": [(100.4, 110), (198, 202), (50, 60)], "n": [(120, 130), (250, 250), (80, 70)]}
    return [
        run(cost, instance=name, instance_hash=name, label=label, seed=seed, factors={"n": size})
        for label, own in costs.items()
        for name, size, seeds in zip("abc", (1, 2, 2), own, strict=True)
        for seed, cost in enumerate(seeds)
    ]


def values(table):
    return {key: [cell.value for cell in cells] for key, cells in table.all_rows}


def test_the_published_cost_stands_once_and_a_record_is_negative(runs):
    table = grid(runs, values=["objective:best", "published", "published_gap:best"])
    assert table.headings[:3] == ["instance", "published", "m objective:best"]
    assert values(table)["b",] == pytest.approx([200, 198, -0.01, 250, 0.25])
    assert values(table)["c",] == [None, 50, None, 70, None]


def test_matched_and_improved_allow_for_rounding(runs):
    table = grid(runs, values=["objective"], footer=["matched", "improved", "matched:best"])
    assert texts(table)[3:] == [
        ["matched", "2/4", "0/4"],
        ["improved", "1/4", "0/4"],
        ["matched:best", "2/2", "0/2"],
    ]


@pytest.mark.parametrize(("cost", "precision"), [(54793.0, 0.5), (424.9, 0.05), (1200.0, 0.5)])
def test_a_quoted_cost_is_as_precise_as_its_digits(cost, precision):
    assert as_printed(cost).precision == pytest.approx(precision)


def test_only_a_reference_for_the_same_instance_is_a_published_cost():
    quoted = [
        Reference("x", same, {}, {"objective": c}) for same, c in (("instance", 80), ("recipe", 9))
    ]
    table = grid([run(100)], references=quoted, values=["published", "published_gap"])
    assert values(table)["i",] == [80, 0.25, 0]


def test_mean_best_is_the_mean_of_each_instances_best_seed(runs):
    table = grid(runs, ["n"], rows=["n"], values=["objective:mean_best"])
    assert values(table)["2",] == [(198 + 50) / 2, (250 + 70) / 2]


def test_groups_of_rows_have_their_own_average(runs):
    layout = {"rows": ["n", "instance"], "average_by": ["n"], "average": True}
    found = values(grid(runs, ["n"], values=["objective:best"], **layout))
    assert found["2", "Average"] == [124, 160]
    assert found["Average", ""] == pytest.approx([(100.4 + 198 + 50) / 3, 440 / 3])


@pytest.mark.parametrize(
    ("relation", "expected"),
    [
        ("ratio_to.n", [198 / 250]),
        ("saving_over.n", [52 / 250]),
        ("lead_over.n", [52 / 198]),
        ("saving_over.others", [52 / 250, -52 / 198]),
    ],
)
def test_a_value_against_another_methods(runs, relation, expected):
    assert values(grid(runs, values=[f"objective:best:{relation}"]))["b",] == pytest.approx(
        expected
    )


def test_a_relation_keeps_the_other_cells_remark():
    runs = [run(9, seconds=6), run(9, seconds=60, label="n", stopped_by="time_limit")]
    table = grid(runs, rows=["method"], columns=[], values=["seconds:ratio_to.n"])
    assert texts(table) == [["m", "0.1 (the other: at the limit)"], ["n", ""]]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--values", "gap:ratio_to.x"], "no 'x' to compare with"),
        (["--values", "size.lorries"], "unknown field 'size.lorries'"),
        (["--average-by", "seed"], "unknown field of rows 'seed'"),
        (["--footer", "matchd"], "Did you mean 'matched'"),
        (["--set", "label=a}b"], "label"),
        (["--set", "caption={math: 'a{'}"], "Match the braces"),
    ],
)
def test_bad_requests(arguments, words):
    assert words in scnd("table", store_of("s", [run(1, 1)]), *arguments, code=2).stderr


def test_time_to_best_is_when_the_last_solution_came():
    trajectory = [(1, 200, None), (3, 100, 50), (9, 100, 99)]
    points = [dict(zip(("seconds", "objective", "bound"), p, strict=True)) for p in trajectory]
    assert texts(grid([run(100, 99, trajectory=points)], values=["time_to_best"])) == [
        ["i", "3.00"]
    ]


def test_sizes_and_attributes_serve_tables_and_repeat_no_run():
    for name, customers in (("small-1a", 3), ("large-2b", 5)):
        scnd("generate", "yang", f"customers={customers}", "sites=3", "--out", f"{name}.json")
    config = "{instances: [{files: '*-*.json'%s}], methods: [milp]}"
    write("c.yaml", config % "")
    scnd("run", "c.yaml", "--out", "s")
    write("c.yaml", config % ", attributes: {set: ours, class: {pattern: '-\\d(.)$'}}")
    assert "2 stored, 0 to run" in scnd("run", "c.yaml", "--out", "s").stderr

    def table():
        layout = "--rows", "set,class", "--values", "size.customers", "--where", "class=b"
        return list(csv.reader(io.StringIO(scnd("table", "s", *layout, "--format", "csv").stdout)))

    assert table()[1] == ["ours", "b", "5", ""]
    stored = json.loads((path := Path("s/experiment.json")).read_text())
    path.write_text(json.dumps({key: stored[key] for key in stored if key != "sizes"}))
    assert table()[1] == ["ours", "b", "5", ""]  # As in a store of the first release.
    for attribute, words in (("{a: {pattern: x9}}", "is not found in"), ("{gap: 1}", "Rename it")):
        write("c.yaml", config % f", attributes: {attribute}")
        assert words in scnd("run", "c.yaml", "--out", "s", code=2).stderr
