"""The progress display on stderr: a live bar on a terminal, or else a line per run."""

import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from rich.console import Console, Group
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from scnd_cli.cli.terminal import duration, tell
from scnd_cli.core.run import Run, relative_gap
from scnd_cli.experiment.planning.job import Job
from scnd_cli.experiment.running.execute import Watcher
from scnd_cli.experiment.running.progress import Progress
from scnd_cli.experiment.titles import run_title
from scnd_cli.reporting.values import money, percent, printable, status_text

_MOST_RUNNING_SHOWN = 12


class ProgressDisplay(Progress):
    """The listener that shows a campaign's progress."""

    def __init__(self, jobs: Sequence[Job], workers: int) -> None:
        super().__init__(jobs, workers)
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
            tell(f"Interrupted after {self.done} of {self.total} runs. Run it again for the rest.")

    def finished(self, job: Job, run: Run) -> None:
        with self.lock:
            super().finished(job, run)
            gap = "" if run.gap is None else f", gap {percent(run.gap)}"
            status = (
                "cannot be kept" if run.stats.get("restriction_infeasible") else status_text(run)
            )
            outcome = f"{status}{gap}, {run.seconds:.2f} s"
            line = f"[{self.done}/{self.total}] {run_title(job)}: {outcome}"
        if not self._live:
            tell(line)
        elif run.status.failed:
            self._live.console.print(Text(printable(line), style="red"))

    def _render(self) -> Group:
        with self.lock:
            bar = Table.grid(padding=(0, 2))
            bar.add_row(
                ProgressBar(self.total, self.done, width=24),
                Text(f"{self.done}/{self.total} runs"),
                Text(f"{len(self.running)} running"),
                Text(f"{self.failed} failed", style="red" if self.failed else ""),
                Text(f"about {duration(round(self.seconds_left()))} left"),
            )
            lines = [
                f"{time.monotonic() - since:5.0f} s  {printable(run_title(job))}"
                for job, since in list(self.running.values())[:_MOST_RUNNING_SHOWN]
            ]
        return Group(bar, *(Text(line, "dim", no_wrap=True, overflow="ellipsis") for line in lines))


@contextmanager
def live_progress() -> Iterator[Watcher]:
    """The line that shows a single run's time, cost, bound and gap, if stderr is a terminal."""
    if not sys.stderr.isatty():
        yield lambda *_: None
        return

    def show(seconds: float, objective: float | None, bound: float | None) -> None:
        gap = relative_gap(objective, bound)
        parts = [
            f"{seconds:.0f} s",
            "no solution yet" if objective is None else f"cost {money(objective)}",
            "" if bound is None else f"bound {money(bound)}",
            "" if gap is None else f"gap {percent(gap)}",
            "" if objective is None else "(Ctrl-C keeps it)",
        ]
        live.update(Text("   ".join(filter(None, parts)), no_wrap=True), refresh=True)

    with Live(console=Console(stderr=True), auto_refresh=False, transient=True) as live:
        yield show
