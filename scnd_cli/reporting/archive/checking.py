"""The check of a store or an archive. It solves nothing, and loads only the plug-ins given."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

from scnd_cli.core.errors import InputError, Warn, bad_input, located
from scnd_cli.core.problem import Solution, Verdict
from scnd_cli.core.registry import problem_names
from scnd_cli.core.run import Run, Status
from scnd_cli.experiment.plugins.loading import PluginFile, using_plugins
from scnd_cli.experiment.storage.inputs import INPUTS_FILE, damaged_copies, load_inputs
from scnd_cli.experiment.storage.instances import load_stored_instance
from scnd_cli.experiment.storage.store import Entry, Experiment, Store, record_name
from scnd_cli.experiment.titles import run_title
from scnd_cli.formats.sheets.delimited import csv_rows
from scnd_cli.reporting.archive.claims import wrong_cells, wrong_claims, wrong_prices
from scnd_cli.reporting.archive.findings import CheckFindings, Flaw, Kind
from scnd_cli.reporting.archive.manifest import Manifest
from scnd_cli.reporting.archive.project import PROJECT
from scnd_cli.reporting.archive.unpacking import unpacked, verify_checksums
from scnd_cli.reporting.results import assess

_Check = Callable[[Solution], Verdict]


def check(path: Path, plugins: Sequence[Path], warn: Warn) -> CheckFindings:
    """Check a store or an archive. A plug-in that is not found here is sought in the archive."""
    findings = CheckFindings()
    with unpacked(path, findings) as folder:
        if folder is None:
            return findings
        manifest = verify_checksums(folder, findings, packed=path.is_file())
        if plugins and any(flaw.file.startswith(f"{PROJECT}/") for flaw in findings.flaws):
            findings.not_checked.append(f"what needs a plug-in, as {PROJECT}/ is not as packed")
            plugins = []
        with using_plugins((_plugin_file(folder, one) for one in plugins), warn):
            if opened := _open(folder, findings):
                _StoreCheck(*opened, manifest, findings).run()
    findings.flaws = _once_per_file(findings.flaws)
    return findings


def _plugin_file(folder: Path, plugin: Path) -> PluginFile:
    for path in filter(Path.is_file, (plugin, folder / plugin)):
        return PluginFile(path)
    with located(plugin):
        fix = "Give its path from here, or as the archive's README does."
        raise bad_input("there is no such file, here or in the archive", fix)


def _open(folder: Path, findings: CheckFindings) -> tuple[Store, Experiment] | None:
    name = "experiment.json"
    if not (folder / name).is_file():
        findings.add(Kind.MISSING, name)
    elif not (folder / "runs").is_dir():
        findings.add(Kind.MISSING, "runs/")
    elif experiment := (store := Store(folder)).experiment():
        return store, experiment
    else:
        findings.add(Kind.DAMAGED, name, "it cannot be read")
    findings.not_checked.append("any run")
    return None


def _once_per_file(flaws: list[Flaw]) -> list[Flaw]:
    """The flaws in order of kind, with only the first of each damaged or missing file."""
    first: dict[object, Flaw] = {}
    for flaw in flaws:
        first.setdefault(flaw.file if flaw.kind in (Kind.DAMAGED, Kind.MISSING) else flaw, flaw)
    return sorted(first.values(), key=lambda flaw: list(Kind).index(flaw.kind))


class _StoreCheck:
    """The check of the runs of a store's current grid, with one instance in memory at a time."""

    def __init__(
        self,
        store: Store,
        experiment: Experiment,
        manifest: Manifest | None,
        findings: CheckFindings,
    ) -> None:
        self._store, self._findings = store, findings
        self._grid = {entry.key: entry for entry in experiment.runs}
        self._left_out = set(manifest.public_instances if manifest else ())
        self._inputs, self._keys = load_inputs(store), store.keys()
        self._unpriced: Counter[str] = Counter()  # Solutions, by the reason.

    def run(self) -> None:
        findings, by_instance = self._findings, defaultdict(list)
        for entry in self._grid.values():
            by_instance[entry.instance_hash].append(entry)
        runs = [run for entries in by_instance.values() for run in self._checked(entries)]
        findings.runs = len(runs)
        for contradiction in assess(runs).contradictions:
            findings.add(Kind.CONTRADICTION, "", contradiction)
        self._check_rows({run.key: run for run in runs})
        self._check_inputs()
        unchecked = [f"{count:,} solution(s) {reason}" for reason, count in self._unpriced.items()]
        if claims := sum(run.bound is not None or run.status is Status.INFEASIBLE for run in runs):
            unchecked.append(
                f"the proofs behind {claims:,} bound(s) or claim(s) of infeasibility, which are "
                "only held against the stored and published costs"
            )
        if others := len(self._keys - self._grid.keys()):
            unchecked.append(f"{others:,} run(s) of earlier grids, which no table uses")
        findings.not_checked[:0] = unchecked

    def _checked(self, entries: list[Entry]) -> Iterator[Run]:
        """The readable runs among those of one instance, without their bulk."""
        checker = cache(self._checker)
        for entry in entries:
            name = record_name(entry.key)
            if (run := self._load(entry, name)) is None:
                continue
            wrong, found = list(wrong_claims(run)), checker(run.problem, run.instance_hash)
            if run.solution is not None:
                self._findings.solutions += 1
                if isinstance(found, str):
                    self._unpriced[found] += 1
                else:
                    self._findings.priced += 1
                    wrong[:0] = wrong_prices(run, found)
            for detail in wrong:
                self._findings.add(Kind.WRONG, name, f"{run_title(run)}: {detail}")
            yield replace(run, solution=None, trajectory=[], stats={})

    def _load(self, entry: Entry, name: str) -> Run | None:
        if entry.key not in self._keys:
            self._findings.add(Kind.MISSING, name, run_title(entry))
            return None
        try:
            run = self._store.load(entry.key, with_solution=True)
        except InputError as error:
            self._findings.add(Kind.DAMAGED, name, error.faults[0].problem)
            return None
        if run is None:
            self._findings.add(Kind.DAMAGED, name, "it is not the record of a run with this key")
            return None
        place = entry.instance_hash, entry.seed
        if entry.instance_hash and place != (run.instance_hash, run.seed):
            self._findings.add(Kind.DAMAGED, name, "its instance or seed is not the grid's")
        return entry.renamed(run)

    def _checker(self, problem: str, instance_hash: str) -> _Check | str:
        """An instance's checker, or the end of a sentence on why there is none."""
        path = self._store.instance_file(instance_hash) if instance_hash.isalnum() else None
        name = f"instances/{path.name if path else f'{instance_hash}.json'}"
        if path is None and not (instance_hash.isalnum() and instance_hash in self._left_out):
            self._findings.add(Kind.MISSING, name)
            return "whose instance is missing"
        if problem not in problem_names():
            return f"of the problem {problem}, whose checker needs --plugin"
        try:
            instance = load_stored_instance(self._store, self._inputs, instance_hash)
            return partial(instance.problem.verify, instance.network())
        except InputError as error:
            if path is None:
                return self._lacks_public_file(instance_hash)
            self._findings.add(Kind.DAMAGED, name, error.faults[0].problem)
            return "whose instance is damaged"

    def _lacks_public_file(self, instance_hash: str) -> str:
        origin = self._inputs.instances.get(instance_hash) if self._inputs else None
        if origin is None:
            return "on public instances that the archive leaves out"
        return (
            f"on public files of {origin.benchmark.partition('/')[0]} that this machine lacks, or "
            "that differ here. Get them with `scnd fetch`, or set SCND_DATA"
        )

    def _check_rows(self, runs: dict[str, Run]) -> None:
        name, findings, seen = "runs.csv", self._findings, set()
        if not (self._store.folder / name).is_file():
            findings.add(Kind.MISSING, name)
            return
        try:
            (_, header), *rows = csv_rows(self._store.folder / name, ["key", "status"])
        except InputError as error:
            findings.add(Kind.DAMAGED, name, error.faults[0].problem)
            return
        for line, cells in rows:
            row = dict(zip(header, cells, strict=False))
            seen.add(key := row.get("key", ""))
            if key not in self._grid:
                findings.add(Kind.DAMAGED, name, f"line {line} is of no run of the grid")
            for detail in wrong_cells(runs[key], row) if key in runs else ():
                findings.add(Kind.WRONG, name, f"line {line}: {detail}")
        if lacking := len(runs.keys() - seen):
            findings.add(Kind.DAMAGED, name, f"it lacks {lacking:,} run(s)")

    def _check_inputs(self) -> None:
        if self._inputs is None and (self._store.folder / INPUTS_FILE).exists():
            self._findings.add(Kind.DAMAGED, INPUTS_FILE, "it cannot be read")
        for path in damaged_copies(self._store, self._inputs) if self._inputs else ():
            self._findings.add(Kind.DAMAGED, f"inputs/{path.name}", "its checksum is not its name")
