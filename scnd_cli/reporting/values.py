"""The values that a table can show, and how each is written for people."""

from collections.abc import Callable

from scnd_cli.core.limits import PROOF_TOLERANCE
from scnd_cli.core.run import Run, Status, within


def percent(fraction: float) -> str:
    return f"{100 * fraction:.3f}%"


def money(cost: float) -> str:
    return f"{cost:,.2f}" if cost == 0 or abs(cost) >= 10 else f"{cost:.4g}"


def _seconds(seconds: float) -> str:
    return f"{seconds:,.2f}"


def _count(count: float) -> str:
    return f"{count:,.0f}"


NUMBERS: dict[str, Callable[[float], str]] = {
    "gap": percent,
    "best_gap": percent,
    "deviation": percent,
    "objective": money,
    "bound": money,
    "seconds": _seconds,
    "build_seconds": _seconds,
    "cpu_seconds": _seconds,
    "peak_memory_mb": _count,
    "variables": _count,
    "binaries": _count,
    "constraints": _count,
    "nodes": _count,
}


def status_text(run: Run) -> str:
    """A run that only met a loose tolerance is never shown as optimal."""
    if run.status is Status.OPTIMAL and not within(run.gap, PROOF_TOLERANCE):
        return f"within {100 * run.limits['gap_tolerance']:g}%"
    return run.status.value
