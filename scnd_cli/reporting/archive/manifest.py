"""The two files that make a store an archive: archive.json, and the checksums of all others."""

import json
import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path, PureWindowsPath
from typing import Any

from pydantic import TypeAdapter

from scnd_cli.core.run import FORMAT_VERSION
from scnd_cli.formats.files import read_bytes

MANIFEST, CHECKSUMS = "archive.json", "SHA256SUMS"
_LINE = re.compile(r"([0-9a-f]{64}) [ *](.+)")
_UNPORTABLE = re.compile(r"[\x00-\x1f\\\ud800-\udfff]")


@dataclass(frozen=True)
class Manifest:
    """The content of archive.json: the software that made the runs, and what is left out."""

    scnd: str  # The version that packed it.
    environments: list[dict[str, Any]]  # Each distinct provenance, with its number of `runs`.
    public_files: dict[str, str] = field(default_factory=dict)  # SHA-256, of those left out.
    public_instances: list[str] = field(default_factory=list)  # Hashes, of those left out.
    format_version: int = FORMAT_VERSION

    def text(self) -> str:
        return json.dumps(asdict(self), indent=1) + "\n"


def read_manifest(folder: Path) -> Manifest:
    """The content of archive.json. A damaged one is a ValueError."""
    return TypeAdapter(Manifest).validate_json(read_bytes(folder / MANIFEST))


def is_contained(name: str) -> bool:
    """Whether a file's name stays within its folder on any system, and fits on a line."""
    path = PureWindowsPath(name)  # It knows the roots of POSIX too.
    return not (path.anchor or ".." in path.parts or _UNPORTABLE.search(name))


def checksums_text(checksums: Mapping[str, str]) -> str:
    """The list of checksums, in the format of `sha256sum`."""
    return "".join(f"{own}  {name}\n" for name, own in checksums.items())


def read_checksums(folder: Path) -> dict[str, str]:
    """The checksums by file name. A damaged list is a ValueError."""
    checksums = {}
    for line in filter(None, read_bytes(folder / CHECKSUMS).decode().split("\n")):
        if not ((found := _LINE.fullmatch(line)) and is_contained(found[2])):
            raise ValueError(line)
        checksums[found[2]] = found[1]
    return checksums
