"""The functions that run on a Dask worker: one names its software, and one makes a run.

Payloads and replies are pickled by us, so that the scheduler passes them on unread.
"""

import pickle
import tempfile
import threading
from contextlib import closing
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import Any

from scnd_cli.core.errors import InputError
from scnd_cli.experiment.fingerprint import environment, package_fingerprint
from scnd_cli.experiment.planning.job import CodeMismatch
from scnd_cli.experiment.running.execute import Cancelled, Supervisor
from scnd_cli.experiment.running.record import Attempt

_POLL_SECONDS = 0.2


def software() -> dict[str, str]:
    """The versions that must be equal on all machines. A run checks its solver and plug-ins."""
    return {"the code of scnd": package_fingerprint(), **environment()["packages"]}


def attempt(payload: bytes) -> bytes:
    """Make the run of a pickled job, and return a pickled reply.

    That is the attempt with its log, or the reason for a refusal, or None if it was cancelled.
    """
    try:
        with tempfile.TemporaryDirectory(prefix="scnd-", ignore_cleanup_errors=True) as name:
            return pickle.dumps(_attempt_in(Path(name), *pickle.loads(payload)))
    except (CodeMismatch, InputError, OSError) as reason:
        return pickle.dumps(str(reason))
    except Cancelled:
        return pickle.dumps(None)


def mirrored(path: str, root: Path) -> Path:
    """Where a file of the runner lies here, so that files find each other as they do there.

    The runner may be on Windows, whatever this machine is.
    """
    original = PurePosixPath(path) if path.startswith("/") else PureWindowsPath(path)
    return root.joinpath("".join(filter(str.isalnum, original.drive)), *original.parts[1:])


def _attempt_in(
    root: Path, spec: dict[str, Any], instance_file: str, files: dict[str, tuple[bytes, int]]
) -> tuple[Attempt, bytes]:
    def moved(path: str) -> str:
        return str(mirrored(path, root / "files"))

    for path, (content, mode) in files.items():
        copy = Path(moved(path))
        copy.parent.mkdir(parents=True, exist_ok=True)
        copy.write_bytes(content)
        copy.chmod(mode)
    call = spec["call"]
    call["plugins"] = [moved(path) for path in call["plugins"]]
    call["files"] = {moved(path): digest for path, digest in call["files"].items()}
    if call["command"]:
        call["command"]["folder"] = moved(call["command"]["folder"])
        Path(call["command"]["folder"]).mkdir(parents=True, exist_ok=True)
        if source := call["command"].get("source"):
            call["command"]["source"] = moved(source)
    log, over = root / "run.log", threading.Event()
    with closing(Supervisor()) as supervisor:
        _close_if_cancelled(supervisor, over)
        try:
            made = supervisor.attempt(spec, Path(moved(instance_file)), log)
        finally:
            over.set()
    return made, log.read_bytes() if log.exists() else b""


def _close_if_cancelled(supervisor: Supervisor, over: threading.Event) -> None:
    """End the run if Dask cancels its task, since Dask itself only marks the task."""
    from distributed import get_worker

    worker = get_worker()
    key = worker.get_current_task()

    def watch() -> None:
        while not over.wait(_POLL_SECONDS):
            task = worker.state.tasks.get(key)
            ending = worker.status.name in ("closing", "closed")
            if ending or task is None or task.state == "cancelled":
                supervisor.close()
                return

    threading.Thread(target=watch, daemon=True).start()
