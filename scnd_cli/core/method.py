"""What a method is, and the context through which it reports."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

import numpy as np

from scnd_cli.core import clock
from scnd_cli.core.errors import InputError, OutOfTime, WrongAnswer
from scnd_cli.core.instance import Instance
from scnd_cli.core.limits import Limits
from scnd_cli.core.options import Options
from scnd_cli.core.problem import Solution, Verdict
from scnd_cli.core.run import Status, exceeds, relative_gap, within

_VIOLATIONS_QUOTED = 3
_ROUNDING = 1e-6


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """The result of `Context.solve`. Its figures hold for the instance of that call alone."""

    status: Status
    message: str = ""
    solution: Solution | None = None
    objective: float | None = None
    bound: float | None = None
    seconds: float = 0.0


class Context:
    """A method's clock, limits and seed, and its only way to hand in results.

    Everything is passed to `record` as it comes, so a run that is killed keeps what it had.
    """

    def __init__(
        self,
        limits: Limits,
        seed: int,
        check: Callable[[Solution], Verdict],
        record: Callable[[dict[str, Any]], None],
        began: float | None = None,
        instance: "Instance | None" = None,
        call: Callable[..., Outcome] | None = None,
    ) -> None:
        self.instance = instance
        self._call = call
        self.limits = limits
        self.seed = seed
        self.rng = np.random.default_rng(seed)
        self.solution: Solution | None = None  # The best so far; at first, the warm start.
        self.objective: float | None = None
        self.bound: float | None = None
        self.check = check  # Prices a solution, feasible or not, without handing it in.
        self._record = record
        self._began = clock.now() if began is None else began

    @property
    def elapsed(self) -> float:
        return clock.now() - self._began

    @property
    def remaining(self) -> float:
        return max(0.0, self.limits.time_limit - self.elapsed)

    def check_clock(self) -> None:
        """End the method if its time is up."""
        if self.remaining <= 0:
            raise OutOfTime

    @property
    def proven(self) -> bool:
        return within(relative_gap(self.objective, self.bound), self.limits.gap_tolerance)

    def offer(self, solution: Solution, cost: float | None = None) -> float:
        """Hand in a solution, with the cost that the method believes. Returns the checker's."""
        objective = feasible_verdict(self.check, solution).objective or 0.0
        if self.objective is None or objective < self.objective:
            self.objective = objective
            self.solution = {
                name: list(map(_copied, rows or ())) for name, rows in solution.items()
            }
            self._record({"seconds": self.elapsed, "objective": objective, "solution": solution})
        if cost is not None and (
            not math.isfinite(cost) or exceeds(cost, objective) or exceeds(objective, cost)
        ):
            raise WrongAnswer(f"false cost: claimed {cost:.10g}, checked {objective:.10g}")
        return objective

    def prove(self, bound: float) -> None:
        """Hand in a lower bound that holds for the whole instance."""
        if math.isnan(bound) or bound == math.inf:
            raise WrongAnswer(f"false bound: {bound}")
        bound = max(0.0, float(bound))  # No cost is negative.
        if self.bound is None or bound > self.bound:
            self.bound = bound
            self._record({"seconds": self.elapsed, "bound": bound})

    def solve(
        self,
        instance: Instance,
        method: str = "best",
        *,
        share: float = 1.0,
        settings: Mapping[str, Any] | None = None,
        options: Mapping[str, Any] | None = None,
        start: Solution | None = None,
        seed: int | None = None,
        iterations: int | None = None,
        gap_tolerance: float | None = None,
    ) -> Outcome:
        """Run a method that is listed in `calls`, for a `share` of this run's time limit.

        `settings` change the instance, as in `solve --set`. Nothing is handed in to this run.
        """
        if self._call is None:
            raise RuntimeError("only a method in a run can call another")
        if not 0 < share <= 1:
            raise ValueError(f"share must be above 0 and at most 1, not {share!r}")
        self.check_clock()
        limits = self.limits.plain() | {
            "time_limit": share * self.limits.time_limit,
            "iterations": iterations,
            "gap_tolerance": self.limits.gap_tolerance if gap_tolerance is None else gap_tolerance,
        }
        seed = self.seed if seed is None else seed
        return self._call(self, instance, settings, method, options, start, seed, limits)

    def built(self) -> None:
        """Mark the end of model building."""
        self._record({"build_seconds": self.elapsed})

    def describe_model(self, **sizes: int) -> None:
        """Record any of `variables`, `binaries`, `constraints` and `nodes`."""
        self._record({"model": {name: int(size) for name, size in sizes.items()}})

    def note(self, **figures: object) -> None:
        """Record the method's own figures."""
        self._record({"stats": figures})

    def explain(self, message: str) -> None:
        """Record why the run ends with less than a proof. It becomes the run's `message`."""
        self._record({"message": str(message)})

    def stop(self, limit: str) -> None:
        """Record the limit that ends the run."""
        self._record({"stopped_by": str(limit)})


def nested_context(outer: Context, check: Callable[[Solution], Verdict], **limits: Any) -> Context:
    """A context for solving a subproblem on one thread, in the time left. It records nothing."""
    own = outer.limits.model_copy(update={"time_limit": outer.remaining, "threads": 1, **limits})
    return Context(own, outer.seed, check, lambda _: None)


def _copied(row: dict[str, Any]) -> dict[str, Any]:
    return {name: list(cell) if isinstance(cell, list) else cell for name, cell in row.items()}


def feasible_verdict(check: Callable[[Solution], Verdict], solution: Solution) -> Verdict:
    """The verdict on a method's solution; anything but a feasible one is a WrongAnswer."""
    try:
        verdict = check(solution)
    except InputError as error:
        raise WrongAnswer(f"malformed solution: {error.faults[0]}") from None
    if not verdict.feasible or verdict.objective is None:
        quoted = "; ".join(verdict.violations[:_VIOLATIONS_QUOTED])
        raise WrongAnswer(f"infeasible solution: {quoted}")
    if not -_ROUNDING <= verdict.objective < math.inf:  # Gaps and bounds rest on this.
        raise WrongAnswer(f"the checker's cost {verdict.objective} is negative or not finite")
    return verdict


@dataclass(frozen=True)
class Toy:
    """A tiny generated instance, which a method solves off the clock to load its kernels."""

    generator: str
    generator_options: Mapping[str, Any]
    parameters: Mapping[str, Any] = field(default_factory=dict)  # In place of the generator's.
    method_options: Mapping[str, Any] = field(default_factory=dict)
    iterations: int = 1


@dataclass(frozen=True)
class Method:
    """A formulation, heuristic or search for one problem, and the facts about it.

    A module under a problem's `methods/` exports one of these as METHOD. Each function takes the
    problem's network, then the method's options.
    """

    summary: str
    solve: Callable[[Any, Any, Context], None]
    options: type[Options] = Options
    iteration: str = ""  # What the limit `iterations` counts.
    prepare: Callable[[Any, Any], None] | None = None  # Runs before the clock starts.
    export: Callable[[Any, Any, Path], None] | None = None  # Writes the model as MPS or LP.
    # The solver software that these options use, by version. An absent one is an InputError.
    versions: Callable[[Any], dict[str, str]] = lambda _: {}
    # Between them, these use every kernel of the method. A function calls kernels itself.
    toys: tuple[Toy | Callable[[], None], ...] = ()
    # Given time, an exact method proves the optimum. A bound gives no solution.
    kind: Literal["exact", "heuristic", "bound"] = "exact"
    slow: bool = False  # Exact, but not within seconds even on a small instance.
    uses_pulp: bool = False
    requires: Mapping[str, Any] = field(default_factory=dict)  # Parameters, for it to apply.
    calls: tuple[str, ...] = ()  # What it gives to `Context.solve`: METHOD or PROBLEM/METHOD.
    wraps: str = ""  # The PROBLEM/METHOD that it inherits or extends.
    # Of a formulation that plug-ins can extend: screens the network, and writes into a model.
    build: Callable[[Any, Any, Any], Any] | None = None
