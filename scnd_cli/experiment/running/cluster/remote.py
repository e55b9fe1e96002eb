"""What happens on a Dask worker: a parcel comes, a supervised run is made, and a parcel goes."""

import json
import tempfile
import threading
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import Any

import msgspec

from scnd_cli.core.errors import InputError
from scnd_cli.experiment.fingerprint import environment, package_fingerprint
from scnd_cli.experiment.planning.job import Refused
from scnd_cli.experiment.running.execute import Cancelled, Supervisor

_POLL_SECONDS = 0.2


class Parcel(msgspec.Struct):
    """Files with a cover in JSON. As one string of bytes, Dask passes it on unread."""

    cover: str
    files: dict[str, tuple[bytes, int]] = {}  # The content and the mode.

    def pack(self) -> bytes:
        return msgspec.msgpack.encode(self)

    @classmethod
    def unpack(cls, content: bytes) -> "Parcel":
        return msgspec.msgpack.decode(content, type=cls)


def software() -> dict[str, str]:
    """What must be equal on all machines. Each run checks its solver and plug-ins itself."""
    return {"the code of scnd": package_fingerprint(), **environment()["packages"]}


def attempt(content: bytes) -> bytes:
    parcel = Parcel.unpack(content)
    order = json.loads(parcel.cover)
    try:
        with tempfile.TemporaryDirectory(prefix="scnd-", ignore_cleanup_errors=True) as name:
            return _attempt_in(Path(name), order, parcel).pack()
    except (Refused, InputError, OSError) as reason:
        return Parcel(json.dumps({"refused": str(reason)})).pack()
    except Cancelled:
        return Parcel("{}").pack()


def _attempt_in(root: Path, order: dict[str, Any], parcel: Parcel) -> Parcel:
    def moved(path: str) -> str:
        """The runner's folders are mirrored, so that files find each other as they do there."""
        return str(root.joinpath("files", *Path(path).parts[1:]))

    for path, (content, mode) in parcel.files.items():
        copy = Path(moved(path))
        copy.parent.mkdir(parents=True, exist_ok=True)
        copy.write_bytes(content)
        copy.chmod(mode)
    call = order["call"]
    call["plugins"] = [moved(path) for path in call["plugins"]]
    call["files"] = {moved(path): digest for path, digest in call["files"].items()}
    if call["command"]:
        call["command"]["folder"] = moved(call["command"]["folder"])
        Path(call["command"]["folder"]).mkdir(parents=True, exist_ok=True)
    log, over = root / "run.log", threading.Event()
    with Supervisor() as supervisor:
        watch = (_unwanted(), over, supervisor)
        threading.Thread(target=_end_if, args=watch, daemon=True).start()
        try:
            made = supervisor.attempt(order, Path(moved(order["instance_file"])), log)
        finally:
            over.set()
    files = {"log": (log.read_bytes(), 0)} if log.exists() else {}
    return Parcel(json.dumps({"attempt": asdict(made)}), files)


def _unwanted() -> Callable[[], bool]:
    """Dask cannot stop a task's thread. It only marks the task, once its runner is gone."""
    from distributed import get_worker

    worker = get_worker()
    key = worker.get_current_task()

    def unwanted() -> bool:
        task = worker.state.tasks.get(key)
        closing = worker.status.name in ("closing", "closed")
        return closing or task is None or task.state == "cancelled"

    return unwanted


def _end_if(unwanted: Callable[[], bool], over: threading.Event, supervisor: Supervisor) -> None:
    while not over.wait(_POLL_SECONDS):
        if unwanted():
            supervisor.close()
            return
