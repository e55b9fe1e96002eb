"""The plug-in that races PyVRP."""

from pathlib import Path

import pytest

from helpers.running import read_csv, scnd, write

PEER = Path(__file__).parents[3] / "configs/benchmarks/peers/pyvrp_routes.py"


def test_pyvrp_finds_the_optimum_from_our_depots_unless_their_capacity_binds(tmp_path):
    pytest.importorskip("pyvrp")
    recipe = {"generator": "schneider", "options": {"customers": 8, "sites": 3}}
    config = {
        "name": "race",
        "plugins": [str(PEER)],
        "instances": [recipe | {"sweep": {"sites_needed": [0.5, 2]}}],
        "methods": ["best", {"name": "pyvrp", "time_limit": 0.5}],
    }
    scnd("run", write(tmp_path / "race.yaml", config), "--out", tmp_path / "out", "--jobs", 1)
    runs = {
        (run["method"], run["sites_needed"]): run for run in read_csv(tmp_path / "out/runs.csv")
    }
    assert runs["best", "0.5"]["status"] == "optimal"
    assert runs["pyvrp", "0.5"]["objective"] == runs["best", "0.5"]["objective"]
    assert not runs["pyvrp", "0.5"]["bound"]
    assert runs["pyvrp", "2"]["status"] == "not_applicable"
