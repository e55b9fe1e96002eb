"""Times `scnd check` on an archive of 10,000 small runs, for docs/guides/archives.md.

The runs are not solved one by one: each instance's is stored again under other seeds.
"""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import scnd_cli
from scnd_cli.core.errors import ignore
from scnd_cli.core.run import Status
from scnd_cli.experiment.planning.sources import GeneratorSource
from scnd_cli.experiment.storage.store import Entry, Experiment, Store
from scnd_cli.reporting.archive.packing import pack
from scnd_cli.reporting.csv_files import runs_csv
from scnd_cli.reporting.loading import load_results

INSTANCES, SEEDS = 1000, 10
SIZE = {"customers": 30, "sites": 6, "suppliers": 4, "zones": 8}


def fill(store: Store) -> Experiment:
    """The instances differ in their costs, so one solution suits them all."""
    first = GeneratorSource("pallet-levels", SIZE).load()
    solved, entries = scnd_cli.solve(first, "strong"), []
    for number in range(INSTANCES):
        instance = GeneratorSource("pallet-levels", SIZE | {"scale.fixed_cost": 1 + number}).load()
        verdict = instance.problem.verify(instance.network(), solved.solution)
        store.save_instance(instance)
        priced = replace(solved, objective=verdict.objective, costs=verdict.costs, bound=None)
        named = replace(priced, instance=instance.name, instance_hash=instance.hash)
        for seed in range(SEEDS):
            key = f"{number}x{seed}-0"
            run = replace(named, key=key, seed=seed, gap=None, status=Status.FEASIBLE)
            store.save(run)
            store.write(f"logs/{key}.log", "A line of output.\n")
            entries.append(Entry(key, run.label, run.instance, {}, run.instance_hash, seed))
    experiment = Experiment("many", {}, [], [], entries)
    store.save_experiment(experiment)
    store.write("runs.csv", runs_csv(load_results(store, experiment, ignore)))
    store.write("report.html", "")
    return experiment


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        store, archive = Store(Path(folder, "store")), Path(folder, "many.zip")
        pack(store, fill(store), archive, ignore, include_benchmarks=False)
        began, before = time.monotonic(), sum(os.times()[2:4])
        subprocess.run([sys.executable, "-m", "scnd_cli", "check", str(archive)], check=True)
        wall, cpu = time.monotonic() - began, sum(os.times()[2:4]) - before
        sys.stdout.write(f"{wall:.1f} s of wall time, {cpu:.1f} s of processor time\n")
