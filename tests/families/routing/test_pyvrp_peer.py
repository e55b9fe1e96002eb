"""The plug-in that races PyVRP."""

from pathlib import Path

import pytest

from helpers.running import read_csv, scnd, solve, write
from scnd_cli import generate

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
