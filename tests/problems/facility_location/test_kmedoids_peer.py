"""The plug-in that races FasterPAM."""

from itertools import combinations
from pathlib import Path

import numpy as np
import pytest

from helpers.running import read_csv, scnd, write

PEER = Path(__file__).parents[3] / "configs/benchmarks/peers/kmedoids_medians.py"


def test_fasterpam_finds_the_optimum_of_a_plain_p_median_and_declines_others(tmp_path):
    pytest.importorskip("kmedoids")
    points = np.random.default_rng(1).integers(100, size=(12, 2))
    lines = "".join(f"{number} {x} {y}\n" for number, (x, y) in enumerate(points, 1))
    write(tmp_path / "plain.tsp", f"DIMENSION : 12\nNODE_COORD_SECTION\n{lines}")
    write(tmp_path / "capacitated", "2 1\n0 0 9 1\n3 4 9 1\n")
    config = {
        "plugins": [str(PEER)],
        "instances": [{"files": ["plain.tsp", "capacitated"], "parameters": {"open_sites": 2}}],
        "methods": [{"name": "kmedoids", "iterations": 20}],
    }
    scnd("run", write(tmp_path / "race.yaml", config), "--out", tmp_path / "out", "--jobs", 1)
    runs = {run["instance"]: run for run in read_csv(tmp_path / "out/runs.csv")}
    distance = np.floor(np.linalg.norm(points[:, None] - points, axis=2))
    least = min(distance[list(pair)].min(axis=0).sum() for pair in combinations(range(12), 2))
    assert float(runs["plain"]["objective"]) == least
    assert (runs["plain"]["bound"], runs["plain"]["stopped_by"]) == ("", "iterations")
    assert runs["capacitated"]["status"] == "not_applicable"
