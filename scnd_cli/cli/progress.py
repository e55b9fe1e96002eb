"""The progress display on stderr: a live bar on a terminal, or else a line per run."""

import sys
import threading
import time
from collections import defaultdict
from collections.abc import Sequence

from rich.console import Console, Group
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from scnd_cli.cli.terminal import duration, tell
from scnd_cli.core.run import Run
from scnd_cli.experiment.planning.job import Job
from scnd_cli.experiment.running.campaign import Listener
from scnd_cli.experiment.titles import run_title
from scnd_cli.reporting.text import printable
from scnd_cli.reporting.values import percent, status_text

_MOST_RUNNING_SHOWN = 12


class ProgressDisplay(Listener):
    """The listener that shows a campaign's progress, and estimates the time left."""

    def __init__(self, jobs: Sequence[Job], workers: int) -> None:
        self._lock = threading.Lock()
        self._total, self._workers = len(jobs), workers
        self._done = self._failed = 0
        self._running: dict[str, tuple[Job, float]] = {}
        # Seconds by label: the limits of waiting runs, and the limits and times of finished ones.
        self._waiting: dict[str, float] = defaultdict(float)
        self._allowed: dict[str, float] = defaultdict(float)
        self._used: dict[str, float] = defaultdict(float)
        for job in jobs:
            self._waiting[job.label] += job.limits["time_limit"]
        self._live = None
        if jobs and sys.stderr.isatty():
            self._live = Live(
                console=Console(stderr=True), get_renderable=self._render, transient=True
            )

    def __enter__(self) -> "ProgressDisplay":
        if self._live:
            self._live.start()
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if self._live:
            self._live.stop()
        if kind is KeyboardInterrupt:
            tell(
                f"Interrupted after {self._done} of {self._total} runs. Run it again for the rest."
            )

    def started(self, job: Job) -> None:
        with self._lock:
            self._running[job.key] = job, time.monotonic()
            self._waiting[job.label] -= job.limits["time_limit"]

    def dropped(self, job: Job) -> None:
        with self._lock:
            del self._running[job.key]
            self._waiting[job.label] += job.limits["time_limit"]

    def finished(self, job: Job, run: Run) -> None:
        with self._lock:
            self._used[job.label] += time.monotonic() - self._running.pop(job.key)[1]
            self._allowed[job.label] += job.limits["time_limit"]
            self._done += 1
            self._failed += run.status.failed
            gap = "" if run.gap is None else f", gap {percent(run.gap)}"
            outcome = f"{status_text(run)}{gap}, {run.seconds:.2f} s"
            line = f"[{self._done}/{self._total}] {run_title(job)}: {outcome}"
        if not self._live:
            tell(line)
        elif run.status.failed:
            self._live.console.print(Text(printable(line), style="red"))

    def _seconds_left(self) -> float:
        """Each method is expected to use the share of its limits that it has used so far."""

        def share(label: str) -> float:
            return self._used[label] / self._allowed[label] if self._allowed[label] else 1.0

        running = [
            max(0.0, share(job.label) * job.limits["time_limit"] - (time.monotonic() - since))
            for job, since in self._running.values()
        ]
        waiting = sum(share(label) * seconds for label, seconds in self._waiting.items())
        return max([(waiting + sum(running)) / max(self._workers, len(running)), *running])

    def _render(self) -> Group:
        with self._lock:
            bar = Table.grid(padding=(0, 2))
            bar.add_row(
                ProgressBar(self._total, self._done, width=24),
                Text(f"{self._done}/{self._total} runs"),
                Text(f"{len(self._running)} running"),
                Text(f"{self._failed} failed", style="red" if self._failed else ""),
                Text(f"about {duration(round(self._seconds_left()))} left"),
            )
            lines = [
                f"{time.monotonic() - since:5.0f} s  {printable(run_title(job))}"
                for job, since in list(self._running.values())[:_MOST_RUNNING_SHOWN]
            ]
        return Group(bar, *(Text(line, "dim", no_wrap=True, overflow="ellipsis") for line in lines))
