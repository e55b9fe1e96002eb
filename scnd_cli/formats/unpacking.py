"""Reading files that may be compressed with gzip or zip, within the size limit on instances."""

import gzip
import io
import os
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from scnd_cli.core.errors import bad_input
from scnd_cli.core.input_limits import INSTANCE_SIZE, MEGABYTE
from scnd_cli.formats.files import accessing

ZIP = b"PK\x03\x04"
_GZIP = b"\x1f\x8b"
_FILES_READ: ContextVar[set[Path] | None] = ContextVar("files_read", default=None)


@contextmanager
def files_read() -> Iterator[set[Path]]:
    """Collect the files that readers open within the block, as an instance may span several."""
    paths: set[Path] = set()
    token = _FILES_READ.set(paths)
    try:
        yield paths
    finally:
        _FILES_READ.reset(token)


def check_size(size: float, subject: str) -> None:
    INSTANCE_SIZE.check(size / MEGABYTE, subject)


def plain_name(path: Path) -> Path:
    """The name that a file had before gzip."""
    return path.with_suffix("") if path.suffix.lower() == ".gz" else path


def read_unpacked(path: Path, beside: int = 0) -> bytes:
    """A file's content, without gzip. `beside` is the size of the instance's other files."""
    if (paths := _FILES_READ.get()) is not None:
        paths.add(path)
    with accessing(path, "read"), path.open("rb") as file:
        check_size(beside + os.fstat(file.fileno()).st_size, "the instance has")
        content = b"".join(_blocks(file, beside, "the instance has at least"))  # As from a pipe.
    if not content.startswith(_GZIP):
        return content
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(content)) as packed:
            for _ in _blocks(packed, beside, "unpacked, the instance has at least"):
                pass  # It is measured before it is held, as the size that it states may be false.
            packed.seek(0)
            return packed.read()
    except (EOFError, OSError, zlib.error):
        raise bad_input("it is a damaged gzip file", "Use a complete copy.") from None


def _blocks(file: io.BufferedIOBase, size: int, subject: str) -> Iterator[bytes]:
    while block := file.read(MEGABYTE):
        check_size(size := size + len(block), subject)
        yield block


def check_archive(content: bytes) -> None:
    """Refuse a zip file by the sizes in its directory, beyond which zipfile yields nothing."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = archive.infolist()
        check_size(sum(member.file_size for member in members), "unpacked, it has")
        # Other methods unpack a block whole, whatever its stated size.
        if any(m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members):
            raise zipfile.BadZipFile("unsupported compression")
        if archive.testzip():
            raise zipfile.BadZipFile("a wrong size or checksum")
