"""The command `scnd status`, which says how far a campaign has come."""

from typing import TYPE_CHECKING

import typer

from scnd_cli.cli.arguments import AsJson, ResultFolder

if TYPE_CHECKING:
    from scnd_cli.reporting.status import CampaignStatus

_MOST_SHOWN = 12


def status(folder: ResultFolder, as_json: AsJson = False) -> None:
    """Show the runs that are done, running, failed and left, also during a campaign."""
    import json

    from scnd_cli.cli.terminal import counted, duration, say, say_first, show_pairs
    from scnd_cli.experiment.titles import run_title
    from scnd_cli.reporting.loading import open_store
    from scnd_cli.reporting.status import campaign_status

    found = campaign_status(*open_store(folder))
    if as_json:
        typer.echo(json.dumps(found.plain()))
        return
    say(f"{found.name} has {counted(sum(found.counts.values()), 'run')}.")
    lines = [(name, f"{count:,}") for name, count in found.counts.items()]
    if found.alive:
        lines.append(("remaining", f"about {duration(round(found.seconds_remaining or 0))}"))
    show_pairs([*lines, ("runner", _runner(found))])
    running = [f"{run_title(e)}: for {duration(round(own))}" for e, own in found.running]
    failed = [f"{run_title(e)}: {run.status}: {run.message} ({e.key})" for e, run in found.failed]
    say_first(running, _MOST_SHOWN, "running", in_json=True)
    say_first(failed, _MOST_SHOWN, "failed", in_json=True)


def _runner(found: "CampaignStatus") -> str:
    from scnd_cli.cli.terminal import duration

    advice = ". Run the config again for the rest." if found.left else ""
    if (beat := found.heartbeat) is None:
        return f"none{advice}"
    process = f"process {beat.pid} on {beat.host}"
    if found.alive:
        return f"alive: {process}"
    return f"none: {process} died, last seen {duration(round(beat.age))} ago{advice}"
