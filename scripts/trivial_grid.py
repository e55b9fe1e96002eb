"""A grid of runs that take no time, for the runner's benchmark and its soak test."""

import json
import sys
from pathlib import Path

SCND = [sys.executable, "-m", "scnd_cli"]
_PLUGIN = '''
import subprocess
import time

import scnd_cli as scnd


@scnd.method("facility-location", options={"pause": 0.0})
def trivial(network, options, context):
    """Each customer to a random site. With a pause, it also starts a process, like a solver."""
    if options.pause:
        subprocess.Popen(["sleep", "600"])
    sites = [{"site": site} for site in network.sites]
    for _ in range(context.limits.iterations):
        chosen = context.rng.choice(network.sites, len(network.customers)).tolist()
        rows = [{"site": s, "customer": c} for s, c in zip(chosen, network.customers)]
        context.offer({"sites": sites, "outbound": rows})
        time.sleep(options.pause)


@scnd.generator("facility-location", options={"seed": 1})
def small(options):
    """Five sites and twenty customers."""
    places = [{"id": k, "x": k * options.seed % 101, "y": k * k % 37} for k in range(25)]
    return {"sites": places[:5], "customers": [one | {"demand": 1} for one in places[5:]]}
'''


def write_grid(folder: Path, instances: int, seeds: int, **keys: object) -> Path:
    (folder / "trivial.py").write_text(_PLUGIN)
    config = {
        "plugins": ["trivial.py"],
        "instances": [{"generator": "small", "sweep": {"seed": [*range(1, instances + 1)]}}],
        "methods": ["trivial"],
        "seeds": [*range(seeds)],
        "iterations": 1,
    }
    path = folder / f"grid-{instances * seeds}.yaml"
    path.write_text(json.dumps(config | keys))
    return path
