"""A problem whose tables have other names gets maps, workbooks, what-if and `verify` by its roles.

The instance lies on a parallel but for one shop, and can be priced by hand. The mill supplies only
West. East is worth its rent of 10 when a season's expected orders there exceed 3.33 tonnes, as it
saves 3 on each: in winter they are 20, and in autumn 2.
"""

import json
from dataclasses import replace
from pathlib import Path

import pytest
from openpyxl import load_workbook

import scnd_cli
from helpers import seasonal
from helpers.running import read_csv, scnd, write
from helpers.sheets import tables_workbook
from scnd_cli import Dimension, Flows, InputError, Places
from scnd_cli.reporting.annotated import annotated
from scnd_cli.reporting.figures.maps.content import Content
from scnd_cli.reporting.figures.maps.layout import Layout
from scnd_cli.reporting.figures.network import network_map

PLUGIN = ("--plugin", seasonal.__file__)
ORDERS = {("S1", "winter"): 4, ("S1", "autumn"): 4, ("S2", "winter"): 8, ("S2", "autumn"): 0.8}
NETWORK = {
    "problem": "seasonal",
    "mills": [{"id": "M", "name": "Mill", "lat": 50, "lon": 0}],
    "hubs": [
        {"id": "W", "name": "West", "lat": 50, "lon": 2, "rent": 10, "siding": 1},
        {"id": "E", "name": "East", "lat": 50, "lon": 8, "rent": 10},
        {"id": "N", "name": "North", "lat": 54, "lon": 6, "rent": 99},
    ],
    "shops": [{"id": "S1", "lat": 53, "lon": 2}, {"id": "S2", "name": "Deli", "lat": 50, "lon": 9}],
    "goods": [{"id": "F", "name": "Flour"}, {"id": "O", "name": "Oats"}],
    "seasons": [{"id": "winter"}, {"id": "autumn"}],  # Not in the order of the alphabet.
    "forecasts": [{"id": "low", "probability": 0.75}, {"id": "high", "probability": 0.25}],
    "orders": [
        {"shop": shop, "good": good, "season": season, "forecast": forecast, "demand": k * tonnes}
        for (shop, season), tonnes in ORDERS.items()
        for good in "FO"
        for forecast, k in (("low", 1), ("high", 2))
    ],
}
TO_S1, TRAINS = 20 * 3, 42 * 0.2
OPTIMUM = 30 + TRAINS + TO_S1 + 20 * (3 + 1) + 2 * 7
WEST_ALONE = 20 + TRAINS + TO_S1 + 22 * 7


@pytest.fixture(scope="module")
def instance():
    return scnd_cli.load(NETWORK, plugins=[seasonal.__file__])


@pytest.fixture(scope="module")
def solved(instance):
    run = scnd_cli.solve(instance, "arcs", plugins=[seasonal.__file__])
    assert run.objective == pytest.approx(OPTIMUM)
    return run


def verify(solution, *more, code=0):
    return scnd("verify", write("i.json", NETWORK), solution, *PLUGIN, *more, code=code)


def test_the_map_has_a_panel_per_period_with_the_expected_flow_of_each_lane(instance, solved):
    figure = network_map(instance, solved.solution, "")
    assert [axes.get_title() for axes in figure.axes] == ["season winter", "season autumn"]
    winter, autumn = (
        {
            start[1] + end[1]: flow
            for own in now.lanes.values()
            for (start, end), flow in own.items()
        }
        for now in Content(instance, solved.solution, None).snapshots
    )
    assert winter == pytest.approx({"MW": 30, "WE": 20, "WS1": 10, "ES2": 20})
    assert autumn == pytest.approx({"MW": 12, "WS1": 10, "WS2": 2})
    bold = [{t.get_text() for t in axes.texts if t.get_weight() == "bold"} for axes in figure.axes]
    assert bold == [{"Mill", "West", "East"}, {"Mill", "West"}]
    key = [text.get_text().rstrip(" 0123456789") for text in figure.legends[0].get_texts()]
    assert list(dict.fromkeys(key)) == [
        *("open hub", "unused hub", "mill", "hub load", "shop", "trains", "shuttles", "vans")
    ]


def test_without_coordinates_a_site_stands_left_of_those_that_it_supplies(instance, solved):
    bare = instance.with_tables(mills=[{"id": "M"}], shops=[{"id": "S1"}, {"id": "S2"}])
    points = Layout.of(bare, solved.solution).points
    mill, west, east, shop = (
        points["mill"]["M"],
        *map(points["hub"].get, "WE"),
        points["shop"]["S1"],
    )
    assert mill[0] < west[0] < east[0] < shop[0]


def test_geojson(solved):
    verify(write("run.json", solved.plain()), "--out", "map.geojson")
    features = json.loads(Path("map.geojson").read_text())["features"]
    places = {one["properties"].get("id"): one["properties"] for one in features}
    assert [places[one]["kind"] for one in ("M", "W", "S2")] == ["mill", "hub", "shop"]
    assert dict(zip(places["W"]["season"], places["W"]["load"], strict=True)) == pytest.approx(
        {"winter": 30, "autumn": 12}
    )
    assert (places["E"]["season"], places["N"]["open"]) == (["winter"], False)
    assert places["S2"]["demand"] == pytest.approx(22)
    shuttles = [one for one in features if one["properties"]["kind"] == "shuttles"]
    assert [one["geometry"]["coordinates"] for one in shuttles] == [[[2, 50], [8, 50]]] * 4


def test_the_workbook_has_names_beside_the_ids_and_reads_back():
    scnd("solve", write("i.json", NETWORK), "--method", "arcs", "--out", "plan.xlsx", *PLUGIN)
    book = load_workbook("plan.xlsx")
    header, *rented = book["rented"].values
    assert header == ("hub", "name", "season", "load")
    assert ("W", "West", "autumn", pytest.approx(12)) in rented
    assert [row[:9] for row in book["shuttles"].values][:2] == [
        ("from", "from_name", "to", "to_name", "good", "good_name", "season", "forecast", "tonnes"),
        ("W", "West", "E", "East", "F", "Flour", "winter", "high", pytest.approx(16)),
    ]
    done = verify("plan.xlsx", "--json")
    assert json.loads(done.stdout)["objective"] == pytest.approx(OPTIMUM)
    assert "filled" not in done.stdout
    assert not done.stderr


def test_a_share_is_of_the_demand_in_the_dimensions_of_its_row(instance):
    columns = (*seasonal.texts("hub", "shop", "season"), scnd_cli.NumberColumn("part"))
    problem = replace(
        instance.problem,
        solution_tables=(*instance.problem.solution_tables, scnd_cli.TableSchema("by", columns)),
        roles=replace(seasonal.ROLES, flows=(Flows("by", "hub", "shop", share="part"),)),
    )
    solution = {"by": [{"hub": "E", "shop": "S2", "season": "winter", "part": 0.5}]}
    assert annotated(replace(instance, problem=problem), solution, {})["by"][0]["quantity"] == 10


def test_verify_finds_the_flows_of_a_design_alone(solved):
    west = {"rented": [{"hub": "W", "season": season} for season in ("winter", "autumn")]}
    Path("west.xlsx").write_bytes(tables_workbook(west))
    said = " ".join(verify("west.xlsx", "--out", "priced.json").stdout.split())
    assert "the flows from mills, the flows between hubs and the flows to shops: the cheap" in said
    assert json.loads(Path("priced.json").read_text())["objective"] == pytest.approx(WEST_ALONE)
    assert "--best-flows" in verify(write("west.json", west), code=1).stderr
    vans = write("vans.json", {"vans": solved.solution["vans"]})
    assert (
        "Add a table rented, with their IDs under hub"
        in verify(vans, "--best-flows", code=2).stderr
    )


def test_what_if():
    cases = [
        {"name": "base"},
        {"name": "double", "scale": {"demand": 2}},
        {"name": "no East", "force": {"East": "closed"}},
    ]
    config = {
        "plugins": [seasonal.__file__],
        "instances": [{"files": str(write("i.json", NETWORK)), "sweep": cases}],
        "methods": [{"name": "arcs"}],
    }
    scnd("run", write("grid.yaml", config), "--out", "store")
    base, double, closed = read_csv("store/tables/what-if.csv")
    assert (base["open sites"], closed["closes"]) == ("2", "East (season winter)")
    assert float(closed["objective"]) == pytest.approx(WEST_ALONE)
    assert double["alters"] == "East: season winter to season autumn+winter"
    assert "East (season winter)" in scnd("table", "store", *PLUGIN).stdout
    assert "its --plugin" in scnd("table", "store").stdout
    with pytest.raises(InputError, match=r"there is no hub 'Eats'.*Did you mean 'East'"):
        scnd_cli.load(NETWORK, {"force.Eats": "open"}, plugins=[seasonal.__file__])


@pytest.mark.parametrize(("corner", "origin"), [("hub \\ shop", "W"), ("Shops / Hubs", "S1")])
def test_the_corner_of_a_matrix_tells_its_direction_by_the_declared_flows(instance, corner, origin):
    scnd_cli.save(instance, "network.xlsx")
    book = load_workbook("network.xlsx")
    sheet = book.create_sheet("roads")
    sheet.append([corner, "S1"])
    sheet.append(["W", 7])
    book.save("network.xlsx")
    roads = scnd_cli.load("network.xlsx", plugins=[seasonal.__file__]).tables["roads"]
    assert [row["from"] for row in roads.rows()] == [origin]


def test_the_size_limit_counts_the_declared_places(monkeypatch):
    monkeypatch.setenv("SCND_MAX_PAIRS", "5")
    with pytest.raises(InputError, match=r"3 hubs, 2 shops, 2 seasons, .* forecasts make 48"):
        scnd_cli.load(NETWORK, plugins=[seasonal.__file__])


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"places": (Places("hub", "hub", "site"),), "flows": ()}, "Did you mean 'hubs'"),
        ({"places": (Places("hubs", "hub", "depot"),)}, "unknown echelon 'depot'"),
        ({"places": (Places("hubs", "hub", "site"),) * 2}, "a noun of its own"),
        ({"places": (Places("hubs", "site", "site", "rented"),), "flows": ()}, "rented: 'site'"),
        ({"flows": (Flows("vans", "hub", "shops"),)}, "Did you mean 'shop'"),
        ({"flows": (Flows("shuttles", "hub", "hub"),)}, "column of shuttles: 'hub'"),
        ({"flows": (Flows("vans", "hub", "shop", quantity="tons"),)}, "Did you mean 'tonnes'"),
        ({"dimensions": (Dimension("good", "goods", "mass"),)}, "column of goods: 'mass'"),
    ],
)
def test_a_role_that_names_nothing_is_refused(change, words):
    with pytest.raises(ValueError, match=words):
        replace(seasonal.PROBLEM, roles=replace(seasonal.ROLES, **change))
