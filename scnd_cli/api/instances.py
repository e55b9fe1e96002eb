"""The API for one instance: load, generate, save, solve, verify. Bad input raises InputError."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from scnd_cli.api.common import AnyPath, Paths, plugins_loaded, warn
from scnd_cli.core.errors import bad_input
from scnd_cli.core.instance import Instance
from scnd_cli.core.limits import Limits
from scnd_cli.core.problem import Verdict
from scnd_cli.core.registry import find_problem
from scnd_cli.core.run import Run
from scnd_cli.core.tolerances import PROOF_TOLERANCE
from scnd_cli.core.uncertainty import Uncertainty
from scnd_cli.experiment.planning.job import MethodCall
from scnd_cli.experiment.planning.sources import FileSource, GeneratorSource, with_settings
from scnd_cli.experiment.planning.what_if import flatten_what_if
from scnd_cli.experiment.running.journal import storable
from scnd_cli.experiment.running.pricing import price
from scnd_cli.experiment.running.single import run_once
from scnd_cli.experiment.running.uncertainty import study_uncertainty
from scnd_cli.formats.instances import write_instance
from scnd_cli.formats.plausibility.checks import DataWarnings
from scnd_cli.formats.sheets.recorded import from_document
from scnd_cli.reporting.solution_files import is_sheets, read_solution

AnyInstance = Instance | AnyPath | Mapping[str, Any]


def _with_plain_rows(document: Mapping[str, Any]) -> dict[str, Any]:
    """A document with each DataFrame as a list of rows."""
    return {
        name: table.astype(object).where(table.notna(), None).to_dict("records")
        if hasattr(table, "notna")
        else table
        for name, table in document.items()
    }


def _instance(
    source: AnyInstance, settings: Mapping[str, Any] | None = None, file_format: str | None = None
) -> Instance:
    given = flatten_what_if(storable(dict(settings or {})))
    if isinstance(source, Instance):
        if not given and source.problem is find_problem(source.problem.name):
            return source
        source = {**source.header(), **source.tables}
    if not isinstance(source, Mapping):
        return FileSource(Path(source), file_format, given).load(warn)
    instance = with_settings(_with_plain_rows(source), given, heard := DataWarnings(warn))
    instance.network(heard)
    return heard.checked(instance)


def load(
    source: AnyInstance,
    settings: Mapping[str, Any] | None = None,
    *,
    format: str | None = None,
    plugins: Paths = (),
) -> Instance:
    """Read a file or folder, or check a mapping whose tables are lists of rows or DataFrames.

    `settings` are those of `scnd solve --set`.
    """
    with plugins_loaded(plugins):
        return _instance(source, settings, format)


def generate(generator: str, /, *, plugins: Paths = (), **settings: Any) -> Instance:
    """Draw an instance. `settings` are the generator's options and the problem's parameters."""
    with plugins_loaded(plugins):
        return GeneratorSource(generator, storable(settings)).load(warn)


def save(instance: AnyInstance, path: AnyPath) -> None:
    """Write an instance. The suffix chooses the container, as in `scnd convert`."""
    write_instance(instance if isinstance(instance, Instance) else load(instance), Path(path))


def solve(
    instance: AnyInstance,
    method: str = "best",
    *,
    options: Mapping[str, Any] | None = None,
    seed: int = 1,
    time_limit: float = 60.0,
    iterations: int | None = None,
    gap_tolerance: float = PROOF_TOLERANCE,
    memory_limit_mb: int | None = None,
    threads: int = 1,
    plugins: Paths = (),
) -> Run:
    """Make one supervised, checked run. A method's failure is the run's `status`, not an error."""
    limits = Limits.parse(
        {
            "time_limit": time_limit,
            "iterations": iterations,
            "gap_tolerance": gap_tolerance,
            "memory_limit_mb": memory_limit_mb,
            "threads": threads,
        }
    )
    with plugins_loaded(plugins):
        loaded = _instance(instance)
        call = MethodCall.of(loaded.problem.name, method, storable(dict(options or {})))
        return run_once(loaded, call, limits, seed)


def verify(
    instance: AnyInstance,
    solution: Run | AnyPath | Mapping[str, Any],
    *,
    best_flows: bool = False,
    time_limit: float = 60.0,
    plugins: Paths = (),
) -> Verdict:
    """Check and price a run, a solution's tables, or a file of either, as `scnd verify` does."""
    with plugins_loaded(plugins):
        loaded, fill = _instance(instance), False
        tables: object
        if isinstance(solution, Run):
            if (tables := solution.solution) is None:
                raise bad_input("this run has no solution", "Give a run that found one.")
        elif isinstance(solution, Mapping):
            tables = from_document(loaded, _with_plain_rows(solution), warn)
        else:
            tables, fill = read_solution(Path(solution), loaded, warn), is_sheets(Path(solution))
        return price(
            loaded, tables, fill=fill, best_flows=best_flows, time_limit=time_limit, warn=warn
        ).verdict


def uncertainty(
    instance: AnyInstance,
    *,
    seed: int = 1,
    time_limit: float = 60.0,
    gap_tolerance: float = PROOF_TOLERANCE,
    threads: int = 1,
    plugins: Paths = (),
) -> Uncertainty:
    """The figures of `scnd uncertainty`. A RuntimeError says why the instance gave no design."""
    given = {"time_limit": time_limit, "gap_tolerance": gap_tolerance, "threads": threads}
    with plugins_loaded(plugins):
        return study_uncertainty(_instance(instance), Limits.parse(given), seed)
