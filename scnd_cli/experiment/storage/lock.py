"""The lock that gives a store one writer at a time."""

import errno
import os
import shutil
import socket
import sys
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import datetime
from pathlib import Path

from filelock import FileLock, Timeout

from scnd_cli.core.errors import Fault, InputError, Warn
from scnd_cli.experiment.storage.store import Store
from scnd_cli.formats.files import accessing

_WAIT_SECONDS = 0.3  # For a holder who has not yet written down who it is.


@contextmanager
def locked(store: Store, warn: Warn) -> Iterator[None]:
    """Hold a store's lock for the duration of the block. An InputError names any other holder."""
    holder = store.folder / ".holder"
    with ExitStack() as stack:
        with accessing(store.folder, "write"):
            store.folder.mkdir(parents=True, exist_ok=True)
            _acquire(store.folder / ".lock", holder, stack, warn)
            holder.write_text(_this_process(), "utf-8", "backslashreplace")
        shutil.rmtree(store.staging, ignore_errors=True)  # What a killed writer left.
        try:
            yield
        finally:
            with suppress(OSError):
                holder.unlink()


def _acquire(path: Path, holder: Path, stack: ExitStack, warn: Warn) -> None:
    """Without flock the file itself is the lock. filelock frees it if its owner died here."""
    try:
        with warnings.catch_warnings(action="ignore"):  # That it falls back to this.
            stack.enter_context(FileLock(path, timeout=_WAIT_SECONDS))
    except Timeout:
        fix = f"Wait for it to end, or use another --out. If it has ended, delete {path}."
        problem = f"it is in use by {_read_holder(holder)}"
        raise InputError(Fault(problem, fix, file=str(path.parent))) from None
    except OSError as error:
        if error.errno not in (errno.ENOLCK, errno.EOPNOTSUPP):
            raise
        warn(f"{path.parent} is on a file system without locks: start no second runner")


def _this_process() -> str:
    since = datetime.now().astimezone().isoformat(sep=" ", timespec="seconds")
    command = " ".join(sys.argv[1:3])
    return f"process {os.getpid()} on {socket.gethostname()} since {since} ({command})"


def _read_holder(path: Path) -> str:
    with suppress(OSError):
        if text := path.read_text("utf-8", "replace"):
            return text
    return "another scnd"
