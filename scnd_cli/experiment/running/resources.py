"""This machine's cores and memory within any container's limits, and how many runs fit them."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from scnd_cli.core.errors import Warn
from scnd_cli.core.input_limits import MEGABYTE
from scnd_cli.experiment.planning.job import Job

_USUAL_RUN_MB = 500  # For a run without `memory_limit_mb`.
# By the version of control groups: the limit, the use, and the cache that the use includes.
_MEMORY_FILES = (
    ("memory.max", "memory.current", "inactive_file"),
    ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
)


@dataclass(frozen=True)
class Resources:
    """The cores and the free memory that this process may use."""

    cores: int
    memory_mb: float

    @classmethod
    def here(cls, root: Path = Path("/")) -> "Resources":
        """The resources of this machine. `root` is the folder that holds /proc and /sys."""
        from joblib import cpu_count  # It knows the affinity, but only the topmost control group.

        groups = list(_control_groups(root))
        cores = min(cpu_count(), *map(_quota, groups), math.inf)
        memory = min(psutil.virtual_memory().available, *map(_free_memory, groups), math.inf)
        return cls(max(1, int(cores)), memory / MEGABYTE)

    def workers(self, jobs: Sequence[Job], wanted: int | None, warn: Warn) -> int:
        """How many runs to make at once: by default as many as fit. More get a warning."""
        threads = max((job.limits["threads"] for job in jobs), default=1)
        limits = [job.limits["memory_limit_mb"] for job in jobs]
        memory = max((limit or _USUAL_RUN_MB for limit in limits), default=1)
        fitting = min(self.cores // threads, int(self.memory_mb // memory))
        workers = max(1, min(wanted or fitting, len(jobs)))
        if jobs and workers * threads > self.cores:
            warn(
                f"{workers * threads} threads will share {self.cores} core(s), so times will be "
                "too long, and results under a time limit worse. Lower --jobs or `threads`"
            )
        if all(limits) and workers > 1 and workers * memory > self.memory_mb:
            warn(
                f"{workers} runs may use {workers * memory:,} MB, and {self.memory_mb:,.0f} MB are "
                "free. Lower --jobs or `memory_limit_mb`"
            )
        return workers


def _control_groups(root: Path) -> Iterator[Path]:
    """The folders of this process's groups, and of all groups that contain them."""
    with suppress(OSError, ValueError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            own = Path(name.lstrip("/"))
            yield from (root / "sys/fs/cgroup" / controllers / one for one in (own, *own.parents))


def _numbers(group: Path, *names: str) -> list[int]:
    return [int(word) for name in names for word in (group / name).read_text().split()]


def _quota(group: Path) -> float:
    for names in (("cpu.max",), ("cpu.cfs_quota_us", "cpu.cfs_period_us")):
        with suppress(OSError, ValueError):  # No limit is written as `max`, or as -1.
            quota, period = _numbers(group, *names)
            if quota > 0:
                return quota / period
    return math.inf


def _free_memory(group: Path) -> float:
    for *names, cache in _MEMORY_FILES:
        with suppress(OSError, ValueError):
            limit, used = _numbers(group, *names)
            figures = dict(map(str.split, (group / "memory.stat").read_text().splitlines()))
            return limit - used + int(figures.get(cache, 0))
    return math.inf
