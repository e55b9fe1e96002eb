"""The journal: the files to which a run's process reports, and which survive its crash."""

import json
import os
import time
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from scnd_cli.core.problem import Solution

SPEC_FILE, CLOCK_FILE = "spec.json", "clock.json"
_EVENTS, _SOLUTION = "events.jsonl", "solution.json"
_BOUND_STEP = 1.02  # Of points that only move the bound, one is kept per 2% of the time so far.


def _plain(value: Any) -> Any:
    """Convert numpy's numbers and arrays in a method's figures."""
    return value.tolist() if hasattr(value, "tolist") else str(value)


def _parse(text: str) -> Any:
    return json.loads(text, parse_constant=lambda _: None)


def storable(value: Any) -> Any:
    """A value as it would come out of a journal: strict JSON, with null for what is not finite."""
    return _parse(json.dumps(value, default=_plain))


class Journal:
    """The writer of a journal, in a run's own process."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._events = os.open(folder / _EVENTS, os.O_WRONLY | os.O_CREAT | os.O_APPEND)

    def start_clock(self) -> float:
        """Tell the monitor that start-up is over."""
        began = time.monotonic()
        self._replace(CLOCK_FILE, {"began": began, "cpu_seconds": sum(os.times()[:4])})
        return began

    def record(self, event: dict[str, Any]) -> None:
        if "solution" in event:
            event = dict(event)
            self._replace(_SOLUTION, event.pop("solution"))
        line = json.dumps(event, default=_plain).encode() + b"\n"
        while line:  # A full disk cuts one write short, and refuses the next.
            line = line[os.write(self._events, line) :]

    def _replace(self, name: str, content: object) -> None:
        draft = self._folder / "draft"
        draft.write_text(json.dumps(content, default=_plain))
        draft.replace(self._folder / name)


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
    # Set once the method has ended by itself:
    finished: float | None = None
    status: str | None = None
    message: str = ""

    @classmethod
    def read(cls, folder: Path) -> "RunState":
        state = cls()
        with suppress(FileNotFoundError):
            state.solution = _parse((folder / _SOLUTION).read_text())
        with suppress(FileNotFoundError), (folder / _EVENTS).open() as lines:
            for line in lines:
                if line.endswith("\n"):  # A kill can cut the last one short.
                    state._add(_parse(line))
        return state

    def _add(self, event: dict[str, Any]) -> None:
        self.model |= event.pop("model", {})
        self.stats |= event.pop("stats", {})
        seconds = event.pop("seconds", None)
        for name, value in event.items():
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
