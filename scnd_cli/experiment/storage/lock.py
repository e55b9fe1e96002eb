"""One writer to a store at a time. The system holds the lock, so it ends with its process."""

import json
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
def holding(store: Store, warn: Warn) -> Iterator[None]:
    holder = store.folder / ".holder"
    with ExitStack() as stack:
        with accessing(store.folder, "write"):
            store.folder.mkdir(parents=True, exist_ok=True)
            try:
                stack.enter_context(FileLock(store.folder / ".lock", timeout=_WAIT_SECONDS))
            except Timeout:
                fix = "Wait for it to end, or use another --out."
                problem = f"it is in use by {_describe(holder)}"
                raise InputError(Fault(problem, fix, file=str(store.folder))) from None
            except NotImplementedError:
                warn(f"{store.folder} is on a file system without locks: start no second runner")
            stack.callback(_remove, holder)
            holder.write_text(json.dumps(_myself()))
        shutil.rmtree(store.staging, ignore_errors=True)  # What a killed writer left.
        yield


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()


def _myself() -> dict[str, object]:
    return {
        "pid": os.getpid(),
        "host": socket.gethostname(),
        "since": datetime.now().astimezone().isoformat(sep=" ", timespec="seconds"),
        "command": " ".join(sys.argv[1:3]),
    }


def _describe(holder: Path) -> str:
    try:
        text = "process {pid} on {host} since {since} ({command})"
        return text.format_map(json.loads(holder.read_text()))
    except (KeyError, OSError, TypeError, ValueError):
        return "another scnd"
