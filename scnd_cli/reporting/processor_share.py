"""Finds the runs that got too little of the processor for their times to be trusted."""

from collections.abc import Sequence

from scnd_cli.core.run import Run

SHORT_OF_CPU = "short of CPU"
_LEAST_SHARE = 0.7  # Of the cores that a run could have used. Three runs on two cores get 0.67.
_LEAST_DELAY = 0.5  # Seconds. Less can be the coarse clock of processor time, or the disk.


def short_of_cpu(runs: Sequence[Run], labels: Sequence[str]) -> list[bool]:
    """Whether each run got clearly fewer cores than it could have used.

    Any run can use one. `threads` only allows more, as a method may be serial. That it can use
    more is known where another run of the same label did so on the same instance.
    """
    groups = [
        (label, run.instance_hash, run.limits.get("threads") or 1)
        for run, label in zip(runs, labels, strict=True)
    ]
    usable = dict.fromkeys(groups, 1.0)
    for run, group in zip(runs, groups, strict=True):
        if run.cpu_seconds and run.seconds > _LEAST_DELAY:
            usable[group] = max(usable[group], min(run.cpu_seconds / run.seconds, group[2]))
    return [_delayed(run, usable[group]) for run, group in zip(runs, groups, strict=True)]


def _delayed(run: Run, cores: float) -> bool:
    if run.cpu_seconds is None or run.status.failed:
        return False
    needed = run.cpu_seconds / cores
    return needed < _LEAST_SHARE * run.seconds and run.seconds - needed > _LEAST_DELAY
