"""Measures the runner itself, with a trivial method on 100 small instances.

Run nothing else meanwhile. It takes about fifteen minutes on 2 cores.
"""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from statistics import median

import psutil
from trivial_grid import SCND, write_grid

_INSTANCES, _ROUNDS = 100, 3


def measure(config: Path, *arguments: object) -> tuple[float, float]:
    """The seconds of the whole command, and the peak megabytes of the runner's own process."""
    command = [*SCND, "run", config.name, *map(str, arguments)]
    began, peak, quiet = time.monotonic(), 0, subprocess.DEVNULL
    runner = psutil.Popen(command, cwd=config.parent, stdout=quiet, stderr=quiet)
    while runner.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, runner.memory_info().rss)
        time.sleep(0.02)
    if runner.returncode:
        raise SystemExit(f"{command} failed")
    return time.monotonic() - began, peak / 2**20


def bare_speedup() -> float:
    """How much more two bare processes get done than one. No runner can beat it."""
    spin = [sys.executable, "-c", "for _ in range(50_000_000): pass"]

    def seconds(count: int) -> float:
        began = time.monotonic()
        for process in [subprocess.Popen(spin) for _ in range(count)]:
            process.wait()
        return time.monotonic() - began

    return median(2 * seconds(1) / seconds(2) for _ in range(_ROUNDS))


def say(subject: str, measured: str) -> None:
    sys.stdout.write(f"{subject}: {measured}\n")
    sys.stdout.flush()


def benchmark(folder: Path) -> None:
    hundred = write_grid(folder, _INSTANCES, 1)
    rounds = [
        [measure(hundred, "--jobs", jobs, "--out", f"{turn}-{jobs}")[0] for jobs in (1, 2)]
        for turn in range(_ROUNDS)
    ]
    one, two = map(median, zip(*rounds, strict=True))
    say("overhead", f"{one / _INSTANCES:.3f} s a run")
    say("2 jobs against 1, 100 runs", f"{one / two:.2f} times as fast")
    say("2 bare processes against 1", f"{bare_speedup():.2f} times as fast")
    thousand = write_grid(folder, _INSTANCES, 10)
    (one, _), (two, peak) = (measure(thousand, "--jobs", n, "--out", f"k{n}") for n in (1, 2))
    say("2 jobs against 1, 1,000 runs", f"{one / two:.2f} times as fast")
    say("the runner at 1,000 runs", f"{peak:.0f} MB")
    seconds, _ = measure(write_grid(folder, _INSTANCES, 1000), "--dry-run")
    say("planning and listing 100,000 runs", f"{seconds:.1f} s")
    large = write_grid(folder, _INSTANCES, 100)
    say("the runner at 10,000 runs", f"{measure(large, '--jobs', 2)[1]:.0f} MB")
    seconds = median(measure(large)[0] for _ in range(_ROUNDS))
    say("rerunning 10,000 finished runs", f"{seconds:.1f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        benchmark(Path(name))
