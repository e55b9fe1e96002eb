"""The check of one stored run: its solution's price, and whether its other figures follow."""

import math
from collections.abc import Callable, Iterator, Mapping

from scnd_cli.core.errors import WrongAnswer, show
from scnd_cli.core.method import feasible_verdict
from scnd_cli.core.problem import Solution, Verdict
from scnd_cli.core.run import Run, Status, relative_gap, within

_ROUNDING = 1e-11  # Another processor may add in another order.
_WITH_SOLUTION = (Status.OPTIMAL, Status.FEASIBLE)


def _same(one: float | None, other: float | None, scale: float = 1.0) -> bool:
    if one is None or other is None:
        return one is other
    return math.isclose(one, other, rel_tol=_ROUNDING, abs_tol=_ROUNDING * max(scale, 1.0))


def wrong_prices(run: Run, check: Callable[[Solution], Verdict]) -> Iterator[str]:
    """How the run's costs differ from the checker's."""
    try:
        verdict = feasible_verdict(check, run.solution or {})
    except WrongAnswer as wrong:
        yield str(wrong)
        return
    if not _same(run.objective, verdict.objective):
        yield f"its cost is stored as {show(run.objective)}, and is {show(verdict.objective)}"
        return
    stored, priced = run.costs or {}, verdict.costs or {}
    for part in stored | priced:  # A later release may list a part that is 0 here.
        before, now = stored.get(part, 0.0), priced.get(part, 0.0)
        if not _same(before, now, verdict.objective or 0.0):
            yield f"its cost part {show(part)} is stored as {show(before)}, and is {show(now)}"


def wrong_claims(run: Run) -> Iterator[str]:
    """What a run says that does not follow from its own cost and bound. It needs no instance."""
    if not all(one is None or math.isfinite(one) for one in (run.objective, run.bound, run.gap)):
        yield "its cost, bound or gap is not a finite number"
        return
    if (run.solution is None) != (run.objective is None):
        yield "it has only one of a cost and a solution"
    gap, tolerance = relative_gap(run.objective, run.bound), run.limits.get("gap_tolerance")
    if not _same(run.gap, gap):
        yield f"its gap is stored as {show(run.gap)}, and its cost and bound give {show(gap)}"
    proven = isinstance(tolerance, int | float) and within(gap, tolerance)
    if run.status in _WITH_SOLUTION and run.objective is None:
        yield f"it is called {run.status}, and has no solution"
    elif run.status is Status.OPTIMAL and not proven:
        yield f"it is called optimal, with the gap {show(gap)} and the tolerance {show(tolerance)}"


def wrong_cells(run: Run, row: Mapping[str, str]) -> Iterator[str]:
    """How the run's row in runs.csv differs from it."""
    if row.get("status") != run.status:
        yield f"its status is {show(row.get('status'))}, and the run's is {run.status}"
    for name in ("objective", "bound", "gap", "seconds"):
        text, own = row.get(name, ""), getattr(run, name)
        try:
            same = _same(float(text) if text else None, own)
        except ValueError:
            same = False
        if not same:
            yield f"its {name} is {show(text)}, and the run's is {show(own)}"
