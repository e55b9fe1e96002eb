"""Filling the kernels' cache, and loading from it."""

import json
import os
import subprocess
import sys
from pathlib import Path

from helpers.running import scnd, write

SCRIPT = """
import json, subprocess, types
from scnd_cli.solving.kernels import transport, warm_up

children = []
def run(*args, **options):
    children.append(subprocess.run(*args, **options))
warm_up.subprocess = types.SimpleNamespace(run=run)
warm_up.warm_up("facility-location", "clustered")
kernel = transport._start.entry
print(json.dumps([len(children), len(kernel.signatures), len(kernel.stats.cache_hits)]))
"""


def start(cache):
    env = os.environ | {"NUMBA_CACHE_DIR": str(Path(cache).resolve())}
    return subprocess.Popen([sys.executable, "-c", SCRIPT], env=env, stdout=subprocess.PIPE)


def children_kernels_and_loads(cache):
    return json.loads(start(cache).communicate()[0])


def test_a_child_compiles_once_and_every_run_loads():
    together = [start("cache"), start("cache")]
    assert sorted(json.loads(one.communicate()[0]) for one in together) == [[0, 1, 1], [1, 1, 1]]
    compiled = list(Path("cache").rglob("*.nbi"))
    assert compiled
    for path in compiled:  # As if numba's version had changed.
        path.unlink()
    assert children_kernels_and_loads("cache") == [1, 1, 1]


def test_without_a_cache_the_run_itself_compiles():
    assert children_kernels_and_loads(write("a-file", "") / "cache") == [0, 1, 0]


def test_solve_says_that_it_compiles_and_then_no_more():
    scnd("generate", "pallet-levels", "customers=12", "sites=3", "--out", "network.json")
    command, env = ("solve", "network.json", "--method", "clustered"), {"NUMBA_CACHE_DIR": "cache"}
    assert scnd(*command, env=env).stderr.count("Compiling clustered for facility-location") == 1
    assert "Compiling" not in scnd(*command, env=env).stderr


def test_compile_readies_a_problem_or_says_why_not():
    assert "delivery-delay is ready" in scnd("compile", "delivery-delay").stdout
    assert "Did you mean 'delivery-delay'" in scnd("compile", "delivery-dela", code=2).stderr
    blocked = {"NUMBA_CACHE_DIR": str(write("a-file", "") / "cache")}
    assert "NUMBA_CACHE_DIR" in scnd("compile", code=2, env=blocked).stderr
