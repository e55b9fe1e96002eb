"""Reading and writing whole files, with errors that a user can act on."""

import errno
import os
import re
import uuid
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from scnd_cli.core.errors import Fault, InputError, bad_input, show

_UNSAFE_IN_NAMES = re.compile(r'[\x00-\x1f\ud800-\udfff<>:"/\\|?*]|^\.|[. ]$')
IMAGE_SUFFIXES = (".png", ".pdf", ".svg")
_LONGEST_NAME = 60  # Characters, of up to four bytes each.


@contextmanager
def accessing(path: Path, verb: str) -> Iterator[None]:
    """Turn the operating system's refusal into bad input."""
    try:
        yield
    except OSError as error:
        problem = f"cannot {verb} it: {(error.strerror or str(error)).lower()}"
        fix = "Check the path and its permissions"
        fix += "." if verb == "read" else ", and that the disk has room."
        raise InputError(Fault(problem, fix, file=str(path))) from None


def read_bytes(path: Path) -> bytes:
    with accessing(path, "read"):
        return path.read_bytes()


def check_not_empty(content: bytes) -> None:
    if not content.strip():
        raise bad_input("the file is empty", "Check that this is the right file.")


def position(text: str, line: int, column: int) -> str:
    """The place of a syntax error, counted from 1, with the text that stands there."""
    lines = text.split("\n")
    found = lines[line - 1][max(0, column - 20) : column + 20] if line <= len(lines) else ""
    return f"line {line}, column {column}" + (f", near {found!r}" if found.strip() else "")


def write_atomically(path: Path, content: str | bytes, staging: Path | None = None) -> None:
    """Write a file so that a reader sees the old content or the new, never a part.

    The content is first written in `staging`, by default beside the file.
    """
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    with accessing(path, "write"):
        if path.is_char_device() or path.is_fifo():  # Such as /dev/stdout, which must stay.
            path.write_bytes(data)
            return
        with replacing(path, staging) as file:
            file.write(data)


@contextmanager
def replacing(path: Path, staging: Path | None = None) -> Iterator[BinaryIO]:
    """A new file, which takes the path's place if the block ends without an error."""
    target = path.resolve()
    partial = (staging or target.parent) / f".{uuid.uuid4().hex}.partial"
    for folder in (target.parent, partial.parent):
        folder.mkdir(parents=True, exist_ok=True)
    try:
        with partial.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        partial.replace(target)
    finally:
        with suppress(FileNotFoundError):
            partial.unlink()


def relative_path(path: Path, start: Path) -> str:
    """A path as seen from a folder, with slashes. On another Windows drive it is absolute."""
    try:
        return Path(os.path.relpath(path, start)).as_posix()
    except ValueError:
        return path.absolute().as_posix()


def file_name(text: str) -> str:
    """A user's name for something, made safe as the name of a file or folder."""
    return system_text(_UNSAFE_IN_NAMES.sub("_", text[:_LONGEST_NAME]))


def system_text(text: str) -> str:
    """A path or an argument as the system can take it: in UTF-8, if the locale lacks a letter."""
    try:
        os.fsencode(text)
    except UnicodeEncodeError:
        return os.fsdecode(text.encode(errors="backslashreplace"))
    return text


def check_writable(path: Path) -> None:
    """Refuse a path that cannot be written, before the work that would fill it."""
    with accessing(path, "write"):
        folder = next(parent for parent in path.resolve().parents if parent.exists())
        if path.is_dir():
            raise OSError(errno.EISDIR, os.strerror(errno.EISDIR))
        if not folder.is_dir():
            raise OSError(errno.ENOTDIR, os.strerror(errno.ENOTDIR))
        if not os.access(path if path.exists() else folder, os.W_OK):
            raise OSError(errno.EACCES, os.strerror(errno.EACCES))


def checked_suffix(path: Path, known: Collection[str]) -> str:
    """The suffix of a file that is to be written, in lower case. It must be a `known` one."""
    if path.suffix.lower() not in known:
        fix = f"End the name in {' or '.join(filter(None, known))}."
        raise InputError(Fault(f"cannot write this as {show(path.suffix)}", fix, file=str(path)))
    return path.suffix.lower()
