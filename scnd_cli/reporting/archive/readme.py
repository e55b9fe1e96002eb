"""An archive's README and requirements, which tell a reader how to check and repeat it."""

import re
import shlex
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, distribution, requires, version
from typing import Any

from scnd_cli.core.run import Run
from scnd_cli.formats.downloads.catalogue import catalogue
from scnd_cli.formats.downloads.folder import VARIABLE
from scnd_cli.reporting.archive.manifest import Manifest
from scnd_cli.reporting.archive.project import BENCHMARKS, Project
from scnd_cli.reporting.printing.markdown import escape_markdown

_DISTRIBUTIONS = {"highs": "highspy", "scip": "pyscipopt", "gurobi": "gurobipy"}
_PIN = re.compile(r"[A-Za-z0-9][\w.-]*==[\w.]+")
_CONTENTS = """\
| Path | Holds |
|---|---|
| `runs/`, `logs/` | each run with its solution, as JSON; what it printed |
| `runs.csv`, `tables/` | a row per run; the tables |
| `report.html`, `figures/` | one page of all results; the figures |
| `instances/` | each instance as it was solved, named by the hash of its content |
| `project/` | the config as it was written and as it ran, with its plug-ins, programs and data |
| `experiment.json`, `inputs.json` | the grid of runs; the files that it was made from |
| `archive.json`, `requirements.txt` | the software and processors that made the runs |
| `SHA256SUMS` | the checksum of every other file, for `sha256sum -c` |"""


def readme(
    name: str, runs: Sequence[Run], manifest: Manifest, project: Project | None, caveats: list[str]
) -> str:
    statuses = Counter(run.status for run in runs).most_common()
    instances, labels = {run.instance_hash for run in runs}, {run.label for run in runs}
    paragraphs = [
        f"# {escape_markdown(name)}",
        f"This archive holds {len(runs):,} run(s) of {len(labels):,} method(s) on "
        f"{len(instances):,} instance(s), made with the experiment runner scnd. Their statuses: "
        f"{', '.join(f'{count:,} {status}' for status, count in statuses)}.",
        *(f"**Note:** {escape_markdown(caveat)}." for caveat in caveats),
        _CONTENTS,
        "## Setting up",
        f"Install scnd {manifest.scnd}. Then, in the unpacked archive, pin its libraries:",
        _commands("pip install -r requirements.txt"),
        *_public_data(manifest, project),
        *_checking(project),
        *(_repeating(project) if project else ()),
        "## Software",
        "\n".join(f"- {escape_markdown(_environment(one))}" for one in manifest.environments),
    ]
    return "\n\n".join(paragraphs) + "\n"


def _commands(*lines: str) -> str:
    return "\n".join(f"    {line}" for line in lines)


def _public_data(manifest: Manifest, project: Project | None) -> Iterator[str]:
    if not (project and project.public):
        if manifest.public_instances:
            yield f"{len(manifest.public_instances):,} public instance(s) are left out."
        return
    folders = sorted({name.partition("/")[0] for name in project.public})
    known = [catalogue()[name] for name in folders if name in catalogue()]
    if manifest.public_files:
        yield (
            f"{len(manifest.public_files):,} public benchmark file(s) are left out. `archive.json` "
            f"has their checksums, and their paths within the folder that `{VARIABLE}` names."
        )
        if known:
            yield _commands(shlex.join(["scnd", "fetch", *(one.name for one in known)]))
    else:
        yield f"The public benchmark files are in `{BENCHMARKS}/`:"
        yield _commands(f'export {VARIABLE}="$PWD/{BENCHMARKS}"')
    if citations := dict.fromkeys(text for one in known for text in one.citations):
        yield "They come from:"
        yield "\n".join(f"- {escape_markdown(text)}" for text in citations)


def _checking(project: Project | None) -> Iterator[str]:
    yield "## Checking the results"
    yield "This verifies the checksums and prices every solution again. It runs no code from here:"
    yield _commands("scnd check .")
    if project and project.plugins:
        yield "A problem that a plug-in adds needs that plug-in's checker. Read it, and then run:"
        flags = (word for path in project.plugins for word in ("--plugin", path))
        yield _commands(shlex.join(["scnd", "check", ".", *flags]))


def _repeating(project: Project) -> Iterator[str]:
    yield "## Repeating the runs"
    yield "These commands run any code in `project/` with your rights."
    run = shlex.join(["scnd", "run", project.config, "--out", "again"])
    yield _commands(run, "scnd compare . again")
    yield (
        "A run that ends at its time limit depends on the machine, so it may differ. "
        "`scnd rerun . KEY` repeats a single run, by its key in `runs.csv`."
    )


def _environment(found: dict[str, Any]) -> str:
    nested = [one for one in found.values() if isinstance(one, dict)]
    plain = [f"{k} {v}" for k, v in found.items() if k != "runs" and not isinstance(v, dict)]
    versions = [f"{name} {own}" for one in nested for name, own in one.items()]
    return f"{found['runs']:,} run(s): {', '.join(plain + versions)}"


def requirements(manifest: Manifest) -> str:
    """The versions that most runs record, and those installed here of scnd's other libraries."""
    needed = (one for one in requires("scnd-cli") or () if "extra ==" not in one)
    pins = {name.lower(): version(name) for name in (re.split(r"[^\w.-]", x)[0] for x in needed)}
    for environment in reversed(manifest.environments):
        pins |= environment.get("packages", {})
        for solver, own in environment.get("solvers", {}).items():
            with suppress(PackageNotFoundError, ValueError):  # Then it is a program.
                pins[distribution(_DISTRIBUTIONS.get(solver, solver)).name.lower()] = own
    lines = (f"{name}=={own}" for name, own in sorted(pins.items()))
    return "".join(f"{line}\n" for line in lines if _PIN.fullmatch(line))
