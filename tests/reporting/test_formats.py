"""`scnd table`: every format, with names that would be markup in each."""

import csv
import io
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import load_workbook

from helpers.latex import needs_latex, typeset
from helpers.records import AWKWARD, grid, run, store_of
from helpers.running import CASES, scnd
from scnd_cli.reporting.printing.latex import latex
from scnd_cli.reporting.printing.latex_text import escape_latex
from scnd_cli.reporting.workbook import workbook

TABLE = {"name": AWKWARD[0], "values": ["objective", "gap"], "average": True, "bold": True}


@pytest.fixture
def store():
    runs = [
        run(100 + n, 90, instance=name, instance_hash=name, label=label)
        for name in AWKWARD
        for n, label in enumerate(AWKWARD)
    ]
    return store_of("s", runs, tables=[TABLE])


def test_the_terminal_markdown_csv_and_html(store):
    assert all(scnd("table", store).stdout.count(name) >= 2 for name in AWKWARD)
    lines = scnd("table", store, "--format", "markdown").stdout.splitlines()
    assert lines[4].startswith(r"| R\&D\_\#1 \<b\>50% | **100** | **10.00** | 101 |")
    rows = list(csv.reader(io.StringIO(scnd("table", store, "--format", "csv").stdout)))
    assert [row[0] for row in rows] == ["instance", AWKWARD[0], "'=1+1", "Average"]
    assert rows[0][3] == "'=1+1 objective"
    page = scnd("table", store, "--format", "html").stdout
    assert "R&amp;D_#1 &lt;b&gt;50%" in page
    assert "<b>" not in page


def test_a_workbook_has_numbers_and_no_formula(store):
    scnd("table", store, "--out", "t.xlsx")
    (sheet,) = load_workbook("t.xlsx")
    assert [cell.value for cell in sheet["A"]] == ["instance", *AWKWARD, "Average"]
    assert {cell.data_type for row in sheet for cell in row} == {"s", "n"}
    assert (sheet["C2"].value, sheet["C2"].number_format, sheet["C2"].font.b) == (
        0.1,
        "0.000%",
        True,
    )


@given(st.lists(st.text(min_size=1, max_size=40), min_size=1, max_size=3))
def test_any_name_fits_a_workbook(names):
    grids = [grid([run(1, 1, instance=f"={name}")], name=name) for name in names]
    book = load_workbook(io.BytesIO(workbook(grids)))
    assert [sheet["A2"].data_type for sheet in book] == ["s"] * len(names)


@needs_latex
def test_pdflatex_prints_names_as_they_are(store):
    names = ["[1] *x", r"\input{x} ^~$a$", 'a--b |"<>!`', "Balçık İĞşő ±€", "東京\n\x00", "*"]  # noqa: RUF001
    names += ["".join(map(chr, range(first, first + 16))) for first in range(0xA0, 0x250, 16)]
    others = latex([grid([run(1, 1, instance=name, instance_hash=name) for name in names])])
    tables = scnd("table", store, "--format", "latex").stdout + others
    text = typeset(tables)
    for printed in ("R&D", "#1<b>50%", "=1+1", "[1]*x", r"\input{x}", "$a$", "a--b", "[U+6771]"):
        assert printed in text
    assert r"\textbf{100}" in tables


def test_accents_in_latex():
    assert escape_latex("Győrű Ko\u0308ln ą") == r"Gy\H{o}r\H{u} K\"oln {[}U+0105{]}"


def test_a_layout_from_the_command_line(store):
    arguments = "--rows", "method", "--values", "objective:best,won", "--where", "instance='=1+1'"
    assert scnd("table", store, *arguments, "--format", "csv").stdout.splitlines() == [
        "method,objective:best,won,notes",
        f"{AWKWARD[0]},100.0,1,",
        "'=1+1,101.0,0,",
    ]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--values", "secnds"], "Did you mean 'seconds'"),
        (["--values", "gap:mode"], "unknown statistic 'mode'"),
        (["--rows", "stats.x"], "unknown field 'stats.x'"),
        (["--where", "seed=9"], "no run matches"),
        (["--kind", "paired", "--against", "x"], "unknown method 'x'"),
        (["--against", "x"], "Set kind to paired"),
        (["--name", "x"], "unknown table 'x'"),
        (["--format", "tex"], "Did you mean 'latex'"),
    ],
)
def test_bad_requests(store, arguments, words):
    assert words in scnd("table", store, *arguments, code=2).stderr


@pytest.mark.parametrize("command", [["table"], ["report"], ["compare", "empty"]])
def test_an_empty_folder(command):
    Path("empty").mkdir()
    assert "empty: it holds no stored runs" in scnd(*command, "empty", code=2).stderr
    assert not any(Path("empty").iterdir())


def test_damaged_and_missing_runs_are_named_and_counted():
    folder = store_of("s", [run(100, 90, seed=seed) for seed in (1, 2, 3)])
    (folder / "runs" / "k0.json").write_text('{"format_version": 1, "ke')
    (folder / "runs" / "k1.json").unlink()
    done = scnd("table", folder, "--values", "gap")
    assert "k0.json is damaged" in done.stderr
    assert "10.000% (1 of 3 runs; 1 damaged, 1 missing)" in done.stdout
    assert (folder / "runs" / "k0.json").exists()


def test_a_store_of_format_1():
    done = scnd(
        "table",
        CASES.parent / "experiment" / "storage" / "format-1",
        "--values",
        "objective,lp_gap",
    )
    assert "3,521,313.76" in done.stdout


def test_a_run_with_half_a_surrogate_pair_is_not_damaged():
    folder = store_of(
        "s", [run(100, 90, message="\ud800", solution={"sites": [{"site": "\udc80"}]})]
    )
    assert "10.000%" in scnd("table", folder).stdout
