"""Joins result folders, such as the shards of one grid. No run is changed or lost."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations

from scnd_cli.core.errors import Warn, show
from scnd_cli.core.run import Run, exceeds
from scnd_cli.experiment.planning.identity import identity_of
from scnd_cli.experiment.storage.inputs import merge_inputs
from scnd_cli.experiment.storage.store import Entry, Experiment, Store, log_name, record_name
from scnd_cli.experiment.titles import run_title, title
from scnd_cli.formats.files import read_bytes

_Slot = tuple[str, str, str, str]  # A run of the grid, under any version of the code.


@dataclass
class Merger:
    """Copies the runs of several stores into one, and lists what conflicts or is missing."""

    target: Store
    warn: Warn
    conflicts: list[str] = field(default_factory=list)
    missing: list[Entry] = field(default_factory=list)
    _limits: dict[Store, dict[str, set[str]]] = field(default_factory=dict)  # In use, by label.

    def merge(self, sources: Sequence[tuple[Store, Experiment]]) -> Experiment:
        """Copy the runs, and make the union of the sources' grids the target's grid."""
        self.conflicts += [*_shard_conflicts(sources), *_command_conflicts(sources)]
        grid: dict[_Slot, Entry] = {}
        found: dict[_Slot, list[tuple[Store, str]]] = {}
        for store, experiment in sources:
            for entry in experiment.grid or experiment.runs:
                grid.setdefault(_slot(entry), entry)
            stored = store.keys()
            for entry in experiment.runs:
                if entry.key in stored:
                    found.setdefault(_slot(entry), []).append((store, entry.key))
        held = self.target.keys()
        entries = []
        for slot, entry in grid.items():
            candidates = found.get(slot, [])
            keys = dict.fromkeys([*(key for _, key in candidates), entry.key])
            key = self._copy_best(
                entry, [*((self.target, k) for k in keys if k in held), *candidates]
            )
            entries.append(replace(entry, key=key or entry.key))
            if key is None:
                self.missing.append(entry)
        self.conflicts += self._limit_conflicts(sources)
        for store, _ in sources:
            self._copy_instances(store, {entry.instance_hash for entry in entries})
        first = sources[0][1]
        factors = dict.fromkeys(name for _, one in sources for name in one.instance_factors)
        sizes = {key: own for _, one in sources for key, own in one.sizes.items()}
        merged = replace(first, runs=entries, grid=[], instance_factors=list(factors), sizes=sizes)
        self.target.save_experiment(merged)
        merge_inputs(self.target, [store for store, _ in sources])
        return merged

    def _copy_best(self, entry: Entry, candidates: list[tuple[Store, str]]) -> str | None:
        """Copy one of a slot's runs, and return its key: the first that did not fail, if any."""
        runs = []
        for store, key in candidates:
            if run := store.load(key):
                runs.append((store, run))
                used = self._limits.setdefault(store, {}).setdefault(entry.label, set())
                used.add(title(run.limits))
            else:
                self.warn(f"{store.folder / record_name(key)} is damaged, and is left out")
        if not runs:
            return None
        (home, chosen), *others = sorted(runs, key=lambda candidate: candidate[1].status.failed)
        for store, run in others:
            if run.status.failed == chosen.status.failed and not _alike(run, chosen):
                self.conflicts.append(
                    f"{run_title(entry)}: {_outcome(chosen)} in {home.folder}, which is kept, "
                    f"and {_outcome(run)} in {store.folder}"
                )
        if home is not self.target:
            for name in (log_name(chosen.key), record_name(chosen.key)):
                if (home.folder / name).is_file():
                    self.target.write(name, read_bytes(home.folder / name))
        return chosen.key

    def _limit_conflicts(self, sources: Sequence[tuple[Store, Experiment]]) -> Iterator[str]:
        """The labels whose runs have other limits and other instances in two stores.

        Tables keep other limits apart only where they meet on an instance.
        """
        cases = {store: {_slot(e)[1:] for e in one.grid or one.runs} for store, one in sources}
        for first, second in combinations(cases, 2):
            ours, theirs = (self._limits.get(store, {}) for store in (first, second))
            differing = {label for label in ours.keys() & theirs if not ours[label] & theirs[label]}
            if differing:
                differing -= {label for label, *_ in cases[first] & cases[second]}
            for label in sorted(differing):
                yield (
                    f"{show(label)} has other limits and instances in {second.folder} than in "
                    f"{first.folder}, so an average over instances would mix them"
                )

    def _copy_instances(self, store: Store, hashes: set[str]) -> None:
        for path in (store.folder / "instances").glob("*"):
            if path.stem in hashes and not self.target.instance_file(path.stem):
                self.target.write(f"instances/{path.name}", read_bytes(path))


def _slot(entry: Entry) -> _Slot:
    return identity_of(entry.key), entry.label, entry.instance, repr(entry.factors)


def _shard_conflicts(sources: Sequence[tuple[Store, Experiment]]) -> Iterator[str]:
    """The shards that were cut from different grids, or made by different code."""
    shards = [(store, {_slot(e): e.key for e in one.grid}) for store, one in sources if one.grid]
    for store, grid in shards[1:]:
        first, expected = shards[0]
        if grid.keys() != expected.keys():
            yield f"{store.folder} and {first.folder} are shards of different grids"
        elif grid != expected:
            yield f"{store.folder} and {first.folder} were made by different code or solvers"


def _command_conflicts(sources: Sequence[tuple[Store, Experiment]]) -> Iterator[str]:
    """The labels that stand for different commands, which the runs themselves do not record."""
    seen: dict[str, tuple[Store, set[str]]] = {}
    for store, experiment in sources:
        commands: dict[str, set[str]] = {}  # Entries that sweep other values may share a label.
        for entry in experiment.config.get("methods", []):
            label = entry.get("label") or entry["name"]
            commands.setdefault(label, set()).add(repr(entry.get("command") or []))
        for label, own in commands.items():
            first, expected = seen.setdefault(label, (store, own))
            if own.isdisjoint(expected):
                yield f"{show(label)} is another command in {store.folder} than in {first.folder}"


def _alike(one: Run, other: Run) -> bool:
    def close(a: float | None, b: float | None) -> bool:
        return a == b if a is None or b is None else not (exceeds(a, b) or exceeds(b, a))

    figures = close(one.objective, other.objective) and close(one.bound, other.bound)
    return figures and one.status == other.status


def _outcome(run: Run) -> str:
    figures = (("cost", run.objective), ("bound", run.bound))
    return ", ".join([run.status, *(f"{n} {v:.10g}" for n, v in figures if v is not None)])
