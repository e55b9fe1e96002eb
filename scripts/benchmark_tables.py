"""Times `scnd table` on stores of 2,500 to 10,000 runs.

Every run is a copy of one real run on 500 customers, with its solution and trajectory.
"""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from scnd_cli.core.limits import Limits
from scnd_cli.core.run import Run
from scnd_cli.experiment.planning.job import MethodCall
from scnd_cli.experiment.planning.sources import GeneratorSource
from scnd_cli.experiment.running.single import run_once
from scnd_cli.experiment.storage.store import Entry, Experiment, Store, run_json

_METHODS, _SEEDS = 4, 5


def fill(folder: Path, model: Run, count: int) -> None:
    (folder / "runs").mkdir()
    entries = []
    for number in range(count):
        instance, rest = divmod(number, _METHODS * _SEEDS)
        label, seed = divmod(rest, _SEEDS)
        entry = Entry(f"{number:020}", f"m{label}", f"i{instance}", {}, f"{instance:020}", seed)
        own = {name: value for name, value in vars(entry).items() if hasattr(model, name)}
        (folder / "runs" / f"{entry.key}.json").write_text(run_json(replace(model, **own)))
        entries.append(entry)
    Store(folder).save_experiment(Experiment("benchmark", {}, [], [], entries))


def measure(folder: Path) -> str:
    began = time.monotonic()
    command = [sys.executable, "-m", "scnd_cli", "table", str(folder)]
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise SystemExit("scnd table failed")
    return f"{time.monotonic() - began:.1f} s, {usage.ru_maxrss / 1024:.0f} MB"


def main() -> None:
    instance = GeneratorSource("amiri", {"fixed_cost_scale": 9}).load()
    model = run_once(instance, MethodCall.of("two-stage", "best", {}), Limits(time_limit=3), 1)
    for count in (2500, 5000, 10_000):
        with tempfile.TemporaryDirectory() as name:
            fill(Path(name), model, count)
            size = len(run_json(model)) // 1000
            sys.stdout.write(f"{count:,} runs of {size} kB: {measure(Path(name))}\n")


if __name__ == "__main__":
    main()
