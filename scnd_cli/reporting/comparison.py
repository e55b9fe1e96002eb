"""The regression check: a comparison of runs with those of a baseline."""

from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

from pydantic import Field

from scnd_cli.core.limits import Limits
from scnd_cli.core.options import Options
from scnd_cli.core.run import Run, Status
from scnd_cli.core.tolerances import PROOF_TOLERANCE
from scnd_cli.reporting.aggregates import shifted_geometric_mean
from scnd_cli.reporting.results import Absent, assess
from scnd_cli.reporting.text import printable

TIME_SHIFT = 1.0  # Seconds. So the noise in short runs hardly counts.
_ROUNDING = 1e-9
_RANKS = {
    **{status: 4 for status in Status if status.failed},
    Status.OPTIMAL: 0,
    Status.FEASIBLE: 1,
    Status.BOUND: 2,
    Status.NO_SOLUTION: 3,
}


class Criteria(Options):
    """How much worse or slower than the baseline the runs may be."""

    tolerance: float = Field(PROOF_TOLERANCE, ge=0, description="relative, on costs and bounds")
    time_ratio: float | None = Field(None, gt=0, description="the most that all runs may slow down")


class Outcome(StrEnum):
    """How a run compares with its partner in the baseline."""

    WORSE = "worse"
    MISSING = "missing"
    CHANGED = "instance changed"
    CONTRADICTION = "contradiction"
    SLOWER = "slower"
    BETTER = "better"
    SAME = "same"
    NEW = "new"

    @property
    def fails(self) -> bool:
        return self not in (Outcome.BETTER, Outcome.SAME, Outcome.NEW)


@dataclass(frozen=True)
class Finding:
    """The outcome for one run, or for all runs together, with its reason."""

    outcome: Outcome
    detail: str = ""
    run: Run | None = None  # None where it is about all runs.


@dataclass(frozen=True)
class Comparison:
    """All findings of a regression check."""

    findings: list[Finding]
    time_ratio: float | None

    @property
    def failed(self) -> bool:
        return any(finding.outcome.fails for finding in self.findings)


def compare(
    expected: Sequence[Run | Absent], found: Sequence[Run | Absent], criteria: Criteria
) -> Comparison:
    baseline, current = (
        [run for run in side if isinstance(run, Run)] for side in (expected, found)
    )
    old, new = list(baseline), list(current)
    pairs = _pair(old, new, lambda run: (run.instance_hash, _limits(run), run.instance))
    pairs += _pair(old, new, lambda run: (run.instance_hash, _limits(run)))
    pairs += _pair(old, new, lambda run: run.instance_hash)
    findings = [_judge(before, after, criteria.tolerance) for before, after in pairs]
    for before, after in _pair(old, new, lambda run: printable(run.instance)):
        detail = f"its hash was {before.instance_hash}, and is {after.instance_hash}"
        findings.append(Finding(Outcome.CHANGED, detail, after))
    findings += [Finding(Outcome.MISSING, "it is in the baseline alone", run) for run in old]
    findings += [
        Finding(Outcome.MISSING, "the baseline's file is damaged", one.run)
        for one in expected
        if isinstance(one, Absent) and one.reason == "damaged"
    ]
    findings += [
        Finding(
            Outcome.WORSE if run.status.failed else Outcome.NEW,
            f"{run.status}; not in the baseline",
            run,
        )
        for run in new
    ]
    findings += [Finding(Outcome.CONTRADICTION, one) for one in _contradictions(baseline, current)]
    ratio = _time_ratio(pairs)
    if ratio is not None and criteria.time_ratio is not None:
        detail = f"the time ratio is {ratio:.2f}, and the limit is {criteria.time_ratio:g}"
        findings.append(
            Finding(Outcome.SLOWER if ratio > criteria.time_ratio else Outcome.SAME, detail)
        )
    return Comparison(findings, ratio)


def _limits(run: Run) -> Hashable:
    return tuple(run.limits.get(name) for name in Limits.model_fields)


def _pair(old: list[Run], new: list[Run], same: Callable[[Run], Hashable]) -> list[tuple[Run, Run]]:
    """Takes the pairs out of both lists. A grid may have one instance under several limits."""

    def key(run: Run) -> Hashable:
        return printable(run.label), run.seed, same(run)  # A runs.csv holds names in that form.

    waiting: dict[Hashable, deque[Run]] = defaultdict(deque)
    for run in new:
        waiting[key(run)].append(run)
    partners = [(run, own.popleft() if (own := waiting[key(run)]) else None) for run in old]
    taken = {id(partner) for _, partner in partners}
    old[:] = [run for run, partner in partners if partner is None]
    new[:] = [run for run in new if id(run) not in taken]
    return [(run, partner) for run, partner in partners if partner]


def _judge(before: Run, after: Run, tolerance: float) -> Finding:
    differences = list(_differences(before, after, tolerance))
    worse = [text for is_worse, text in differences if is_worse]
    outcome = Outcome.WORSE if worse else Outcome.BETTER if differences else Outcome.SAME
    return Finding(outcome, "; ".join(worse or [text for _, text in differences]), after)


def _differences(before: Run, after: Run, tolerance: float) -> Iterator[tuple[bool, str]]:
    """Each difference, and whether it is for the worse."""
    if before.status is not after.status:
        ranked = before.status in _RANKS and after.status in _RANKS
        better = ranked and _RANKS[after.status] < _RANKS[before.status]
        yield not better, f"status {before.status} -> {after.status}"
    for name, sign in (("objective", 1), ("bound", -1)):
        old, new = getattr(before, name), getattr(after, name)
        if (old is None) != (new is None):
            yield new is None, f"{name} {_shown(old)} -> {_shown(new)}"
        elif old is not None and abs(new - old) > max(tolerance * abs(old), _ROUNDING):
            change = f" ({100 * (new - old) / old:+.3g}%)" if old else ""
            yield sign * (new - old) > 0, f"{name} {_shown(old)} -> {_shown(new)}{change}"


def _shown(number: float | None) -> str:
    return "none" if number is None else f"{number:.10g}"


def _contradictions(baseline: list[Run], current: list[Run]) -> list[str]:
    """Within the current runs, and between the two sides."""
    marked = [replace(run, label=f"the baseline's {run.label}") for run in baseline]
    known = set(assess(marked).contradictions)
    return [one for one in assess([*marked, *current]).contradictions if one not in known]


def _time_ratio(pairs: list[tuple[Run, Run]]) -> float | None:
    """The geometric mean of the ratios of shifted times."""
    if not pairs:
        return None
    before, after = (
        (shifted_geometric_mean([run.seconds for run in side], TIME_SHIFT) or 0) + TIME_SHIFT
        for side in zip(*pairs, strict=True)
    )
    return after / before
