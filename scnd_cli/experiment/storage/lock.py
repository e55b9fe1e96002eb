"""The lock that gives a store one writer at a time. The system frees it when its process ends."""

import os
import shutil
import socket
import sys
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
    holder = store.folder / ".holder"
    with ExitStack() as stack:
        with accessing(store.folder, "write"):
            store.folder.mkdir(parents=True, exist_ok=True)
            try:
                stack.enter_context(FileLock(store.folder / ".lock", timeout=_WAIT_SECONDS))
            except Timeout:
                fix = "Wait for it to end, or use another --out."
                problem = f"it is in use by {_read_holder(holder)}"
                raise InputError(Fault(problem, fix, file=str(store.folder))) from None
            except NotImplementedError:
                warn(f"{store.folder} is on a file system without locks: start no second runner")
            holder.write_text(_this_process(), "utf-8", "backslashreplace")
        shutil.rmtree(store.staging, ignore_errors=True)  # What a killed writer left.
        try:
            yield
        finally:
            with suppress(OSError):
                holder.unlink()


def _this_process() -> str:
    since = datetime.now().astimezone().isoformat(sep=" ", timespec="seconds")
    command = " ".join(sys.argv[1:3])
    return f"process {os.getpid()} on {socket.gethostname()} since {since} ({command})"


def _read_holder(path: Path) -> str:
    with suppress(OSError):
        if text := path.read_text("utf-8", "replace"):
            return text
    return "another scnd"
