"""The files of a store or an archive under check: unpacking them, and their checksums."""

import errno
import shutil
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo, is_zipfile

from scnd_cli.core.errors import InputError, bad_input, located
from scnd_cli.core.input_limits import ARCHIVE_SIZE, MEGABYTE
from scnd_cli.experiment.fingerprint import checksum
from scnd_cli.formats.files import accessing
from scnd_cli.reporting.archive.findings import CheckFindings, Kind
from scnd_cli.reporting.archive.manifest import (
    CHECKSUMS,
    MANIFEST,
    Manifest,
    is_contained,
    read_checksums,
    read_manifest,
)

_MARKS = ("experiment.json", MANIFEST, "runs")
_ZIP_ERRORS = (BadZipFile, zlib.error, EOFError, RuntimeError, OSError, ValueError)
_FIX = "Give a folder that `scnd run` wrote, or a file that `scnd archive` wrote."


@contextmanager
def unpacked(path: Path, findings: CheckFindings) -> Iterator[Path | None]:
    """The store's folder, which is temporary for a zip file. None if that cannot be opened."""
    with located(path):
        if path.is_dir() and not any((path / name).exists() for name in _MARKS):
            raise bad_input("it holds no stored runs", _FIX)
        if not (path.is_dir() or path.is_file()):
            raise bad_input("there is no such file or folder", _FIX)
        if path.is_file() and path.suffix.lower() != ".zip" and not is_zipfile(path):
            raise bad_input("it is not a zip file", _FIX)
    if path.is_dir():
        yield path
        return
    with TemporaryDirectory(prefix="scnd-") as name:
        with located(path):
            opened = _unpack(path, Path(name), findings)
        yield Path(name) if opened else None


def _unpack(path: Path, folder: Path, findings: CheckFindings) -> bool:
    """Unpack the store in a zip file, as plain files and never links. False if that fails."""
    with accessing(path, "read"):
        file = path.open("rb")
    with file:
        try:
            packed = ZipFile(file)
        except _ZIP_ERRORS as error:
            findings.add(Kind.DAMAGED, path.name, f"it cannot be opened: {error}")
            return False
        members = [member for member in packed.infolist() if not member.filename.endswith("/")]
        ARCHIVE_SIZE.check(sum(one.file_size for one in members) / MEGABYTE, "unpacked, it has")
        names = [PurePosixPath(member.filename) for member in members]
        if not (tops := [name.parent for name in names if name.name in _MARKS]):
            raise bad_input("it holds no stored runs", _FIX)
        top = min(tops, key=lambda one: len(one.parts))
        for member, name in zip(members, names, strict=True):
            if not is_contained(member.filename):
                findings.add(Kind.DAMAGED, member.filename, "its name leads out of the archive")
            elif name.is_relative_to(top):
                _extract(packed, member, folder, name.relative_to(top).as_posix(), findings)
    return True


def _extract(
    packed: ZipFile, member: ZipInfo, folder: Path, name: str, findings: CheckFindings
) -> None:
    try:
        if member.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
            raise ValueError("its compression is not deflate")  # Others heed no stated size.
        if not is_contained(name):
            raise ValueError("its name leads out of the archive")
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        with packed.open(member) as source, (folder / name).open("xb") as target:
            shutil.copyfileobj(source, target)
    except FileExistsError:
        findings.add(Kind.DAMAGED, name, "the archive has this name twice")
    except _ZIP_ERRORS as error:
        if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
            raise
        findings.add(Kind.DAMAGED, name, f"it cannot be unpacked: {error}")


def verify_checksums(folder: Path, findings: CheckFindings, *, packed: bool) -> Manifest | None:
    """Check an archive's files, and return its manifest. An unpacked one may have gained files."""
    if not any((folder / name).exists() for name in (MANIFEST, CHECKSUMS)):
        findings.not_checked.append("tables, figures and logs, as only an archive has checksums")
        return None
    for name in (CHECKSUMS, MANIFEST):
        try:
            if not (folder / name).is_file():
                findings.add(Kind.MISSING, name)
            elif name == CHECKSUMS:
                _compare(folder, read_checksums(folder), findings, packed=packed)
            else:
                return read_manifest(folder)
        except ValueError:
            findings.add(Kind.DAMAGED, name, "it cannot be read")
    return None


def _compare(
    folder: Path, checksums: dict[str, str], findings: CheckFindings, *, packed: bool
) -> None:
    present = {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}
    for name, expected in checksums.items():
        try:
            if name not in present:
                findings.add(Kind.MISSING, name)
            elif checksum(folder / name) != expected:
                findings.add(Kind.DAMAGED, name, f"its checksum is not that in {CHECKSUMS}")
            else:
                findings.checksums += 1
        except InputError as error:
            findings.add(Kind.DAMAGED, name, error.faults[0].problem)
    added = sorted(present - {*checksums, CHECKSUMS})
    for name in added:
        if packed or name.partition("/")[0] in (*_MARKS, "instances"):
            findings.add(Kind.DAMAGED, name, f"it is not in {CHECKSUMS}")
    if added and not packed:
        findings.not_checked.append(f"{len(added):,} added file(s), such as {added[0]}")
