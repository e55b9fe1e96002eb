"""The API for experiments: run a config, and read its results. Bad input raises InputError."""

from collections.abc import Mapping
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import pandas as pd

from scnd_cli.api.common import AnyPath, plain, warn
from scnd_cli.api.session import Request, open_session
from scnd_cli.core.errors import bad_input, show
from scnd_cli.core.run import Run
from scnd_cli.experiment.running.campaign import Listener
from scnd_cli.experiment.running.repetition import find_run
from scnd_cli.reporting.csv_files import run_columns
from scnd_cli.reporting.derived import write_derived
from scnd_cli.reporting.fields import is_measured, value_of
from scnd_cli.reporting.loading import load_checked_results, open_store
from scnd_cli.reporting.results import Results

_NO_FILE = Path("<config>")


def run(
    config: AnyPath | Mapping[str, Any],
    out: AnyPath | None = None,
    *,
    jobs: int | None = None,
    profile: str | None = None,
    overrides: Mapping[str, Any] | None = None,
    retry_failed: bool = False,
    keep_stale: bool = False,
    cluster: str | None = None,
    shard: str | None = None,
) -> pd.DataFrame:
    """Do what `scnd run` does, without printing. Returns what `results` would.

    The paths in a mapping start at the current folder.
    """
    if jobs is not None and jobs < 1:
        raise bad_input(f"{show(jobs)} is not valid", "Give 1 or more.", "jobs")
    request = Request(
        config=_NO_FILE if isinstance(config, Mapping) else Path(config),
        document={"name": "experiment"} | plain(config) if isinstance(config, Mapping) else None,
        out=None if out is None else Path(out),
        jobs=jobs,
        profile=profile,
        overrides=plain(overrides or {}),
        retry_failed=retry_failed,
        keep_stale=keep_stale,
        cluster=cluster,
        shard=shard,
    )
    with open_session(request, warn) as session:
        experiment = session.run_all(lambda: nullcontext(Listener()))
        if not experiment.runs:
            return _frame(Results([], []))
        found = load_checked_results(session.store, experiment, warn)
        write_derived(session.store, experiment, found, warn)
    return _frame(found)


def results(folder: AnyPath) -> pd.DataFrame:
    """A row per finished run: the columns of runs.csv, and each cost part as `costs.NAME`."""
    return _frame(load_checked_results(*open_store(Path(folder)), warn))


def stored_run(folder: AnyPath, key: str) -> Run:
    """The whole run, with its solution and trajectory, whose key starts with `key`."""
    return find_run(*open_store(Path(folder)), key)


def _frame(found: Results) -> pd.DataFrame:
    rows = found.finished
    costs = dict.fromkeys(f"costs.{name}" for row in rows for name in row.run.costs or ())
    columns = {name: [value_of(row, name) for row in rows] for name in run_columns(found)}
    columns |= {name: [value_of(row, name) for row in rows] for name in costs}
    columns["status"] = list(map(str, columns["status"]))
    numbers = (name for name in columns if is_measured(name) or name in costs)
    return pd.DataFrame(columns).astype(dict.fromkeys(numbers, float))
