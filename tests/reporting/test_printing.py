"""Tables as people read them: words, digits, marks, and LaTeX that fits its page."""

import random

import pytest

from helpers.latex import needs_latex, typeset
from helpers.records import grid, run
from scnd_cli.reporting.csv_files import table_csv
from scnd_cli.reporting.printing.digits import fitting_decimals
from scnd_cli.reporting.printing.latex import latex, tabular
from scnd_cli.reporting.printing.markdown import markdown
from scnd_cli.reporting.printing.marks import Marks
from scnd_cli.reporting.values import at_most, share
from scnd_cli.reporting.workbook import worded_sheet

RUNS = [
    run(1234567.891, 1e6, seconds=30.02, stopped_by="time_limit", factors={"stack_levels": False}),
    run(status="no_solution", seconds=2, label="n", factors={"stack_levels": False}),
]
LAYOUT = {"columns": ["method", "stack_levels"], "values": ["objective", "seconds"]}


def test_without_settings_headings_are_words_and_remarks_are_marks():
    assert markdown(grid(RUNS, **LAYOUT)).splitlines() == [
        "# Cost and time, by instance, method and stack levels.",
        "",
        "| Instance | m, Stack levels: no, Cost | m, Stack levels: no, Time (s) "
        "| n, Stack levels: no, Cost | n, Stack levels: no, Time (s) |",
        "|:--|--:|--:|--:|--:|",
        "| i | 1,234,568 | 30.0<sup>a</sup> | \N{EN DASH}<sup>b</sup> | 2.0 |",
        "",
        "<sup>a</sup> Stopped at the time limit.",
        "",
        "<sup>b</sup> No solution.",
    ]


def test_settings_change_the_print_and_not_the_csv():
    settings = {
        "caption": ["Costs in $ at", {"math": r"\alpha = 1"}],
        "label": "tab:x",
        "headings": {"objective": {"math": "z"}},
        "names": {"m": "Ours_1", "stack_levels=false": "flat"},
        "digits": {"objective": 1},
        "scale": {"objective": 1000},
        "units": {"seconds": "CPU s"},
        "order": {"method": ["n"]},
    }
    table = grid(RUNS, **LAYOUT, **settings)
    assert table_csv(table) == table_csv(grid(RUNS, **LAYOUT))
    code = latex([table])
    for part in (r"\caption{Costs in {\$} at $\alpha = 1$}\label{tab:x}", "1,234.6", "(thousands)"):
        assert part in code.replace(r"\$", r"{\$}")
    assert code.index("{c}{n}") < code.index(r"{c}{Ours\_1}") < code.index("flat")


@pytest.mark.parametrize(
    ("numbers", "kind", "decimals"),
    [
        ([54793, 39104], "", 0),
        ([424.9, 1082.25], "", 2),
        ([0.000123, 0.0002], "", 6),
        ([0.004, 0.0], "percent", 3),
        ([0.004, 12.0], "percent", 2),
        ([120.5, 3600], "time", 0),
        ([0.02, 60], "time", 2),
    ],
)
def test_digits_suit_the_values(numbers, kind, decimals):
    assert fitting_decimals(numbers, percent=kind == "percent", time=kind == "time") == decimals


def test_cells_that_tie_in_print_are_bold_alike():
    table = grid([run(100.2), run(100.4, label="n")], values=["objective"], bold=True, digits=0)
    assert "| **100** | **100** |" in markdown(table)


def drawn_table(rng, number):
    def text(most):
        return "".join(rng.choices("WMm il_%&0 9ü東-=", k=rng.randint(1, most))).strip() or "x"

    instances = [text(rng.choice([8, 30, 150])) + str(n) for n in range(rng.choice([1, 4, 70]))]
    labels = [text(rng.choice([4, 40])) + str(n) for n in range(rng.choice([1, 3, 9]))]
    size = 10.0 ** rng.randint(0, 12)
    runs = [
        run(
            cost := size * rng.uniform(1, 9),
            cost / 2,
            instance=name,
            instance_hash=name,
            label=label,
            seconds=rng.uniform(0, 99),
            stopped_by=rng.choice([None, "time_limit"]),
            message=text(60),
        )
        for name in instances
        for label in labels
    ]
    values = rng.sample(
        ["objective", "bound", "gap", "seconds", "status", "message"], rng.randint(1, 5)
    )
    return grid(
        runs,
        name=f"t{number}",
        values=values,
        bold=True,
        average=True,
        footer=["won"],
        caption=text(200),
    )


@needs_latex
def test_any_table_fits_an_article():
    rng = random.Random(1)
    tables = [drawn_table(rng, number) for number in range(14)]
    text = typeset(latex(tables))
    assert "Table14:" in text
    assert "Table15:" not in text  # A continued table keeps its number.
    assert "(Continued.)" in text
    assert "resizebox" not in latex(tables)


@needs_latex
def test_a_bare_tabular_a_long_table_and_a_turned_one():
    bare = tabular([grid(RUNS, **LAYOUT)])
    assert bare.startswith(r"\begin{tabular}")
    long = [run(n, instance=f"i{n}", instance_hash=str(n)) for n in range(99)]
    tables = [
        grid(long, values=["objective"], latex="longtable"),
        grid(RUNS, latex="sidewaystable"),
    ]
    text = typeset(latex(tables) + bare, "booktabs,longtable,rotating")
    assert "i98" in text
    assert "Stoppedatthetimelimit." in text


def cases(**spec):
    """Costs of 10,000 and more, with a gap that rises by 2 percentage points for each site."""
    runs = [
        run(
            cost,
            cost * (1 - 0.02 * sites),
            label=label,
            instance_hash=str(factors),
            factors=factors,
        )
        for sites in (1, 2, 3)
        for fleet in ("own", "hired")
        for label, cost in (("a", 10_000 * sites), ("b", 10_000 * sites + 2500))
        if (factors := {"open_sites": sites, "fleet_type": fleet})
    ]
    return grid(runs, ["open_sites", "fleet_type"], **spec)


def test_a_regressions_terms_are_words_and_its_estimates_are_in_the_unit_that_it_names():
    table = cases(kind="regression", values=["gap"], where={"method": "a"})
    assert "| a | Gap (%) | Open sites | 2 |" in markdown(table)
    assert "| Fleet type: hired |" in markdown(table)
    assert "a,gap,open_sites,0.0" in table_csv(table)


@pytest.mark.parametrize(
    ("spec", "cells"),
    [
        ({"kind": "paired"}, "| Cost (thousands) | a | b | 6 | 6 | 0 | 0 | -2.5 |"),
        ({"kind": "regression"}, "| Cost (thousands) | Open sites | 10"),
        ({"kind": "what-if"}, "| 20 | +10.00 | +100.000% |"),
        ({"rows": ["objective"], "columns": [], "where": {"method": "b"}}, "| 12.5 | 12.50 |"),
    ],
)
def test_a_scale_holds_for_every_number_in_that_unit(spec, cells):
    assert cells in markdown(cases(values=["objective"], scale={"objective": 1000}, **spec))


def test_a_workbook_for_people_has_its_numbers_in_the_unit_of_their_heading():
    settings = {"scale": {"objective": 1000}, "digits": {"gap": 1}, "rows": ["open_sites"]}
    header, row, *_ = worded_sheet(cases(values=["objective", "gap"], **settings)).rows
    assert header[1:3] == ["a, Cost (thousands)", "a, Gap (%)"]
    assert [cell.value for cell in row[1:3]] == pytest.approx([10, 2])


def test_a_share_never_passes_for_all_or_nothing_and_a_limit_is_rounded_up():
    shares = [share(fraction, 0) for fraction in (0, 0.0004, 0.5, 0.996, 1 - 1e-9)]
    assert shares == ["0%", "0.04%", "50%", "99.6%", "100%"]
    assert [at_most(gap) for gap in (0.01241, 0.012, 0.0001, 1)] == [
        "1.3%",
        "1.2%",
        "0.01%",
        "100%",
    ]


def test_remarks_that_read_the_same_share_a_footnote():
    marks = Marks()
    assert [marks.of(remark) for remark in ("no solution", "", "no_solution")] == ["a", "", "a"]
    assert marks.notes() == {"a": "No solution."}
