"""The status of a campaign, from its store alone. It takes no lock and writes nothing."""

from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any

from scnd_cli.core.run import Run
from scnd_cli.experiment.storage.heartbeat import Heartbeat, read_heartbeat
from scnd_cli.experiment.storage.store import Entry, Experiment, Store


@dataclass
class CampaignStatus:
    """Where each run of a store's grid stands: done, running, failed or left."""

    name: str
    heartbeat: Heartbeat | None  # That of a runner which is at work, or was killed.
    alive: bool
    done: int = 0
    left: int = 0
    running: list[tuple[Entry, float]] = field(default_factory=list)  # With the seconds so far.
    failed: list[tuple[Entry, Run]] = field(default_factory=list)

    @property
    def counts(self) -> dict[str, int]:
        busy, failed = len(self.running), len(self.failed)
        return {"done": self.done, "running": busy, "failed": failed, "left": self.left}

    @property
    def seconds_remaining(self) -> float | None:
        """The estimate of the time left, or None if runs are left that no runner is making."""
        if self.heartbeat and self.alive:
            return max(0.0, self.heartbeat.seconds_left - self.heartbeat.age)
        return None if self.left else 0.0

    def plain(self) -> dict[str, Any]:
        beat, seconds = self.heartbeat, self.seconds_remaining
        runner = beat and {"host": beat.host, "pid": beat.pid, "seen": _moment(beat.written)}
        return {
            "name": self.name,
            "total": sum(self.counts.values()),
            **self.counts,
            "seconds_remaining": None if seconds is None else round(seconds, 1),
            "alive": self.alive,
            "runner": runner,
            "running_runs": [_names(e) | {"seconds": round(own, 1)} for e, own in self.running],
            "failed_runs": [
                _names(entry) | {"status": run.status, "message": run.message}
                for entry, run in self.failed
            ],
        }


def campaign_status(store: Store, experiment: Experiment) -> CampaignStatus:
    """The status now. The heartbeat is read first, so a run that just ended is not called left."""
    beat = read_heartbeat(store)
    status = CampaignStatus(experiment.name, beat, alive=bool(beat and beat.alive))
    live = beat if status.alive else None
    stored = store.keys() - set(live.retries if live else ())
    for entry in experiment.runs:
        if live and entry.key in live.running:
            status.running.append((entry, live.running[entry.key] + live.age))
        elif entry.key not in stored or (run := store.load(entry.key)) is None:
            status.left += 1
        elif run.status.failed:
            status.failed.append((entry, run))
        else:
            status.done += 1
    return status


def _moment(seconds: float) -> str:
    return datetime.fromtimestamp(seconds, UTC).isoformat(timespec="seconds")


def _names(entry: Entry) -> dict[str, Any]:
    return {name: getattr(entry, name) for name in ("key", "instance", "label", "seed", "factors")}
