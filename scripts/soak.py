"""Kills a campaign again and again, at seeded moments, and compares it with an undisturbed one.

After each kill no process or temporary file may remain, and no finished run may have changed.
Usage: soak.py [KILLS [SEED]]
"""

import json
import os
import random
import re
import select
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path

import psutil
from trivial_grid import SCND, write_grid

_SIGNALS = (signal.SIGKILL, signal.SIGTERM, signal.SIGINT)
_MARK = "SCND_SOAK"  # In the environment of every process that the campaign starts.
_CLOCKED = ("seconds", "build_seconds", "cpu_seconds", "peak_memory_mb", "trajectory", "provenance")
_LATEST_KILL, _CTRL_C_SECONDS, _CLEAR_SECONDS = 1.5, 2.0, 5.0


def require(condition: object, failure: str) -> None:
    if not condition:
        raise SystemExit(f"failed: {failure}")


class Soak:
    """A campaign in a scratch folder, and the checks that follow each start of its runner."""

    def __init__(self, folder: Path, runs: int) -> None:
        self.folder, self.runs = folder, runs
        (folder / "tmp").mkdir()
        methods = [{"name": "trivial", "options": {"pause": 0.03}}]
        self.config = write_grid(folder, 10, runs // 10, methods=methods, iterations=5)
        self.slowest = 0.0

    def start(self, store: str) -> subprocess.Popen:
        return subprocess.Popen(
            [*SCND, "run", self.config, "--jobs", "2", "--out", self.folder / store],
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            text=True,
            env=os.environ | {_MARK: str(self.folder), "TMPDIR": str(self.folder / "tmp")},
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )

    def files(self, store: str) -> dict[str, bytes]:
        return {path.name: path.read_bytes() for path in (self.folder / store).glob("runs/*")}

    def results(self, store: str) -> dict[str, object]:
        runs = {name: json.loads(content) for name, content in self.files(store).items()}
        return {name: run | dict.fromkeys(_CLOCKED) for name, run in runs.items()}

    def leftovers(self) -> list[object]:
        found: list[object] = list((self.folder / "tmp").iterdir())
        for process in psutil.Process(1).children(recursive=True):
            with suppress(psutil.Error):
                if process.environ().get(_MARK) == str(self.folder):
                    found.append(process)
        return found

    def start_and_signal(
        self, store: str, ending: int | None = None, after: float = 0, early: bool = False
    ) -> bool:
        """One start of the runner. Returns whether the signal found it still at work.

        The seconds count from the end of its planning, or if `early` from its start.
        """
        before, runner = self.files(store), self.start(store)
        if not early:
            select.select([runner.stderr], [], [], 60)
        with suppress(subprocess.TimeoutExpired):
            runner.wait(after)
        if hit := ending is not None and runner.poll() is None:
            sent = time.monotonic()
            runner.send_signal(ending)
            runner.wait(60)
            if ending == signal.SIGINT:
                self.slowest = max(self.slowest, time.monotonic() - sent)
        said = runner.communicate()[1]
        require(runner.returncode in (0, 130, -(ending or 0)), f"exit {runner.returncode}: {said}")
        # Python itself reports a Ctrl-C that comes before `main` has begun.
        require(", in main" not in said, f"a traceback: {said}")
        if tally := re.search(r"([\d,]+) stored", said):
            require(int(tally[1].replace(",", "")) == len(before), "it did not do just the rest")
        deadline = time.monotonic() + _CLEAR_SECONDS
        while left := self.leftovers():
            require(time.monotonic() < deadline, f"these remain: {left}")
            time.sleep(0.05)
        require(before.items() <= self.files(store).items(), "a finished run changed")
        return hit


def main(kills: int = 200, seed: int = 1) -> None:
    draw, sent = random.Random(seed), Counter()
    with tempfile.TemporaryDirectory() as name:
        soak = Soak(Path(name), runs=10 * (kills // 3 + 1))
        soak.start_and_signal("undisturbed")
        while sent.total() < kills:
            ending, after = draw.choice(_SIGNALS), draw.uniform(0, _LATEST_KILL)
            sent[ending.name] += soak.start_and_signal(
                "interrupted", ending, after, early=draw.random() < 0.2
            )
        made = len(soak.files("interrupted"))
        soak.start_and_signal("interrupted")
        require(len(soak.results("undisturbed")) == soak.runs, "runs are missing")
        require(soak.results("interrupted") == soak.results("undisturbed"), "the results differ")
        require(soak.slowest < _CTRL_C_SECONDS, f"Ctrl-C took {soak.slowest:.2f} s")
    sys.stdout.write(
        f"{dict(sent)}, between which {made} of {soak.runs} runs were made. The results equal an "
        f"undisturbed run's, and nothing remained. Ctrl-C took at most {soak.slowest:.2f} s.\n"
    )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
