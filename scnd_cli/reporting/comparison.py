"""The regression check: a comparison of runs with those of a baseline."""

from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from fnmatch import fnmatchcase
from typing import Self

import numpy as np
from pydantic import Field

from scnd_cli.core.errors import bad_input, show, unknown
from scnd_cli.core.limits import Limits
from scnd_cli.core.options import Names, Options
from scnd_cli.core.run import Run, Status
from scnd_cli.core.tolerances import PROOF_TOLERANCE
from scnd_cli.reporting.aggregates import shifted_geometric_mean
from scnd_cli.reporting.randomised import WORSE_WHEN, seed_test
from scnd_cli.reporting.results import Absent, assess
from scnd_cli.reporting.sign_flips import fewest_pairs
from scnd_cli.reporting.values import printable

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
    randomised: Names = Field([], description="labels or globs of methods judged over their seeds")
    false_alarm: float = Field(0.05, ge=0.001, lt=0.5, description="of all of those together")

    @classmethod
    def of(cls, **values: object) -> Self:
        """The criteria from a caller's arguments, of which those not given are None."""
        given = {name: value for name, value in values.items() if value is not None}
        if "false_alarm" in given and not given.get("randomised"):
            problem = "a false-alarm rate is for randomised methods"
            raise bad_input(problem, "Name one with --randomised, or remove the rate.")
        return cls.parse(given)


class Outcome(StrEnum):
    """How a run compares with its partner in the baseline."""

    WORSE = "worse"
    MISSING = "missing"
    CHANGED = "instance changed"
    CONTRADICTION = "contradiction"
    SLOWER = "slower"
    BETTER = "better"
    SAME = "same"
    VARIED = "varied"  # A run of a randomised method, which is judged with the others.
    NOT_WORSE = "not worse"  # A randomised method as a whole.
    NEW = "new"

    @property
    def fails(self) -> bool:
        return self not in (self.BETTER, self.SAME, self.VARIED, self.NOT_WORSE, self.NEW)


@dataclass(frozen=True)
class Finding:
    """The outcome for one run, one randomised method or all runs together, with its reason."""

    outcome: Outcome
    detail: str = ""
    run: Run | None = None  # None where it is about several runs.
    method: str = ""  # The label of a randomised method, and the figure that was tested.
    figure: str = ""


@dataclass(frozen=True)
class Comparison:
    """All findings of a regression check."""

    findings: list[Finding]
    time_ratio: float | None
    false_alarm: float | None = None  # If any method was judged as randomised.

    @property
    def failed(self) -> bool:
        return any(finding.outcome.fails for finding in self.findings)


def compare(
    expected: Sequence[Run | Absent], found: Sequence[Run | Absent], criteria: Criteria
) -> Comparison:
    """Pair the runs with the baseline's, and judge each pair and the time of all."""
    baseline, current = (
        [run for run in side if isinstance(run, Run)] for side in (expected, found)
    )
    old, new = list(baseline), list(current)
    pairs = _pair(old, new, lambda run: (run.instance_hash, _limits(run), run.instance))
    pairs += _pair(old, new, lambda run: (run.instance_hash, _limits(run)))
    pairs += _pair(old, new, lambda run: run.instance_hash)
    findings = _judge_pairs(pairs, randomised_figures(baseline, criteria), criteria)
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
    return Comparison(findings, ratio, criteria.false_alarm if criteria.randomised else None)


def randomised_figures(
    baseline: Sequence[Run | Absent], criteria: Criteria
) -> dict[str, list[str]]:
    """The figures to test of each randomised method, by label.

    It refuses a baseline with so few seeds that a test could never fail.
    """
    runs: dict[str, list[Run]] = defaultdict(list)
    for run in baseline:
        if isinstance(run, Run):
            runs[printable(run.label)].append(run)
    figures = {}
    for pattern in map(printable, criteria.randomised):
        labels = [pattern] if pattern in runs else [x for x in runs if fnmatchcase(x, pattern)]
        if not labels:
            raise unknown("method", pattern, runs, "randomised")
        for label in labels:
            own = runs[label]
            figures[label] = [x for x in WORSE_WHEN if any(getattr(r, x) is not None for r in own)]
    needed = fewest_pairs(_level(figures, criteria))
    for label in figures:
        if (seeds := len({run.seed for run in runs[label]})) < needed:
            problem = f"the baseline has {seeds} seed(s) of {show(label)}, too few to ever fail "
            problem += f"at a false-alarm rate of {criteria.false_alarm:g}"
            fix = f"Run both sides with `seeds: 1..{needed}` or more."
            raise bad_input(problem, fix, "randomised")
    return figures


def _level(figures: dict[str, list[str]], criteria: Criteria) -> float:
    """Each test's equal share of the false-alarm rate."""
    return criteria.false_alarm / max(1, sum(map(len, figures.values())))


def _judge_pairs(
    pairs: list[tuple[Run, Run]], figures: dict[str, list[str]], criteria: Criteria
) -> list[Finding]:
    """Judge each pair by itself, but a randomised method's figures over all of its seeds."""
    findings = {id(after): _judge(before, after, criteria.tolerance) for before, after in pairs}
    verdicts, level = [], _level(figures, criteria)
    for label, tested in figures.items():
        own = [pair for pair in pairs if printable(pair[0].label) == label and _by_chance(*pair)]
        if len({run.seed for run, _ in own}) < fewest_pairs(level):
            continue  # Too many runs failed or are missing, so the rest are judged one by one.
        for _, after in own:
            if findings[id(after)].outcome is not Outcome.SAME:
                findings[id(after)] = replace(findings[id(after)], outcome=Outcome.VARIED)
        cases = [(run.instance_hash, run.seed) for run, _ in own]
        for figure in tested:
            values = np.array([[getattr(run, figure) for run in pair] for pair in own], dtype=float)
            test = seed_test(values, cases, figure, level, criteria.tolerance)
            outcome = Outcome.WORSE if test.worse else Outcome.NOT_WORSE
            verdicts.append(Finding(outcome, str(test), method=label, figure=figure))
    return [*verdicts, *findings.values()]


def _by_chance(*pair: Run) -> bool:
    """Whether luck can explain a difference: no run failed, declined or claims infeasibility."""
    return all(run.status in _RANKS and not run.status.failed for run in pair)


def _limits(run: Run) -> Hashable:
    return tuple(run.limits.get(name) for name in Limits.model_fields)


def _pair(old: list[Run], new: list[Run], same: Callable[[Run], Hashable]) -> list[tuple[Run, Run]]:
    """Pair the runs that agree in label, seed and `same`, and take them out of both lists."""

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
    for name, sign in WORSE_WHEN.items():
        old, new = getattr(before, name), getattr(after, name)
        if (old is None) != (new is None):
            yield new is None, f"{name} {_shown(old)} -> {_shown(new)}"
        elif old is not None and abs(new - old) > max(tolerance * abs(old), _ROUNDING):
            change = f" ({100 * (new - old) / old:+.3g}%)" if old else ""
            yield sign * (new - old) > 0, f"{name} {_shown(old)} -> {_shown(new)}{change}"


def _shown(number: float | None) -> str:
    return "none" if number is None else f"{number:.10g}"


def _contradictions(baseline: list[Run], current: list[Run]) -> list[str]:
    """The contradictions within the current runs, and between them and the baseline."""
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
