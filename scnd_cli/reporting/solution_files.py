"""Solution files: written as JSON, a workbook or GeoJSON, and read from the first two."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from scnd_cli.core.completion import PricedSolution
from scnd_cli.core.errors import Warn, bad_input, ignore, located, prefixed, show
from scnd_cli.core.instance import Instance
from scnd_cli.core.problem import Solution
from scnd_cli.core.run import Run
from scnd_cli.core.service import plain_rows
from scnd_cli.core.tables import Rows
from scnd_cli.experiment.storage.store import run_json
from scnd_cli.experiment.titles import spell
from scnd_cli.formats.documents import read_document
from scnd_cli.formats.files import check_writable, checked_suffix, write_atomically
from scnd_cli.formats.sheets.catalogue import is_workbook
from scnd_cli.formats.sheets.layout import needed_settings
from scnd_cli.formats.sheets.recorded import from_document
from scnd_cli.formats.sheets.settings import Settings
from scnd_cli.formats.sheets.solutions import read_recorded
from scnd_cli.formats.sheets.xlsx_writing import OutputSheet, workbook_bytes
from scnd_cli.reporting.accounting.network import PricedNetwork
from scnd_cli.reporting.accounting.sheets import describe
from scnd_cli.reporting.accounting.workbook import summary_sheet, table_sheets
from scnd_cli.reporting.annotated import annotated
from scnd_cli.reporting.geojson import GeoJson
from scnd_cli.reporting.values import filled_text, status_text

_SUFFIXES = (".json", ".xlsx", ".geojson", "")
_EXTRA_COLUMNS = "ignoring the extra column"
_MOST_VIOLATIONS = 1000


class SolutionFile:
    """The target of `--out`, for a run or a priced solution.

    It is made before solving, and refuses then what could not be written later.
    """

    def __init__(
        self,
        path: Path,
        instance: Instance,
        warn: Warn = ignore,
        settings: Mapping[str, Any] | None = None,
    ) -> None:
        """`settings` are those by which the instance differs from its file."""
        self._path, self._instance, self.settings = path, instance, settings or {}
        self.base: PricedNetwork | None = None  # To set the network against.
        self.front: list[OutputSheet] = []  # To stand before a workbook's own.
        with located(path):
            check_writable(path)
            self._suffix = checked_suffix(path, _SUFFIXES) or ".json"
            on_map = self._suffix == ".geojson"
            self._map = GeoJson(instance, lambda text: warn(f"{path}: {text}")) if on_map else None

    def write_run(self, run: Run) -> None:
        """Write a run, even without a solution, so that an older file does not pass for it."""
        if self._suffix == ".json":
            write_atomically(self._path, run_json(run))
            return
        summary = {"method": run.method, "status": status_text(run), "message": run.message}
        summary |= {"design": run.label} if run.label != run.method else {}
        summary |= _costs(run.objective, run.costs)
        figures = {"bound": run.bound, "gap": run.gap, "seconds": run.seconds}
        ending = {"stopped_by": run.stopped_by, **_numbered("warning", run.warnings)}
        self._write(summary | figures | ending, run.solution, run.costs, run.stats)

    def write_priced(self, priced: PricedSolution) -> None:
        verdict = priced.verdict
        if self._suffix == ".json":
            document = priced.plain() | {"solution": priced.solution}
            write_atomically(self._path, json.dumps(document, allow_nan=False) + "\n")
            return
        summary = {"status": priced.status, **_costs(verdict.objective, verdict.costs)}
        summary |= {
            "filled in": filled_text(priced, self._instance.problem.roles),
            "bound": priced.bound,
        }
        summary |= _numbered("violation", verdict.violations)
        summary |= _numbered("warning", priced.warnings)
        self._write(summary, priced.solution, verdict.costs, verdict.stats)

    def _write(
        self,
        figures: Mapping[str, Any],
        solution: Solution | None,
        costs: Mapping[str, float] | None,
        stats: Mapping[str, Any],
    ) -> None:
        instance = self._instance
        summary = {"instance": instance.name, "problem": instance.problem.name, **figures}
        summary |= {"instance_hash": instance.hash, **instance.units}
        summary |= {f"setting.{key}": spell(value) for key, value in self.settings.items()}
        tables: dict[str, Rows] = {}
        if solution is not None:
            rows: Solution = {name: [] for name in solution} | plain_rows(instance, solution)
            tables = annotated(instance, rows, stats)
            if costs:
                network = PricedNetwork(instance.name, instance, rows, costs, stats)
                summary |= describe(tables, network, self.base, with_costs=not self._map)
        summary = {key: value for key, value in summary.items() if value not in (None, "")}
        if self._map:
            write_atomically(self._path, self._map.text(summary, tables))
            return
        title = "_summary" if "summary" in tables else "summary"
        first = summary_sheet(title, summary, instance, explained=bool(self.base or self.front))
        with located(self._path):
            sheets = [*self.front, first, *table_sheets(tables, instance.units)]
            write_atomically(self._path, workbook_bytes(sheets))


def _numbered(noun: str, texts: list[str]) -> dict[str, str]:
    listed = enumerate(texts[:_MOST_VIOLATIONS], start=1)
    return {f"{noun} {number} of {len(texts)}": text for number, text in listed}


def _costs(objective: float | None, costs: Mapping[str, float] | None) -> dict[str, Any]:
    return {"objective": objective} | {f"costs.{k}": cost for k, cost in (costs or {}).items()}


def is_sheets(path: Path) -> bool:
    """Whether it is a workbook, a CSV file or a folder, whose missing flows are filled in."""
    return is_workbook(path) or path.suffix.lower() in (".csv", ".tsv") or os.path.isdir(path)  # noqa: PTH112


def read_solution(
    path: Path, instance: Instance, warn: Warn = ignore, *, decimal: str | None = None
) -> object:
    """The solution in sheets, or in JSON or YAML, where it may be part of a run."""

    def warn_here(message: str) -> None:
        if _EXTRA_COLUMNS not in message:  # Such as the names and loads that we write.
            prefixed(warn, path)(message)

    if is_sheets(path):
        settings = Settings.parse({"decimal": decimal, **needed_settings(instance)})
        return read_recorded(path, instance, warn_here, settings)
    with located(path):
        if path.suffix.lower() == ".geojson":
            fix = "Give a workbook with a sheet for each table, or JSON or YAML."
            raise bad_input(f"cannot read a solution from {show(path.suffix)}", fix)
        document = read_document(path)
        if not (isinstance(document, dict) and "solution" in document):
            return from_document(instance, document, warn_here)
        if document.get("instance_hash", instance.hash) != instance.hash:
            warn_here("this run was made on other data or parameters")
        if document["solution"] is None:
            raise bad_input("this run has no solution", "Give a run that found one.")
        return from_document(instance, document["solution"], warn_here)
