"""The jobs of a batch system: their script, and the cores, memory and time that it requests."""

import math
import re
from collections.abc import Sequence
from typing import Any

from scnd_cli.core.errors import Warn, bad_input, show
from scnd_cli.core.input_limits import MEGABYTE
from scnd_cli.experiment.planning.config import BatchCluster
from scnd_cli.experiment.planning.job import Job
from scnd_cli.experiment.running.cluster.extra import import_extra
from scnd_cli.experiment.running.execute import STARTUP_SECONDS, hard_deadline

_DAY = 86_400  # The most that a job asks for, unless one run needs more. Queues refuse long jobs.
_JOB_STARTUP_SECONDS = 300
_WALLTIME = re.compile(r"(?:(\d{1,9})-)?(\d{1,9}(?::\d{1,9}){0,2})")


def sized_for(block: BatchCluster, jobs: Sequence[Job], warn: Warn) -> BatchCluster:
    """The block with a wall time that suits these runs. It warns of limits that are too low."""
    threads = [job.limits["threads"] for job in jobs]
    if max(threads) > block.cores:
        warn(f"cluster: a run has {max(threads)} threads, and a job {block.cores} cores")
    memory = max((job.limits["memory_limit_mb"] or 0) * _slots(block, job) for job in jobs)
    if memory > _megabytes(block):
        warn(f"cluster: a job's runs may use {memory:,} MB, and its memory is {block.memory}")
    limit = max(job.limits["time_limit"] for job in jobs)
    if given := block.options.get("walltime", block.walltime):
        if _seconds(block.kind, given) <= limit:
            warn(f"cluster: the walltime {given} would cut off a run at its limit of {limit:g} s")
        return block
    rounds = math.ceil(sum(1 / _slots(block, job) for job in jobs) / block.workers - 1e-9)
    one, startup = hard_deadline(limit), STARTUP_SECONDS + _JOB_STARTUP_SECONDS
    minutes = math.ceil(max(one + startup, min(rounds * one + startup, _DAY)) / 60)
    default = _configured(block, "walltime")
    if default and _seconds(block.kind, default) >= 60 * minutes:
        return block
    return block.model_copy(update={"walltime": f"{minutes // 60:02}:{minutes % 60:02}:00"})


def _slots(block: BatchCluster, job: Job) -> int:
    """How many such runs a batch job makes at once."""
    return max(1, block.cores // int(job.limits["threads"]))


def _megabytes(block: BatchCluster) -> float:
    import_extra("dask_jobqueue")
    try:
        return float(import_extra("dask.utils").parse_bytes(block.memory) / MEGABYTE)
    except (OverflowError, ValueError):
        problem = f"{show(block.memory)} is not an amount of memory"
        raise bad_input(problem, "Give one such as 16GB.", "cluster") from None


def _seconds(kind: str, walltime: object) -> float:
    """A wall time as the batch system reads it, or infinity for a form such as `UNLIMITED`."""
    if not (found := _WALLTIME.fullmatch(str(walltime).strip())):
        return math.inf
    parts = list(map(int, found[2].split(":")))
    if found[1]:  # Slurm's days, after which the hours come first.
        return int(found[1]) * _DAY + sum(n * 60 ** (2 - k) for k, n in enumerate(parts))
    unit = 60 if kind == "slurm" and len(parts) == 1 else 1
    return unit * float(sum(n * 60**k for k, n in enumerate(reversed(parts))))


def _configured(block: BatchCluster, name: str) -> Any:
    """An argument of dask-jobqueue, from the block's options or else from Dask's configuration."""
    import_extra("dask_jobqueue")
    section = block.options.get("config_name") or block.kind
    return block.options.get(name) or import_extra("dask").config.get(
        f"jobqueue.{section}.{name}", None
    )


def _sge_requests(block: BatchCluster) -> dict[str, Any]:
    """The directives for cores and memory that SGE needs, unless the user has given them."""
    directives = _configured(block, "job_extra_directives") or _configured(block, "job_extra") or []
    if not isinstance(directives, list):
        fix = "Give a list, such as ['-pe smp 8']."
        raise bad_input(f"job_extra_directives is {show(directives)}", fix, "cluster")
    resources = str(_configured(block, "resource_spec") or "")
    requested = f"{resources} {' '.join(map(str, directives))}"
    if block.cores > 1 and "-pe" not in requested.split():
        directives = [*directives, f"-pe smp {block.cores}"]
    if not re.search(r"(mem|rss|h_data)\w*=", requested):  # SGE counts it per slot.
        directives = [*directives, f"-l mem_free={math.ceil(_megabytes(block) / block.cores)}M"]
    return {"job_extra_directives": directives}


def cluster_arguments(block: BatchCluster) -> tuple[Any, dict[str, Any]]:
    """The class of dask-jobqueue for this batch system, and its arguments."""
    kind = getattr(import_extra("dask_jobqueue"), f"{block.kind.upper()}Cluster")
    named = block.model_dump(exclude={"kind", "workers", "options"}, exclude_none=True)
    if block.kind == "sge" and "account" in named:
        named["project"] = named.pop("account")
    # One process that lives no longer than its job. Runs are its children, under their own limits.
    arguments = {"processes": 1, "nanny": False, "job_name": "scnd", **named, **block.options}
    return kind, arguments | (_sge_requests(block) if block.kind == "sge" else {})


def job_script(block: BatchCluster) -> str:
    """The script that would be submitted. Making it checks the block."""
    kind, arguments = cluster_arguments(block)
    for own in ("scheduler_options", "security", "shared_temp_directory"):
        arguments.pop(own, None)
    try:
        return str(kind.job_cls("tcp://SCHEDULER:PORT", name="scnd", **arguments).job_script())
    except (TypeError, ValueError, AttributeError) as error:
        fix = f"See the arguments of dask_jobqueue.{kind.__name__}."
        raise bad_input(" ".join(str(error).split()), fix, "cluster") from None
