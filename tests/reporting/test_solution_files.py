"""What `solve --out` writes is the checked network, and `verify` reads it back."""

import json
from pathlib import Path

import pytest
from openpyxl import load_workbook

from helpers.records import run
from helpers.running import CASE, OPTIMA, case, scnd, write
from helpers.sheets import tables_workbook
from scnd_cli.core.errors import InputError
from scnd_cli.core.parsing import parse_instance
from scnd_cli.experiment.running.pricing import price
from scnd_cli.reporting.solution_files import SolutionFile, read_solution

PACIFIC = {
    "problem": "facility-location",
    "customers": [
        {"id": "007", "name": "=1+1", "lat": -10, "lon": 190, "demand": 8},
        {"id": " a, b", "lat": -20, "lon": 171, "demand": 2},
    ],
    "sites": [{"id": "7", "name": "Suva", "lat": -20, "lon": 170}, {"id": "X", "lat": 0, "lon": 0}],
}
SERVED = {
    "sites": [{"site": "7"}],
    "outbound": [{"site": "7", "customer": row["id"]} for row in PACIFIC["customers"]],
}


def written(document, solution, name, warnings=None):
    instance = parse_instance(document)
    verdict = instance.problem.verify(instance.network(), solution)
    solved = run(verdict.objective, solution=solution, costs=verdict.costs, stats=verdict.stats)
    SolutionFile(Path(name), instance, ([] if warnings is None else warnings).append).write_run(
        solved
    )
    return instance


def features(name, kind):
    found = json.loads(Path(name).read_text("utf-8"))["features"]
    return [one for one in found if one["properties"]["kind"] == kind]


@pytest.mark.parametrize("name", OPTIMA)
def test_a_workbook_reads_back_without_a_warning_at_the_same_cost(name):
    instance, warnings = written(case(name), case(f"{name}.solution"), "plan.xlsx"), []
    solution = read_solution(Path("plan.xlsx"), instance, warnings.append)
    priced = price(instance, solution, fill=True, warn=warnings.append)
    assert (priced.status, priced.filled, warnings) == ("feasible", [], [])
    assert priced.verdict.objective == pytest.approx(OPTIMA[name], rel=1e-6)
    for again in map(Path, ("again.json", "again.xlsx")):
        SolutionFile(again, instance).write_priced(priced)
        assert price(instance, read_solution(again, instance)).verdict == priced.verdict


@pytest.mark.parametrize("name", [name for name in OPTIMA if "x" in case(name)["customers"][0]])
def test_a_map_has_every_place_and_flow(name):
    document, solution, warnings = case(name), case(f"{name}.solution"), []
    written(document, solution, "map.geojson", warnings)
    assert "will take for degrees" in warnings[0]
    sites = [one["properties"] for one in features("map.geojson", "site")]
    assert len(sites) == len(document["sites"])
    assert {one["id"] for one in sites if one["open"]} == {r["site"] for r in solution["sites"]}
    for table, kind in (("outbound", "outbound"), ("inbound", "inbound"), ("routes", "route")):
        lines = features("map.geojson", kind)
        assert len(lines) == len(solution.get(table, []))
        assert all(len(line["geometry"]["coordinates"]) > 1 for line in lines)
    if flows := features("map.geojson", "outbound"):
        demand = sum(one["properties"]["demand"] for one in features("map.geojson", "customer"))
        weights = {row["id"]: row.get("weight", 1) for row in document.get("products", [])}
        chances = {row["id"]: row["probability"] for row in document.get("scenarios", [])}
        delivered = sum(
            row["quantity"]
            * weights.get(row.get("product"), 1)
            * chances.get(row.get("scenario"), 1)
            for row in (one["properties"] for one in flows)
        )
        if "unmet_cost" in json.dumps(document):
            assert 0 < delivered <= demand * (1 + 1e-9)
        else:
            assert delivered == pytest.approx(demand)


def test_ids_and_names_stay_text():
    instance = written(PACIFIC, SERVED, "plan.xlsx")
    sheet = load_workbook("plan.xlsx")["outbound"]
    assert [row[:5] for row in sheet.values][:2] == [
        ("site", "site_name", "customer", "customer_name", "quantity"),
        ("7", "Suva", "007", "=1+1", 8),
    ]
    assert sheet["D2"].data_type == "s"
    assert price(instance, read_solution(Path("plan.xlsx"), instance)).solution == SERVED


def test_longitude_comes_first_and_a_line_is_cut_at_the_antimeridian():
    written(PACIFIC, SERVED, "map.geojson")
    assert features("map.geojson", "customer")[0]["geometry"]["coordinates"] == [-170, -10]
    far, near = (one["geometry"]["coordinates"] for one in features("map.geojson", "outbound"))
    assert far == [[[170, -20], [180, -15]], [[-180, -15], [-170, -10]]]
    assert near == [[170, -20], [171, -20]]


def test_places_without_coordinates():
    lanes = {"outbound": [row | {"cost": 1} for row in SERVED["outbound"]]}
    document, warnings = PACIFIC | lanes | {"sites": [{"id": "7"}]}, []
    written(document, SERVED, "map.geojson", warnings)
    assert "site '7', have no lat and lon" in warnings[0]
    assert features("map.geojson", "outbound")[0]["geometry"] is None
    document["customers"] = [{"id": row["id"], "demand": 1} for row in document["customers"]]
    done = scnd("solve", write("i.json", document), "--out", "none.geojson", code=2)
    assert "GeoJSON needs coordinates" in done.stderr
    assert not done.stdout
    assert not Path("none.geojson").exists()


def test_a_run_without_a_solution_replaces_an_older_plan():
    instance = written(PACIFIC, SERVED, "plan.xlsx")
    SolutionFile(Path("plan.xlsx"), instance).write_run(run(status="infeasible", message="5 short"))
    assert ("message", "5 short") in load_workbook("plan.xlsx")["summary"].values
    with pytest.raises(InputError, match="it has no table"):
        read_solution(Path("plan.xlsx"), instance)


def test_verify_fills_in_a_workbook_but_not_json_and_spares_its_inputs():
    sites = {"sites": case("facility-location.solution")["sites"]}
    Path("today.xlsx").write_bytes(tables_workbook(sites))
    printed = json.loads(scnd("verify", CASE, "today.xlsx", "--json").stdout)
    assert printed["filled"] == ["outbound"]
    assert printed["objective"] == pytest.approx(OPTIMA["facility-location"])
    assert "--best-flows" in scnd("verify", CASE, write("today.json", sites), code=1).stderr
    assert "input file" in scnd("verify", CASE, "today.xlsx", "--out", "today.xlsx", code=2).stderr
