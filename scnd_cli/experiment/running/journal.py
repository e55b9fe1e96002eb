"""The journal: the files to which a run's process reports, and which survive its crash."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from operator import itemgetter
from pathlib import Path
from typing import Any

from scnd_cli.core import clock
from scnd_cli.core.problem import Solution

SPEC_FILE, CLOCK_FILE = "spec.json", "clock.json"
STOP_FILE = "stop"  # From the runner, whose user has pressed Ctrl-C.
TEMPORARY_FOLDER = "tmp"  # The method's own, beside the journal.
_EVENTS = "events.jsonl"
_BEST = {"objective": min, "bound": max}
_BOUND_STEP = 1.02  # Of points that only move the bound, one is kept per 2% of the time so far.


def _plain(value: Any) -> Any:
    """Convert numpy's numbers and arrays in a method's figures."""
    return value.tolist() if hasattr(value, "tolist") else str(value)


def _parse(text: str) -> Any:
    return json.loads(text, parse_constant=lambda _: None)


def storable(value: Any) -> Any:
    """A value as it would come out of a journal: strict JSON, with null for what is not finite."""
    return _parse(json.dumps(value, default=_plain))


class JournalError(Exception):
    """The journal cannot be written."""

    def __init__(self, folder: Path, error: OSError) -> None:
        reason = (error.strerror or str(error)).lower()
        super().__init__(f"cannot write in the temporary folder {folder}: {reason}")


class Journal:
    """The writer of a journal, in a run's own process or in any fork that its method makes."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        with self._writing():
            self._events = os.open(folder / _EVENTS, os.O_WRONLY | os.O_CREAT | os.O_APPEND)

    def start_clock(self) -> float:
        """Tell the monitor that start-up is over."""
        began = clock.now()
        self._replace(CLOCK_FILE, {"began": began, "cpu_seconds": sum(os.times()[:4])})
        return began

    def record(self, event: dict[str, Any]) -> None:
        if "solution" in event:
            event = dict(event)
            self._replace(f"{os.getpid()}.solution", [event["objective"], event.pop("solution")])
        # The line begins with its break, so that it is whole even after one that was cut short.
        line = b"\n" + json.dumps(event, default=_plain).encode()
        with self._writing():
            while line:  # A full disk cuts one write short, and refuses the next.
                line = line[os.write(self._events, line) :]

    def _replace(self, name: str, content: object) -> None:
        draft = self._folder / f"{os.getpid()}.draft"
        with self._writing():
            draft.write_text(json.dumps(content, default=_plain))
            draft.replace(self._folder / name)

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise JournalError(self._folder, error) from None


@dataclass
class RunState:
    """The state of a run according to its journal: its best solution, bound and figures."""

    solution: Solution | None = None
    objective: float | None = None
    bound: float | None = None
    trajectory: list[dict[str, Any]] = field(default_factory=list)
    model: dict[str, int] = field(default_factory=dict)
    stats: dict[str, Any] = field(default_factory=dict)
    build_seconds: float | None = None
    stopped_by: str | None = None
    # Of the start-up:
    notice: str = ""  # That kernels are compiled.
    waiting: bool = False  # For another process that compiles.
    # Set once the method has ended by itself:
    finished: float | None = None
    status: str | None = None
    message: str = ""
    _bytes_read: int = 0

    @classmethod
    def read(cls, folder: Path) -> "RunState":
        state = cls()
        if found := [_parse(path.read_text()) for path in folder.glob("*.solution")]:
            _, state.solution = min(found, key=itemgetter(0))
        state.catch_up(folder)
        return state

    def catch_up(self, folder: Path) -> None:
        """Take in the events that are new since the last call."""
        with suppress(FileNotFoundError, NotADirectoryError), (folder / _EVENTS).open("rb") as file:
            start = file.seek(self._bytes_read)
            for line in file:
                start += len(line)
                with suppress(json.JSONDecodeError):  # It is being written, or was cut short.
                    self._add(_parse(line.decode()))
                    self._bytes_read = start

    def _add(self, event: dict[str, Any]) -> None:
        self.model |= event.pop("model", {})
        self.stats |= event.pop("stats", {})
        seconds = event.pop("seconds", None)
        for name, value in event.items():
            if name in _BEST and (present := getattr(self, name)) is not None:
                value = _BEST[name](present, value)  # A fork knows only its own best.
            setattr(self, name, value)
        if seconds is not None:
            points = self.trajectory
            if (
                len(points) > 1
                and points[-1]["objective"] == points[-2]["objective"]
                and points[-1]["seconds"] < points[-2]["seconds"] * _BOUND_STEP
            ):
                points.pop()
            point = {"seconds": round(seconds, 4), "objective": self.objective, "bound": self.bound}
            points.append(point)
