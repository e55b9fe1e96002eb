"""Ordinary inputs that are easily misread: each gives the right cost, or says what is wrong."""

import json
import re
import shutil
from pathlib import Path

import pytest
from openpyxl import load_workbook

import scnd_cli
from helpers.running import scnd, write
from helpers.sheets import errors, optimum, screened
from scnd_cli.reporting.figures.network import save_map

FAULTS = Path(__file__).parents[1] / "faults" / "input"


def copied(name, index=""):
    shutil.copytree(FAULTS / name / "net", "net")
    with Path("net/instance.yaml").open("a") as file:
        file.write(f"\n{index}\n")
    return Path("net")


@pytest.mark.parametrize(
    ("name", "index", "expected"),
    [
        ("distances-rows-are-customers", "", (170, ["1"])),
        ("header-called-no-header", "", (130, ["P"])),
        ("headings-with-units", "", (14_401.82, ["A", "R"])),
        ("latitude-longitude-headings", "", (716.37, ["P"])),
        ("matrix-header-one-short", "", (230, ["Q"])),
        ("missing-pair-read-as-zero", "no_route: blank", (770, ["1"])),
        ("no-route-has-no-spelling", "no_route: blank", (230, ["Q"])),
        ("one-way-null-filled", "no_route: blank", (490, ["P", "Q"])),
        (
            "fixed-cost-heading-dropped",
            "mapping: {sites: {columns: {fixed_cost: Cost}}}",
            (760, ["Q"]),
        ),
        (
            "degrees-in-x-y",
            "mapping: {sites: {columns: {lon: X, lat: Y}}, customers: {columns: {lon: X, lat: Y}}}",
            (1197.95, ["P", "Q"]),
        ),
        (
            "lat-lon-swapped",
            "mapping: {customers: {columns: {lat: lon, lon: lat}}}",
            (3793.05, ["North"]),
        ),
        ("null-island", "mapping: {customers: {unless: {id: c}}}", (10_553.51, ["North"])),
    ],
)
def test_the_right_cost(name, index, expected):
    instance = screened(copied(name, index))
    assert (optimum(instance), instance.warnings) == (expected, ())


@pytest.mark.parametrize(
    ("name", "words"),
    [
        (
            "column-of-another-problem",
            "suppliers.csv: column 'unit_cost' .* left out.*network-design",
        ),
        ("cost-for-whole-demand", "table outbound: .*whole_demand: true"),
        ("degrees-in-x-y", "'P', 'Q' .* look like degrees.*rename x to lon"),
        ("diagonal-not-zero", "diagonal is not 0 for 'A', 'B', 'C'"),
        ("fixed-cost-heading-dropped", "'Cost' is ignored. Did you mean 'fixed_cost'"),
        ("fixed-cost-heading-dropped", "no site has a fixed cost"),
        ("lat-lon-swapped", "customers 'a', 'b', 'c' lie 5,717 km .* lat and lon are swapped"),
        ("longitude-sign", "customers 'DAL': .* sign of lon"),
        ("null-island", "customers 'c': latitude 0 and longitude 0"),
        ("one-way-null-filled", "no distance from 'P' to 'b'"),
        ("sentinel-swamps-gap", "customer 'isle' .* only at 2147483647"),
        ("zeros-for-missing", "distance is 0 from 'A' to 'B'"),
    ],
)
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_warning(name, words):
    with pytest.warns(UserWarning, match=words):
        instance = scnd_cli.load(FAULTS / name / "net")
    assert re.search(words, "\n".join(instance.warnings))


@pytest.mark.parametrize(
    ("name", "pair"),
    [
        ("missing-pair-read-as-zero", "'2' to customer '2'"),
        ("no-route-has-no-spelling", "'P' to customer 'b'"),
    ],
)
def test_a_missing_distance_says_how_to_forbid_the_lane(name, pair):
    [error] = errors(FAULTS / name / "net")
    assert f"distances.csv: there is no distance from site {pair}" in error
    assert "`no route`" in error


def test_costs_for_the_whole_demand():
    instance = screened(
        copied("cost-for-whole-demand", "mapping: {outbound: {whole_demand: true}}")
    )
    assert (optimum(instance)[0], instance.warnings) == (2200, ())


def test_a_map_of_the_others_names_the_place_without_coordinates():
    instance, heard = screened(FAULTS / "one-place-without-coordinates" / "net"), []
    save_map(Path("map.png"), instance, {"sites": [{"site": "LOST"}]}, "", heard.append)
    assert heard == ["map.png leaves out the sites without coordinates: 'LOST'"]


def test_a_sweep_over_mappings_of_what_if():
    shown = scnd("run", FAULTS / "sweep-list-of-scales" / "c.yaml", "--dry-run").stdout
    assert "has 2 runs" in shown
    assert "scale.demand=2" in shown


def test_a_plan_in_quantities():
    plans = FAULTS / "plan-in-quantities"
    short, split = (scnd_cli.verify(plans / "net", plans / f"{n}.xlsx") for n in ("short", "split"))
    assert short.violations == ["the shares of customer 'NYC' sum to 0.1, not 1"]
    assert split.feasible
    assert [row["load"] for row in split.stats["sites"]] == pytest.approx([150, 90])
    closed = scnd_cli.verify(plans / "net", plans / "closed.xlsx")  # Allentown alone is too small.
    assert "site 'R' (Reno) is forced closed" in closed.violations[0]


def test_warnings_reach_the_run_the_workbook_and_the_report():
    net = copied("null-island")
    done = scnd("solve", net, "--method", "milp", "--json", "--out", "plan.xlsx")
    [warning] = json.loads(done.stdout)["warnings"]
    assert done.stderr.count(warning) == 1
    assert ("warning 1 of 1", warning) in (
        row[:2] for row in load_workbook("plan.xlsx")["summary"].values
    )
    write("c.yaml", {"name": "c", "instances": [{"files": "net"}], "methods": ["milp"]})
    assert "latitude 0" in scnd("run", "c.yaml", "--strict", code=2).stderr
    assert not list(Path().glob("results/c/runs/*"))
    scnd("run", "c.yaml", "--strict", "--accept", "'c': latitude 0")
    scnd("report", "results/c")
    assert "latitude 0 and longitude 0" in Path("results/c/report.html").read_text("utf-8")
