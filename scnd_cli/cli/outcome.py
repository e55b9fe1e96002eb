"""The closing output of `scnd run` and `scnd merge`: tables, failures and contradictions."""

from contextlib import suppress
from pathlib import Path

from scnd_cli.cli.terminal import command_line, say, show_grid, tell, warn
from scnd_cli.core.run import Run, Status
from scnd_cli.experiment.storage.store import Experiment, Store
from scnd_cli.experiment.titles import run_title
from scnd_cli.reporting.derived import write_derived
from scnd_cli.reporting.loading import load_results
from scnd_cli.reporting.tables import is_study

_TRACEBACK = "Traceback (most recent call last):"
_LAST_LINES, _MOST_LINES, _WIDEST = 5, 30, 200


def show_outcome(store: Store, experiment: Experiment) -> bool:
    """Print and write the tables. Returns False if a run failed or is contradicted."""
    results = load_results(store, experiment, warn)
    for grid in write_derived(store, experiment, results, warn):
        show_grid(grid)
    explained = set()
    for run in results.failures:
        show_failure(store, run)
        if run.status is Status.CRASHED and (run.method, run.message) not in explained:
            explained.add((run.method, run.message))
            show_log_tail(store.folder / (run.log or ""))
    for contradiction in results.contradictions:
        say(f"contradiction: {contradiction}")
    files = "report.html and study.xlsx" if is_study(experiment) else "tables/ and runs.csv"
    tell(f"The results are in {store.folder}: see {files}.")
    return not (results.failures or results.contradictions)


def show_failure(store: Store, run: Run) -> None:
    log = store.folder / (run.log or "")
    say(f"failed: {run_title(run)}: {run.status}: {run.message} (log: {log})")
    say(f"  to repeat it: {command_line('scnd', 'rerun', store.folder, run.key)}")


def show_log_tail(log: Path) -> None:
    """The end of a crashed run's log: its traceback, if it has one."""
    with suppress(OSError):
        lines = log.read_text("utf-8", "replace").splitlines()[-_MOST_LINES:]
        start = lines.index(_TRACEBACK) if _TRACEBACK in lines else -_LAST_LINES
        for line in lines[start:]:
            say(f"    {line[:_WIDEST]}")
