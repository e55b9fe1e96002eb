"""The test of whether a run got too little of the processor for its time to be trusted."""

from scnd_cli.core.run import Run

SHORT_OF_CPU = "short of CPU"
_LEAST_SHARE = 0.7  # Of the cores that a run asked for. Three runs on two cores get 0.67.
_LEAST_DELAY = 0.5  # Seconds. Less can be the coarse clock of processor time, or the disk.


def short_of_cpu(run: Run) -> bool:
    """Whether a run got clearly fewer cores than its `threads`."""
    if run.cpu_seconds is None or run.status.failed:
        return False
    needed = run.cpu_seconds / int(run.limits.get("threads") or 1)
    return needed < _LEAST_SHARE * run.seconds and run.seconds - needed > _LEAST_DELAY
