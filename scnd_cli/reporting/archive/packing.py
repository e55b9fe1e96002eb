"""The packing of a store's current grid into a zip file, which unpacks as a store again."""

import hashlib
import json
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from scnd_cli.core.errors import Warn, bad_input, ignore, located
from scnd_cli.core.run import Run
from scnd_cli.core.version import __version__
from scnd_cli.experiment.planning.identity import fingerprint_of
from scnd_cli.experiment.storage.inputs import INPUTS_FILE, inputs_text, load_inputs
from scnd_cli.experiment.storage.store import Experiment, Store, log_name, record_name
from scnd_cli.formats.files import accessing, read_bytes, replacing
from scnd_cli.reporting.archive.manifest import (
    CHECKSUMS,
    MANIFEST,
    Manifest,
    checksums_text,
    is_contained,
)
from scnd_cli.reporting.archive.project import Project, gather_project
from scnd_cli.reporting.archive.readme import readme, requirements
from scnd_cli.reporting.loading import load_results
from scnd_cli.reporting.published import published_values

_INSTANCES_DRAWN = 12


@dataclass
class Archive:
    """The content of an archive, by name. A path is read only when it is packed."""

    manifest: Manifest
    files: dict[str, Path | bytes]


def pack(
    store: Store, experiment: Experiment, target: Path, warn: Warn, *, include_benchmarks: bool
) -> Archive:
    """Write the archive. It runs none of the store's code, and leaves the store as it is."""
    runs = _finished_runs(store, experiment)
    project = None
    if inputs := load_inputs(store):
        project = gather_project(store, inputs, include_benchmarks=include_benchmarks)
    left_out = [] if include_benchmarks else _public_instances(runs, project)
    public = project.public if project and not include_benchmarks else {}
    manifest = Manifest(__version__, _environments(runs), public, left_out)
    archive = Archive(manifest, dict(_stored_files(store, runs, left_out)))
    for caveat in (caveats := _caveats(runs, project)):
        warn(caveat)
    if project:
        archive.files |= project.files | {INPUTS_FILE: inputs_text(project.inputs).encode()}
    archive.files |= _fresh_report(store, experiment, warn)
    for name, text in (
        ("README.md", readme(experiment.name, runs, manifest, project, caveats)),
        ("requirements.txt", requirements(manifest)),
        (MANIFEST, manifest.text()),
    ):
        archive.files[name] = text.encode(errors="backslashreplace")
    _write(archive.files, project.executable if project else (), target)
    return archive


def _finished_runs(store: Store, experiment: Experiment) -> list[Run]:
    """All runs of the grid. An unfinished one is refused, as its archive would fail the check."""
    results = load_results(store, experiment, ignore)
    lacking = len(results.rows) - len(results.finished)
    if lacking or not (store.folder / "runs.csv").is_file():
        problem = f"{lacking:,} of its {len(results.rows):,} runs are missing or damaged"
        with located(store.folder):
            fix = "Run its config to the end, with this --out."
            raise bad_input(problem if lacking else "its tables are not written", fix)
    return [row.run for row in results.finished]


def _public_instances(runs: list[Run], project: Project | None) -> list[str]:
    """The public instances' hashes. Without a record of files, those with a published cost."""
    hashes = {run.instance_hash for run in runs}
    if project is None:
        return sorted(hashes & published_values().keys())
    return sorted(hashes & {key for key, one in project.inputs.instances.items() if one.benchmark})


def _environments(runs: list[Run]) -> list[dict[str, object]]:
    ignored = "time", "fingerprint"
    shared = ({k: v for k, v in run.provenance.items() if k not in ignored} for run in runs)
    counts = Counter(map(json.dumps, shared))
    return [{**json.loads(text), "runs": count} for text, count in counts.most_common()]


def _caveats(runs: list[Run], project: Project | None) -> list[str]:
    if project is None:
        return [
            "the store has no record of its files, so the config is only in experiment.json, and "
            "no plug-in is packed. Running the config again with --keep-stale records them"
        ]
    caveats = [
        f"{name} is left out, as it is no longer what the runs read" for name in project.lost
    ]
    caveats += [f"{name} is left out, as it is not on the config's drive" for name in project.apart]
    known = set(project.inputs.fingerprints)
    if stale := sum(fingerprint_of(run.key) not in known for run in runs):
        caveats.append(f"{stale:,} run(s) were made by other code or solvers than is packed here")
    return caveats


def _stored_files(
    store: Store, runs: list[Run], left_out: Collection[str]
) -> Iterator[tuple[str, Path]]:
    """The store's files for these runs. Links are left out, as they could bring in any file."""
    folder = store.folder
    paths = [folder / name for name in ("experiment.json", "runs.csv", "report.html")]
    paths += [path for part in ("tables", "figures") for path in (folder / part).rglob("[!.]*")]
    paths += [folder / log_name(run.key) for run in runs]
    paths = [path for path in paths if path.is_file() and not path.is_symlink()]
    paths += [folder / record_name(run.key) for run in runs]
    for instance_hash in {run.instance_hash for run in runs}.difference(left_out):
        if (path := store.instance_file(instance_hash)) is None:
            with located(folder / "instances" / f"{instance_hash}.json"):
                raise bad_input("it is missing", "Restore the file from a copy.")
        paths.append(path)
    named = ((path.relative_to(folder).as_posix(), path) for path in paths)
    return ((name, path) for name, path in named if is_contained(name))


def _fresh_report(store: Store, experiment: Experiment, warn: Warn) -> dict[str, bytes]:
    """The report and its figures, unless the store has one that is as new as its tables."""
    page = store.folder / "report.html"
    if page.is_file() and page.stat().st_mtime >= (store.folder / "runs.csv").stat().st_mtime:
        return {}
    from scnd_cli.reporting.report import Report  # Late, as it imports matplotlib.

    with TemporaryDirectory(prefix="scnd-") as name:
        Report(store, experiment, Path(name, page.name), warn).write(_INSTANCES_DRAWN)
        made = filter(Path.is_file, Path(name).rglob("*"))
        return {path.relative_to(name).as_posix(): read_bytes(path) for path in made}


def _write(files: Mapping[str, Path | bytes], executable: Collection[str], target: Path) -> None:
    checksums = {}
    with accessing(target, "write"), replacing(target) as file, ZipFile(file, "w") as packed:

        def add(name: str, content: bytes) -> None:
            member = ZipInfo(name)
            member.external_attr = (0o100755 if name in executable else 0o100644) << 16
            packed.writestr(member, content, ZIP_DEFLATED)

        for name, source in sorted(files.items()):
            add(name, content := source if isinstance(source, bytes) else read_bytes(source))
            checksums[name] = hashlib.sha256(content).hexdigest()
        add(CHECKSUMS, checksums_text(checksums).encode())
