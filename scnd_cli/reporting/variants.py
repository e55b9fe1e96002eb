"""Variants: runs that share a label but not their options, limits or code, and so are kept apart.

One config gives a label one meaning. A merge, or `--keep-stale`, can bring several together.
"""

from collections.abc import Sequence
from typing import Any

from scnd_cli.core.run import Run
from scnd_cli.experiment.fingerprint import digest
from scnd_cli.experiment.titles import title


def variant_labels(runs: Sequence[Run]) -> list[str]:
    """Each run's label, with what tells its variant apart, as in `tabu [iterations=100]`."""
    namesakes: dict[tuple[str, str], list[Run]] = {}
    for run in runs:
        namesakes.setdefault((run.label, run.problem), []).append(run)
    labels = {}
    for own in namesakes.values():
        for run, difference in zip(own, _differences(own), strict=True):
            labels[id(run)] = f"{run.label} [{difference}]" if difference else run.label
    return [labels[id(run)] for run in runs]


def is_variant_of(name: str, label: str) -> bool:
    return name == label or name.startswith(f"{label} [")


def _differences(runs: list[Run]) -> list[str]:
    """For each run, what tells it from the others: its settings, or failing that its code."""
    with_limits = _limits_differ_on_one_instance(runs)
    settings = [
        {"method": run.method, "warm_start": _warm_start(run)}
        | run.options
        | (run.limits if with_limits else {})
        for run in runs
    ]
    first = settings[0]
    others = [one for one in settings if one != first]
    keys = sorted({key for one in others for key in first | one if one.get(key) != first.get(key)})
    titles = [title({key: one.get(key) for key in keys}) for one in settings]
    codes = [str(run.provenance.get("fingerprint", ""))[:6] for run in runs]
    if len(set(zip(titles, codes, strict=True))) == len(set(titles)):
        return titles
    return [f"{words} code={code}".strip() for words, code in zip(titles, codes, strict=True)]


def _warm_start(run: Run) -> str | None:
    """Its method, and a digest of its options and limits, which would be too long for a heading."""
    return f"{run.warm_start.get('name')}/{digest(run.warm_start, 4)}" if run.warm_start else None


def _limits_differ_on_one_instance(runs: list[Run]) -> bool:
    """Whether limits tell variants apart. A config may well give each instance other limits."""
    seen: dict[tuple[str, str, str], dict[str, Any]] = {}
    return any(
        seen.setdefault((run.instance, run.instance_hash, repr(run.factors)), run.limits)
        != run.limits
        for run in runs
    )
