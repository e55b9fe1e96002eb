"""The back end that makes a campaign's runs on this machine."""

from collections.abc import Iterable
from contextlib import closing

from scnd_cli.core.errors import Fault, raise_any
from scnd_cli.experiment.planning.job import CodeMismatch, Job
from scnd_cli.experiment.running.campaign import Campaign, Listener
from scnd_cli.experiment.running.execute import Supervisor, run_spec
from scnd_cli.experiment.storage.store import log_name


def run_locally(campaign: Campaign, listener: Listener, *, workers: int) -> None:
    """Make the pending runs. Those whose code was edited meanwhile are left out, with an error."""
    from joblib import Parallel, delayed

    mismatches: dict[str, str] = {}  # By fingerprint.

    def run_one(job: Job) -> None:
        if job.call.fingerprint in mismatches:
            return
        listener.started(job)
        instance_file = campaign.instance_files[job.instance_hash]
        log = campaign.store.folder / log_name(job.key)
        try:
            attempt = supervisor.attempt(run_spec(job), instance_file, log)
            listener.finished(job, campaign.record(job, attempt))
        except CodeMismatch as reason:
            mismatches[job.call.fingerprint] = str(reason)
            listener.dropped(job)

    # Threads only launch and wait. Worker processes would outlive a killed runner.
    with closing(Supervisor()) as supervisor:
        first = campaign.pending[:workers]
        supervisor.prestart(map(run_spec, first))
        campaign.save_instances()
        parallel = Parallel(len(first), backend="threading", batch_size=1)
        parallel(delayed(run_one)(job) for job in campaign.pending)
    raise_mismatches(mismatches.values())


def raise_mismatches(reasons: Iterable[str]) -> None:
    fix = "The runs that need it were left out: run the command again."
    raise_any([Fault(reason, fix) for reason in dict.fromkeys(reasons)])
