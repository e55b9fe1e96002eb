"""The repetition of a stored run: its job, made anew with the code at hand."""

import shutil
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

from scnd_cli.core.errors import InputError, Warn, bad_input, located, show
from scnd_cli.core.instance import Instance
from scnd_cli.core.limits import Limits
from scnd_cli.core.registry import RESTRICTED, method_names, problem_names
from scnd_cli.core.run import Run
from scnd_cli.experiment.planning.config import Config, MethodEntry
from scnd_cli.experiment.planning.identity import fingerprint_of
from scnd_cli.experiment.planning.job import Job, MethodCall
from scnd_cli.experiment.planning.sources import find_all_files, find_files
from scnd_cli.experiment.plugins.loading import PluginFile, using_plugins
from scnd_cli.experiment.storage.inputs import Inputs, load_inputs, mirrored_home, original_file
from scnd_cli.experiment.storage.instances import load_stored_instance, source_file
from scnd_cli.experiment.storage.store import Experiment, Store, record_name

_KEYS_SHOWN = 5


@dataclass(frozen=True)
class Repetition:
    """A stored run, and the job that repeats it."""

    stored: Run
    job: Job
    instance: Instance
    changes: list[str]  # To the code and the solvers, since the run was made.


def find_run(store: Store, experiment: Experiment, start: str) -> Run:
    """The one run whose key starts so, under its name in the current grid."""
    keys = sorted(key for key in store.keys() if key.startswith(start))  # noqa: SIM118
    with located(store.folder):
        if not keys:
            fix = "runs.csv has a column of keys, and runs/ has a file for each."
            raise bad_input(f"no stored run has a key that starts with {show(start)}", fix)
        if len(keys) > 1:
            shown = ", ".join(keys[:_KEYS_SHOWN]) + (", ..." if keys[_KEYS_SHOWN:] else ".")
            raise bad_input(f"{len(keys):,} keys start with {show(start)}", f"Give more: {shown}")
        if (run := store.load(keys[0], with_solution=True)) is None:
            raise bad_input(f"{record_name(keys[0])} is damaged", "`scnd run` repeats it.")
    for entry in experiment.runs:
        if entry.key == run.key:
            return entry.renamed(run)
    return run


@contextmanager
def repeating(
    store: Store, experiment: Experiment, run: Run, plugins: Sequence[Path], warn: Warn
) -> Iterator[Repetition]:
    """The repetition of a run, with its plug-ins loaded for the duration of the block.

    These are the store's own, unless others are given.
    """
    inputs = load_inputs(store) or Inputs(str(Path.cwd()), experiment.config)
    with ExitStack() as stack:
        with located(store.folder):
            config = Config.parse(inputs.config)
        home = inputs.home(store) if plugins else _home(store, inputs, stack, warn)
        stack.enter_context(using_plugins(_plugin_files(config, home, plugins), warn))
        job = _job(run, config, home, source_file(store, inputs, run.instance_hash))
        instance = load_stored_instance(store, inputs, run.instance_hash)
        changes = _changes(run, job.call, inputs)
        yield Repetition(run, job, replace(instance, name=run.instance), changes)


def _home(store: Store, inputs: Inputs, stack: ExitStack, warn: Warn) -> Path:
    """The config's folder. If its code is gone, a temporary one with the store's copies."""
    home, code = inputs.home(store), [name for name, file in inputs.files.items() if file.code]
    if not code or any((home / name).is_file() for name in code):
        return home
    warn(f"{home / code[0]} is not there, so the store's copy of the code is run")
    root = Path(stack.enter_context(TemporaryDirectory(prefix="scnd-"))).resolve()
    mirror = root / mirrored_home(home, code)
    mirror.mkdir(parents=True, exist_ok=True)
    for name in code:
        target = (mirror / name).resolve()
        if (source := original_file(store, inputs, name)) and target.is_relative_to(root):
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, target)
            target.chmod(0o700 if inputs.files[name].executable else 0o600)
    return mirror


def _plugin_files(config: Config, home: Path, given: Sequence[Path]) -> list[PluginFile]:
    try:
        own = [
            PluginFile(path, find_all_files(entry.depends, home))
            for entry in config.plugins
            for path in find_files(entry.file, home)
        ]
    except InputError as error:
        if given:
            return list(map(PluginFile, given))
        problem = f"the store's plug-ins are not in {home}: {error.faults[0].problem}"
        raise bad_input(problem, "Name them with --plugin.") from None
    depends = {one.path.name: one.depends for one in own}
    return [PluginFile(path, depends.get(path.name, ())) for path in given] or own


def _job(run: Run, config: Config, home: Path, source: Path | None) -> Job:
    """The job of a stored run. Its key picks the config's entry, as it has no command line."""
    entries = [entry for entry in config.methods if entry.name == run.method]
    if run.problem not in problem_names() or not (
        run.method in (*method_names(run.problem), RESTRICTED)
        or any(entry.command for entry in entries)
    ):
        problem = f"the method {show(run.method)} of {run.problem} is not in the store's config"
        raise bad_input(problem, "Name the plug-ins that add them with --plugin.")
    jobs, errors = [], []
    for entry in entries or [MethodEntry(name=run.method)]:
        try:
            jobs.append(_job_of_entry(run, entry, home, source))
        except InputError as error:
            errors.append(error)
    same = [job for job in jobs if job.key == run.key]
    same += [job for job in jobs if run.key.startswith(job.identity) or not job.call.command]
    if same:
        return same[0]
    problem = f"the command {show(run.method)} has other arguments or another source than this run"
    raise errors[0] if errors else bad_input(problem, "Repeat a run of the current grid.")


def _job_of_entry(run: Run, entry: MethodEntry, home: Path, source: Path | None) -> Job:
    command = {"arguments": entry.command, "folder": str(home)} if entry.command else None
    depends = find_all_files(entry.depends, home)
    call = MethodCall.of(
        run.problem, run.method, run.options, run.warm_start, command=command, depends=depends
    )
    call = call.with_source(source) if source and call.takes("source") else call
    return Job(
        call,
        run.instance_hash,
        run.seed,
        Limits.parse(run.limits).plain(),
        instance=run.instance,
        label=run.label,
        factors=run.factors,
        warnings=tuple(run.warnings),
        units=run.units,
    )


def _changes(run: Run, call: MethodCall, inputs: Inputs) -> list[str]:
    """In words, how the code and the solvers differ from those that made the run."""
    fingerprint = fingerprint_of(run.key)
    if call.fingerprint == fingerprint:
        return []
    solvers = run.provenance.get("solvers", {})
    changes = [
        f"{name} was {solvers[name]}, and is {version}"
        for name, version in call.solvers.items()
        if solvers.get(name, version) != version
    ]
    if fingerprint in inputs.fingerprints:
        before = {file.sha256[:12] for file in inputs.files.values()}
        changes += [f"{Path(f).name} differs" for f, own in call.files.items() if own not in before]
        return changes or ["scnd's own source differs, or a file is no longer used"]
    return changes or ["scnd or a plug-in differs"]
