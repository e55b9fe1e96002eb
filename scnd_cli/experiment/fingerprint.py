"""What a result depends on besides its inputs: the code, and the solver's version."""

import hashlib
import json
import platform
from datetime import UTC, datetime
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from scnd_cli.core.registry import PACKAGE, problem_folder
from scnd_cli.core.version import __version__
from scnd_cli.formats.files import accessing

_SHARED = ("families", "solving", "core")


def digest(value: object, length: int) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:length]


def file_digest(path: Path) -> str:
    with accessing(path, "read"), path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:12]


def _source_digest(*folders: Path) -> str:
    files = [path for folder in folders for path in folder.rglob("*.py")]
    sources = {
        path.relative_to(PACKAGE).as_posix(): path.read_text("utf-8", "replace")
        for path in files
        if not path.name.startswith(".")  # An editor's lock or backup.
    }
    return digest(sources, 12)


@cache
def code_fingerprint(problem: str) -> str:
    """Covers the problem's folder and all that its methods and checker can import."""
    return _source_digest(problem_folder(problem), *(PACKAGE / name for name in _SHARED))


def package_fingerprint() -> str:
    """Covers all that a run's processes import."""
    names = ("experiment", "problems", "families", "solving", "formats", "core")
    return _source_digest(*(PACKAGE / name for name in names))


@cache
def environment() -> dict[str, Any]:
    """This machine and its software."""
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


def provenance(where: dict[str, Any], fingerprint: str, solvers: dict[str, str]) -> dict[str, Any]:
    now = datetime.now(UTC).isoformat(timespec="seconds")
    return {**where, "solvers": solvers, "fingerprint": fingerprint, "time": now}
