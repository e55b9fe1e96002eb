"""A study, from its config to its tables, workbook and report, against every design tried."""

import csv
import json
import shutil
import subprocess
from itertools import combinations

import pytest
from openpyxl import load_workbook

import scnd_cli as api
from helpers.running import scnd, solve, write
from helpers.study import NETWORK
from scnd_cli.core.errors import Infeasible
from scnd_cli.core.service import plain_rows
from scnd_cli.reporting.accounting.network import PricedNetwork
from scnd_cli.reporting.accounting.sheets import describe

CASES = [{"name": "base"}, {"name": "<u>growth", "scale": {"demand": 1.5}}]
STUDY = {"changes": [1], "next_best": 1, "sites": [3], "group": "depot"}


def cost_of(depots, **settings):
    force = {label: "open" if label in depots else "closed" for label in "ABC"}
    instance = api.load(NETWORK, {"force": force, **settings})
    try:
        return solve(instance.header() | instance.tables, "strong", gap_tolerance=0).objective
    except Infeasible:
        return None


@pytest.fixture(scope="module")
def costs():
    designs = ["".join(own) for size in (2, 3) for own in combinations("ABC", size)]
    return {design: cost_of(design) for design in designs}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    home = tmp_path_factory.mktemp("study")
    write(home / "n.json", json.dumps(NETWORK))
    config = {"study": STUDY, "instances": [{"files": "n.json", "sweep": CASES}]}
    write(home / "c.json", json.dumps(config))
    done = scnd("run", home / "c.json", "--out", home / "s", "--jobs", "1")
    assert "<b>firm: <u>growth, today" in done.stderr
    assert "0 to run" in scnd("run", home / "c.json", "--out", home / "s", "--dry-run").stdout
    return home / "s"


def table(folder, name):
    with (folder / "tables" / f"{name}.csv").open(encoding="utf-8") as file:
        return {next(iter(row.values())): row for row in csv.DictReader(file)}


def sheet(book, name):
    header, *rows = book[name].values
    return [dict(zip(header, row, strict=False)) for row in rows]


def test_each_design_is_the_cheapest_of_its_kind(folder, costs):
    found = {label: float(row["objective"]) for label, row in table(folder, "designs").items()}
    first, second, *_ = sorted(costs.values())
    assert found == pytest.approx(
        found
        | {"today": costs["AB"], "recommended": first, "2nd best": second}
        | {"at most 1 change": min(costs["AB"], costs["ABC"]), "3 depot sites": costs["ABC"]}
    )


def test_a_restricted_run_claims_no_bound(folder):
    runs = api.results(folder)
    assert runs[runs.method == "restricted"].bound.isna().all()
    assert "infeasible" not in set(runs.status)


def test_one_off_cost_and_payback_stand_apart(folder, costs):
    row = table(folder, "designs")["recommended"]
    assert (row["opens"], row["closes"], float(row["one_off_cost"])) == ("East", "'=1+1", 480)
    yearly = costs["AB"] - (costs["AC"] - 480 / 4)
    assert (float(row["running_saving"]), float(row["payback"])) == pytest.approx(
        (yearly, 480 / yearly)
    )


def test_a_design_that_is_too_small_says_what_it_cannot_serve(folder):
    row = table(folder, "regret")["<u>growth"]
    # Of a weight of 168 there is room for 140, so 14 of the heavy product are left.
    assert (row["today objective"], float(row["today unserved"])) == ("", pytest.approx(14))
    assert float(row["best for <u>growth regret"]) == 0
    best = table(folder, "savings")["<u>growth"]["best for the case objective"]
    assert float(best) == pytest.approx(cost_of("ABC", scale={"demand": 1.5}))


def test_the_workbook_adds_up_and_reads_back(folder, costs):
    book = load_workbook(folder / "study.xlsx")
    summary = {row["item"]: row["value"] for row in sheet(book, "summary")}
    priced = ("sites", "closed sites", "outbound", "transfers")
    total = sum(row["cost"] or 0 for name in priced for row in sheet(book, name))
    assert total + summary["total.other"] == pytest.approx(costs["AC"])
    assert sum(row["cost"] for row in sheet(book, "outbound")) == pytest.approx(
        summary["costs.outbound"]
    )
    to_serve = sum(row["cost_to_serve"] for row in sheet(book, "cost to serve"))
    assert (to_serve, summary["saving"]) == pytest.approx(
        (costs["AC"] - 80 / 4, costs["AB"] - costs["AC"])
    )
    moved = {(row["site_before"], row["site_after"]) for row in sheet(book, "volume moved")}
    assert ("=1+1", "East") in moved
    assert sheet(book, "customer changes")[0]["customer"] == "c22"
    assert all(cell.data_type != "f" for own in book for row in own for cell in row)
    assert book["outbound"].freeze_panes == "B2"
    assert api.verify(NETWORK, folder / "study.xlsx").objective == pytest.approx(costs["AC"])


def test_a_case_is_exported_on_its_own_instance(folder):
    scnd("export", folder, "--case", "<u>growth", "--against", "base", "--out", "g.xlsx")
    summary = {row["item"]: row["value"] for row in sheet(load_workbook("g.xlsx"), "summary")}
    assert summary["objective"] == pytest.approx(cost_of("ABC", scale={"demand": 1.5}))
    assert (summary["setting.scale.demand"], "saving" in summary) == ("1.5", False)
    failed = scnd(
        "export", folder, "--case", "<u>growth", "--design", "today", "--out", "t.png", code=2
    )
    assert "cannot serve the demand" in failed.stderr


def test_the_report_opens_with_the_decision_and_names_stay_text(folder):
    page = (folder / "report.html").read_text("utf-8")
    places = [
        page.index(words) for words in ("Open East.", "<h2>&lt;u&gt;growth</h2>", "Solver details")
    ]
    assert places == sorted(places)
    assert not any(markup in page for markup in ("<u>", "<i>", "<b>", 'src="http'))


@pytest.mark.skipif(not shutil.which("chromium"), reason="no browser")
def test_the_report_prints_without_losing_a_column(folder):
    flags = [
        "--headless",
        "--no-sandbox",
        "--no-pdf-header-footer",
        f"--user-data-dir={folder.parent}/browser",
    ]
    subprocess.run(
        ["chromium", *flags, "--print-to-pdf=r.pdf", (folder / "report.html").as_uri()],
        capture_output=True,
        check=True,
    )
    text = " ".join(subprocess.check_output(["pdftotext", "r.pdf", "-"], text=True).split())
    assert all(words in text for words in ("Open East.", "<u>growth", "Payback", "500"))


@pytest.mark.parametrize(
    ("study", "words"),
    [
        ({"today": ["Nowhere"]}, "no one site 'Nowhere'"),
        ({"recommend": "2 sites"}, "unknown design"),
        ({"group": "dept"}, "Did you mean 'depot'"),
        ({"sites": "5..2"}, "sites"),
    ],
)
def test_bad_studies(study, words):
    write("n.json", json.dumps(NETWORK))
    with pytest.raises(api.InputError, match=words):
        api.run({"study": study, "instances": [{"files": "n.json"}]}, "s")


SMALL = {"customers": 6, "sites": 3}


@pytest.mark.parametrize(
    ("generator", "options", "method"),
    [
        ("pallet-levels", SMALL, "milp"),
        ("amiri", SMALL | {"suppliers": 2}, "m48"),
        ("pallet-concave", {"example": 5}, "technology"),
        ("bass", SMALL | {"suppliers": 2, "periods": 2}, "milp"),
        ("azad", SMALL | {"suppliers": 2}, "milp"),
        ("random-cities", {"cities": 6}, "constructive"),
        ("perl", {}, "savings"),
        ("orman", SMALL, "savings"),
        ("towns", SMALL | {"products": 2, "periods": 2, "scenarios": 2}, "strong"),
    ],
)
def test_every_problems_accounts_add_up_to_the_checkers_cost(generator, options, method):
    instance = api.generate(generator, **options)
    rows = plain_rows(instance, solve(instance.header() | instance.tables, method).solution)
    verdict = instance.problem.verify(instance.network(), rows)
    network = PricedNetwork("n", instance, rows, verdict.costs, verdict.stats)
    summary = describe(rows, network, network, with_costs=True)
    assert summary["total.sites"] + summary["total.flows"] + summary[
        "total.other"
    ] == pytest.approx(verdict.objective)
    if generator != "towns":  # Its unmet demand and closing belong to no site that ships.
        assert (summary["total.other"], summary["total.not_allocated"]) == (0, 0)
    assert 0 < summary["total.cost_to_serve"] <= verdict.objective * (1 + 1e-9)
    assert (summary["saving"], summary["quantity_moved"]) == (0, 0)


def test_a_plan_with_our_costs_is_read_back_without_a_warning(tmp_path):
    network, plan = write(tmp_path / "network.yaml", NETWORK), tmp_path / "plan.xlsx"
    scnd("solve", network, "--out", plan)
    assert "opening_cost" in next(load_workbook(plan)["sites"].values)
    assert "ignored" not in scnd("verify", network, plan).stderr


def test_a_report_without_any_figure(folder):
    shutil.copytree(folder, "copy", ignore=shutil.ignore_patterns("figures"))
    assert scnd("report", "copy", "--most-instances", "0").stdout.strip().endswith("report.html")
