"""The request that any MIP solver is given, and the answer that it returns."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from importlib.metadata import version

from scnd_cli.core.errors import Infeasible
from scnd_cli.core.method import Context
from scnd_cli.core.tables import Bools, Floats

TIGHT_TOLERANCE = 1e-9  # The least that all five solvers take, on rows and on integers.
_TINY_DEMAND = 1e-5  # Of total demand.


def highs_version(_: object = None) -> dict[str, str]:
    return {"highs": version("highspy")}


def working_unit(size: float) -> float:
    """The unit in which to hand a solver numbers of about this size.

    Solvers' tolerances are absolute: on demands in the billions or in millionths, they give false
    bounds and call feasible models infeasible. The unit is 1 for ordinary sizes, and otherwise a
    power of two, which changes no digit.
    """
    return 1.0 if size == 0 or 1 <= size <= 1e6 else 2.0 ** (math.frexp(size)[1] - 13)


def tiny_demands(demand: Floats) -> Bools:
    """Which demands a solver's default tolerances could lose. Each row is one market."""
    tiny: Bools = (demand > 0) & (demand < _TINY_DEMAND * demand.sum(axis=-1, keepdims=True))
    return tiny


def has_tiny_demand(demand: Floats) -> bool:
    return bool(tiny_demands(demand).any())


class Ending(Enum):
    """The reason that a solver stopped."""

    SOLVED = auto()  # To the gap that was asked for.
    INFEASIBLE = auto()
    TIME = auto()
    NODES = auto()
    FAILED = auto()  # In a way that says nothing about the instance. Its solutions may be good.


@dataclass(frozen=True, kw_only=True)
class Request:
    """The limits and callbacks of a solve. The final solution and bound go to the callbacks too."""

    remaining: Callable[[], float]
    on_loaded: Callable[[], None] = lambda: None
    on_solution: Callable[[Floats], None]
    on_bound: Callable[[float], None] = lambda _: None
    gap: float = 0.0
    nodes: int | None = None
    threads: int = 1
    seed: int = 0
    start: Floats | None = None
    tight_tolerances: bool = False  # For quantities that default tolerances would lose.

    def begin(self) -> float:
        """Mark the end of the hand-over. Returns the time limit for the solver."""
        self.on_loaded()
        return self.remaining()

    @classmethod
    def under(
        cls,
        context: Context,
        on_solution: Callable[[Floats], None],
        on_bound: Callable[[float], None],
    ) -> "Request":
        """A request with a run's own limits and seed."""

        def on_loaded() -> None:
            context.built()
            context.check_clock()

        return cls(
            remaining=lambda: context.remaining,
            on_loaded=on_loaded,
            on_solution=on_solution,
            on_bound=on_bound,
            gap=context.limits.gap_tolerance,
            nodes=context.limits.iterations,
            threads=context.limits.threads,
            seed=context.seed,
        )


@dataclass(frozen=True)
class Answer:
    """The outcome of a solve: why it ended, and after how many nodes."""

    ending: Ending
    nodes: int = 0
    reason: str = ""  # Why it gives no proof, where no limit explains that.

    def without_proof(self, reason: str) -> "Answer":
        limited = self.ending in (Ending.TIME, Ending.NODES)
        return Answer(self.ending if limited else Ending.FAILED, self.nodes, reason)

    def report(self, context: Context) -> None:
        """Tell the run how the solve of a model of its whole instance ended."""
        context.describe_model(nodes=self.nodes)
        if self.ending is Ending.INFEASIBLE:
            raise Infeasible("the solver proved that no solution meets all the constraints")
        if self.reason and not context.proven:
            context.explain(f"no proof: {self.reason}")
        if self.ending in (Ending.TIME, Ending.NODES):
            context.stop("time_limit" if self.ending is Ending.TIME else "iterations")


class SolverFailure(RuntimeError):
    """The error of a solver that refused a model or an option, or that broke down."""


class Relay:
    """A guard on callbacks from native code, which holds an exception until the solver returns."""

    def __init__(self) -> None:
        self.error: Exception | None = None

    def __call__(self, function: Callable[..., None], *arguments: object) -> None:
        if self.error is None:
            try:
                function(*arguments)
            except Exception as error:
                self.error = error

    def finish(self) -> None:
        if self.error is not None:
            raise self.error
