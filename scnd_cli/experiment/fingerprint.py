"""Digests of the code and the files on which a result depends. A new digest makes it stale."""

import hashlib
import json
import platform
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from scnd_cli.core.registry import PACKAGE, own_problem_names, problem_folder
from scnd_cli.core.version import __version__
from scnd_cli.formats.files import accessing

_OUTSIDE_RUNS = {PACKAGE / name for name in ("api", "bundled", "cli", "reporting")}


def digest(value: object, length: int) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:length]


def checksum(path: Path) -> str:
    """A file's SHA-256."""
    with accessing(path, "read"), path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def file_digest(path: Path) -> str:
    return checksum(path)[:12]


def _source_digest(excluded: set[Path]) -> str:
    """A digest of all subpackages but the excluded, so that a new one is never missed."""
    sources = {
        path.relative_to(PACKAGE).as_posix(): path.read_text("utf-8", "replace")
        for path in PACKAGE.glob("*/**/[!.]*.py")  # A dot marks an editor's lock or backup.
        if excluded.isdisjoint(path.parents)
    }
    return digest(sources, 12)


@cache
def code_fingerprint(problem: str | None) -> str:
    """A digest of the problem's source, and of all that its methods and checker build on.

    With None it covers every problem, as a plug-in may build on any of them.
    """
    others = (problem_folder(name) for name in own_problem_names() if problem not in (None, name))
    return _source_digest({*_OUTSIDE_RUNS, PACKAGE / "experiment", PACKAGE / "formats", *others})


def package_fingerprint() -> str:
    """A digest of all the source that a run's processes can import."""
    return _source_digest(_OUTSIDE_RUNS)


@cache
def environment() -> dict[str, Any]:
    """The processor and the software versions of this machine, for a run's provenance."""
    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text().splitlines() if cpuinfo.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    return {
        "scnd": __version__,
        "python": platform.python_version(),
        "packages": {name: version(name) for name in ("numba", "numpy", "scipy")},
        "platform": platform.platform(),
        "processor": names[0] if names else platform.processor() or platform.machine(),
    }
