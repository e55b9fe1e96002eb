"""Filling the kernels' cache, and loading from it."""

import json
import os
import subprocess
import sys
from pathlib import Path

from helpers.running import write

SCRIPT = """
import json, subprocess, types
from scnd_cli.solving.kernels import transport, warm_up

children = []
def run(*args, **options):
    children.append(subprocess.run(*args, **options))
warm_up.subprocess = types.SimpleNamespace(run=run)
warm_up.warm_up("facility-location", "clustered")
kernel = transport._start
print(json.dumps([len(children), len(kernel.signatures), len(kernel.stats.cache_hits)]))
"""


def children_kernels_and_loads(cache):
    env = os.environ | {"NUMBA_CACHE_DIR": str(Path(cache).resolve())}
    return json.loads(subprocess.check_output([sys.executable, "-c", SCRIPT], env=env))


def test_a_child_compiles_once_and_every_run_loads():
    assert children_kernels_and_loads("cache") == [1, 1, 1]
    assert children_kernels_and_loads("cache") == [0, 1, 1]
    compiled = list(Path("cache").rglob("*.nbi"))
    assert compiled
    for path in compiled:  # As if numba's version had changed.
        path.unlink()
    assert children_kernels_and_loads("cache") == [1, 1, 1]


def test_without_a_cache_the_run_itself_compiles():
    assert children_kernels_and_loads(write("a-file", "") / "cache") == [0, 1, 0]
