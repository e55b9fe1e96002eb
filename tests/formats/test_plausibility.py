"""Data warnings: other inputs of each kind raise one, and sound data raises none."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from helpers.running import CASES, scnd, write
from helpers.sheets import folder, screened
from scnd_cli.core.errors import ignore
from scnd_cli.core.registry import generator_names, problem_names
from scnd_cli.experiment.planning.sources import GeneratorSource
from scnd_cli.formats.plausibility.checks import DataWarnings

EXAMPLES = Path(__file__).parents[2] / "instances"
US = [(40.7, -74.0), (34.05, -118.24), (41.88, -87.63), (29.76, -95.37), (47.6, -122.3)]
GERMANY = [(52.52, 13.4), (48.14, 11.58), (50.94, 6.96), (53.55, 9.99), (51.05, 13.74)]
SITES = "id,fixed_cost\n{0},9\n{1},9\n"


def placed(points, axes="lat,lon"):
    """The first two are the sites."""
    lines = [f"p{n},{a},{b},9\n" for n, (a, b) in enumerate(points)]
    sites, customers = "".join(lines[:2]), "".join(lines[2:])
    return {
        "sites": f"id,{axes},fixed_cost\n{sites}",
        "customers": f"id,{axes},demand\n{customers}",
    }


def listed(distances, sites="PQ", customers="abc"):
    demand = "".join(f"{label},1\n" for label in customers)
    return {
        "sites": SITES.format(*sites),
        "customers": f"id,demand\n{demand}",
        "distances": distances,
    }


@pytest.mark.parametrize(
    ("files", "words"),
    [
        (placed([*GERMANY, (8.68, 50.11)]), "'p5': 5,678 km"),
        (placed([(9.18, 48.78), *GERMANY]), "sites 'p0'"),
        (placed([*GERMANY, (-50.11, 8.68)]), "sign of lat"),
        (
            placed([*US[:2], *((lat, -lon) for lat, lon in US[2:])]),
            "from all sites, but near them if the sign of lon",
        ),
        (placed([(lon, lat) for lat, lon in [US[0], US[2], (42.4, -71.1)]]), "near a pole"),
        (placed([(0, 0), *US]), "sites 'p0': latitude 0"),
        (placed([(lon, lat) for lat, lon in US], "x,y"), "rename x to lon"),
        (placed(GERMANY, "x,y"), "look like degrees"),
        (listed(",a,b,c\nP,0,0,0\nQ,0,0,0\n"), "distance is 0 from 'P' to 'a'"),
        (listed(",a,b,c\nP,0,0,7\nQ,90,20,50\n"), "distance is 0 from 'P' to 'a', 'P' to 'b'"),
        (listed(",a,b,c\nP,40,0,7\nQ,90,0,50\n"), "distance is 0 from 'P' to 'b', 'Q' to 'b'"),
        (placed(US[:3]) | {"distances": ",p2\np0,0\np1,50\n"}, "distance is 0 from 'p0' to 'p2'"),
        (listed(",1,2,3\n1,2,50,70\n2,50,3,60\n", "12", "123"), "diagonal is not 0 for '1', '2'"),
        (listed(",1,2,3\n1,,40,15\n2,90,,18\n", "12", "123"), "no distance to themselves"),
        (
            listed(",a,b,c\nP,4,99999,9\nQ,8,no route,2\n"),
            "customer 'b' can be reached only at 99999",
        ),
        (
            listed(",P,Q\na,4,8\nb,1e9,1e9\nc,9,2\n"),
            "customer 'b' can be reached only at 1000000000",
        ),
    ],
)
def test_implausible_data(files, words):
    [warning] = screened(folder(**files)).warnings
    assert words in warning


@pytest.mark.parametrize(
    "files",
    [
        placed([*US, (21.3, -157.86), (61.2, -149.9), (51.5, -0.13)]),
        placed([*GERMANY, *US, (35.68, 139.69), (-33.87, 151.2), (-23.55, -46.63)]),
        placed([(10, 20), (12, 25), (15, 22)], "x,y"),
        placed([(3.25, 71.5), (55.75, 8.25), (40.15, 33.35)], "x,y"),
        listed(",a,b,c\nP,0,5,9\nQ,8,3,0\n"),
        listed(",a,b,c\nP,0,0,9\nQ,8,8,3\n"),
        listed(",1,2,3\n1,12,40,15\n2,30,7,18\n", "12", "123"),
        listed(",1,2,3\n1,,40,15\n2,40,,18\n", "12", "123"),
        listed(",a,b,c\nP,4,99999,9\nQ,8,3,2\n"),
    ],
)
def test_sound_data(files):
    assert screened(folder(**files)).warnings == ()


def test_costs_that_rise_with_demand_look_like_those_of_whole_customers():
    demand = np.arange(1, 13) ** 2 / 10
    files = {
        "customers": "id,demand\n" + "".join(f"c{n},{own}\n" for n, own in enumerate(demand)),
        "sites": "id,fixed_cost\nW,5000",
        "outbound": ",W\n" + "".join(f"c{n},{own * (3 + n % 2)}\n" for n, own in enumerate(demand)),
    }
    [warning] = screened(folder(**files)).warnings
    assert "whole_demand" in warning


def test_an_ignored_cost_in_json():
    places = {"customers": [{"id": "a", "demand": 1}], "sites": [{"id": "a", "closing_cost": 5}]}
    [warning] = screened(write("x.json", {"problem": "facility-location", **places})).warnings
    assert warning.endswith("These have closing_cost: network-design")


def test_a_stand_in_that_only_the_solution_shows_fails_strict():
    files = listed(",a,b,c\nP,4,99999,9\nQ,8,3,2\n") | {
        "sites": "id,fixed_cost,capacity\nP,9,\nQ,9,0.5\n"
    }
    done = scnd("solve", folder(**files), "--method", "milp", "--strict", code=2)
    assert "error: the solution goes from 'P to b' at 99999" in done.stderr


@pytest.mark.parametrize("name", [g for p in problem_names() for g in generator_names(p)])
def test_no_generator_raises_one(name):
    instance = GeneratorSource(name, {}).load()
    assert DataWarnings(ignore).checked(replace(instance, warnings=())).warnings == ()


def test_no_example_raises_one():
    paths = [*EXAMPLES.glob("*.yaml"), *EXAMPLES.glob("*/instance.yaml")]
    paths.append(EXAMPLES / "spreadsheet" / "network.xlsx")
    paths += [path for path in CASES.glob("*.json") if ".solution" not in path.name]
    assert {path.name: found for path in paths if (found := screened(path).warnings)} == {}


def test_a_benchmark_file_is_not_checked():
    path = write("free.txt", "2 1\n9 0\n9 0\n3\n5 6\n")
    assert screened(path).warnings is None
    assert "no site has a fixed cost" in DataWarnings(ignore).checked(screened(path)).warnings[0]


@pytest.mark.parametrize(
    ("other", "warned"), [("EAST", True), ("east.", True), ("ea st", True), ("west", False)]
)
def test_two_spellings_of_a_group(other, warned):
    customers = f"id,x,y,group\na,1,0,east\nb,4,0,{other}\n"
    files = {"customers": customers, "sites": "id,x,y,fixed_cost\nW,0,0,9", "demand": "demand\n5"}
    warnings = screened(folder(problem="network-design", **files)).warnings
    assert any(f"'east' and {other!r} are different groups" in one for one in warnings) == warned
