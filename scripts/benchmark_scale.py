"""A benchmark of `scnd solve` with `best` on networks of 1,000 to 100,000 customers.

Costs come from coordinates, and each run has 5 s. Give numbers of customers to measure only those.
"""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import scnd_cli as scnd
from scnd_cli.families.network.generating import place_rows

_CUSTOMERS = 1000, 8000, 10_000, 100_000
_SECONDS = 5
_ROUTED_DEPOTS = 60


def single_source(customers: int) -> dict[str, Any]:
    """A site for every two customers. It holds about 25 of them."""
    random, sites = np.random.RandomState(1), customers // 2
    points = random.uniform(0, 10 * customers**0.5, (customers + sites, 2)).round(2)
    capacity, fixed = random.randint(400, 600, sites), random.randint(8000, 12_000, sites)
    return {
        "problem": "facility-location",
        "parameters": {"single_source": True},
        "customers": place_rows("C", points[sites:], demand=random.randint(5, 36, customers)),
        "sites": place_rows("D", points[:sites], capacity=capacity, fixed_cost=fixed),
    }


def p_median(customers: int) -> dict[str, Any]:
    """Every customer is a site, and one in 20 opens."""
    points = np.random.RandomState(1).uniform(0, 10 * customers**0.5, (customers, 2)).round(2)
    return {
        "problem": "facility-location",
        "parameters": {"open_sites": customers // 20},
        "customers": place_rows("C", points, demand=np.ones(customers)),
        "sites": place_rows("D", points),
    }


def instances(customers: int) -> Iterator[tuple[str, scnd.Instance]]:
    yield "single-source", scnd.load(single_source(customers))
    yield "p-median", scnd.load(p_median(customers))
    sizes = {"customers": customers, "sites": _ROUTED_DEPOTS, "sites_needed": 10}
    yield "routes", scnd.generate("schneider", **sizes)


def measure(instance: Path) -> str:
    out = instance.with_name("run.json")
    command = [sys.executable, "-m", "scnd_cli", "solve", instance, "--method", "best"]
    began = time.monotonic()
    subprocess.run([*command, f"--time-limit={_SECONDS}", "--out", out], capture_output=True)
    whole, run = time.monotonic() - began, json.loads(out.read_text(encoding="utf-8"))
    out.unlink()
    if run["objective"] is None:
        return f"{run['status']} after {run['seconds']:.1f} s"
    first = next(point["seconds"] for point in run["trajectory"] if point["objective"] is not None)
    gap = "no bound" if run["gap"] is None else f"a gap of {run['gap']:.1%}"
    return (
        f"a solution at {first:.2f} s, the end at {run['seconds']:.2f} s, {gap}, "
        f"{run['peak_memory_mb']:.0f} MB; the whole command {whole:.1f} s"
    )


def main() -> None:
    problems = "facility-location", "location-routing"
    subprocess.run([sys.executable, "-m", "scnd_cli", "compile", *problems], check=True)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "instance.json")
        for customers in map(int, sys.argv[1:] or _CUSTOMERS):
            for kind, instance in instances(customers):
                scnd.save(instance, path)
                sys.stdout.write(f"{kind}, {customers:,} customers: {measure(path)}\n")
                sys.stdout.flush()


if __name__ == "__main__":
    main()
