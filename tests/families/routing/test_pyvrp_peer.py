"""The plug-in that races PyVRP."""

import runpy
from itertools import permutations
from pathlib import Path

import pytest

from helpers.running import case, read_csv, scnd, solve, write
from scnd_cli import generate, load

PEER = Path(__file__).parents[3] / "configs/benchmarks/peers/pyvrp_routes.py"


def test_pyvrp_finds_the_optimum_from_our_depots_unless_their_capacity_binds(tmp_path):
    pytest.importorskip("pyvrp")
    recipe = {"generator": "schneider", "options": {"customers": 8, "sites": 3}}
    config = {
        "name": "race",
        "plugins": [str(PEER)],
        "instances": [recipe | {"sweep": {"sites_needed": [0.5, 2]}}],
        "methods": [{"name": "pyvrp", "time_limit": 0.5}],
    }
    scnd("run", write(tmp_path / "race.yaml", config), "--out", tmp_path / "out", "--jobs", 1)
    runs = {run["sites_needed"]: run for run in read_csv(tmp_path / "out/runs.csv")}
    instance = generate("schneider", sites_needed=0.5, **recipe["options"])
    ours = solve(instance.header() | dict(instance.tables), "best", time_limit=60)
    assert ours.proven
    assert float(runs["0.5"]["objective"]) == ours.objective
    assert not runs["0.5"]["bound"]
    assert runs["2"]["status"] == "not_applicable"


def test_the_instance_that_best_is_given_has_the_same_optimum():
    """With plants, minimum stocks, forced sites and distances that differ by direction."""
    pytest.importorskip("pyvrp")
    document = case("location-routing-mixed-fleet")
    document["vehicles"] = [{"id": "van", "capacity": 60, "fixed_cost": 9, "distance_rate": 2}]
    forces = ["closed", None, "open"]
    document["sites"] = [
        site | {"capacity": None, "min_stock": 5, "holding_cost": 2, "force": force}
        for site, force in zip(document["sites"], forces, strict=True)
    ]
    ids = [row["id"] for table in ("customers", "sites", "suppliers") for row in document[table]]
    document["distances"] = [
        {"from": start, "to": end, "distance": 1 + (7 * i + 3 * j) % 23}
        for (i, start), (j, end) in permutations(enumerate(ids), 2)
    ]
    given = runpy.run_path(str(PEER))["as_instance"](load(document).network())
    original, copy = (solve(one, "best", gap_tolerance=0) for one in (document, given))
    assert copy.objective == pytest.approx(original.objective)
