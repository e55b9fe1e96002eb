"""Published figures: reading them, and their columns."""

import pytest

from helpers.records import grid, run, texts
from helpers.running import CASE, read_csv, scnd, write
from scnd_cli.core.errors import InputError
from scnd_cli.experiment.planning.references import read_references
from scnd_cli.reporting.results import assess


def read(text, factors=("p",)):
    return read_references(write("published.csv", text), factors)


def test_only_the_same_instance_feeds_deviation():
    references = read("instance,label,objective,same\ni,A,80,\ni,B,50,recipe\n")
    table = grid([run(100)], references=references, values=["objective", "deviation"], bold=True)
    assert table.headings[3:] == [
        "A (published, same instance) objective",
        "A (published, same instance) deviation",
        "B (published, same recipe) objective",
    ]
    assert texts(table) == [["i", "100.00", "25.000%", "80.00", "0.000%", "50.00"]]
    assert [cell.bold for cell in table.rows[0][1]] == [False, False, True, True, False]


def test_rows_match_swept_values_and_the_most_specific_holds():
    references = read("label,p,gap,same\nA,,5%,recipe\nA,2.0,0.25,recipe\n")
    runs = [
        run(9, 9, instance_hash=str(p), factors={"p": p}, seed=s) for p in (1, 2) for s in (1, 2)
    ]
    assert texts(grid(runs, ["p"], references, rows=["p"])) == [
        ["1", "0.000%", "5.000%"],
        ["2", "0.000%", "25.000%"],
    ]
    by_method = grid(runs, ["p"], references, rows=["p", "method"], columns=[])
    assert [row[1][0] + row[2] for row in texts(by_method)] == [
        *("m0.000%", "A5.000%", "m0.000%", "A25.000%")
    ]


def test_a_published_mean_of_fewer_instances_says_so():
    runs = [run(90, instance=name, instance_hash=name) for name in "ab"]
    table = grid(runs, (), read("instance,label,objective\na,A,95"), rows=[], values=["objective"])
    assert texts(table) == [["90.00", "95.00 (1 of 2 instances)"]]


def test_a_recipes_mean_has_no_spread():
    runs = [run(9, instance_hash=name) for name in "ab"]
    references = read("label,seconds,same\nA,95,recipe")
    table = grid(runs, (), references, rows=[], values=["seconds", "seconds:std"])
    assert table.headings == ["m seconds", "m seconds:std", "A (published, same recipe) seconds"]


def test_a_refuted_or_unmatched_figure_gets_a_warning():
    references = read("instance,label,objective\ni,A,80\nj,B,1")
    results = assess([run(100, 90, options={"relax": True})], references)
    assert "1 published row(s) match no instance, such as: B instance=j" in results.warnings[0]
    assert "below the proven bound 90" in results.warnings[1]
    assert results.contradictions == []
    assert results.rows[0].lp_gap == pytest.approx(0.1)


def test_a_refuted_cost_is_marked_and_not_bold():
    table = grid([run(100, 90)], (), read("label,objective\nA,80"), values=["objective"], bold=True)
    assert [(c.text, c.bold) for c in table.rows[0][1]][1] == (
        "80.00 (below a proven bound)",
        False,
    )
    assert "for other data" in table.notes[0]


def test_one_cost_for_two_instances_gets_a_warning():
    results = assess([run(9, instance_hash=name) for name in "ab"], read("label,objective\nA,9"))
    assert results.warnings == ["one published cost (A) is taken for 2 different instances"]


def test_a_file_as_a_spreadsheet_saves_it():
    saved = read("\ufeff\r\n Label ;Objective;\r\n;;\r\nA; 80 ;\r\n")
    assert saved == read("label,objective\nA,80")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("label,objectve\nA,1", "Did you mean 'objective'"),
        ("label,p\nA,1", "it needs `label`, and"),
        ("label,objective\nA,nan", "line 2, column objective: 'nan' is not valid"),
        ("label,objective\nA,1,250", "more cells than the header"),
        ("label;objective\nA;1,5", "written like 1250.5"),
        ("label,gap\nA,20.5", "end it in %"),
        ("label,gap,same\nA,0,yes", "Choose from: instance, recipe"),
        ("label,gap\n,0", "column label: it is blank"),
        ("label,gap\nA,0\nA,0", "lines 2 and 3"),
    ],
)
def test_bad_files(text, words):
    with pytest.raises(InputError, match=r"published\.csv") as error:
        read(text)
    assert words in str(error.value)


def test_the_store_keeps_its_references():
    published = write("c/p.csv", "instance,label,objective\nfacility-location,Ashtab,3600000")
    config = {"instances": [{"files": str(CASE)}], "methods": ["strong"], "references": "p.csv"}
    scnd("run", write("c/c.yaml", config), "--out", "s")
    published.unlink()
    scnd("table", "s", "--name", "costs", "--out", "t.csv")
    assert read_csv("t.csv")[0]["Ashtab (published, same instance) objective"] == "3600000.0"
    assert "no file matches 'p.csv'" in scnd("run", "c/c.yaml", "--out", "s", code=2).stderr
