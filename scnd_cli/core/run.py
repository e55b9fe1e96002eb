"""The record of one run, and the arithmetic of gaps."""

from dataclasses import dataclass, field, fields
from enum import StrEnum
from typing import TYPE_CHECKING, Any

from scnd_cli.core.display import facts_html
from scnd_cli.core.problem import Solution
from scnd_cli.core.tolerances import CHECK_TOLERANCE, SMALLEST_GAP

if TYPE_CHECKING:
    import pandas as pd

FORMAT_VERSION = 1
_ROUNDING = 1e-9


class Status(StrEnum):
    """The outcome of a run."""

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    BOUND = "bound"
    INFEASIBLE = "infeasible"
    NO_SOLUTION = "no_solution"
    NOT_APPLICABLE = "not_applicable"
    INVALID = "invalid"
    TIMED_OUT = "timed_out"
    OUT_OF_MEMORY = "out_of_memory"
    CRASHED = "crashed"

    @property
    def failed(self) -> bool:
        return self in (Status.INVALID, Status.TIMED_OUT, Status.OUT_OF_MEMORY, Status.CRASHED)


def relative_gap(objective: float | None, bound: float | None) -> float | None:
    """The gap (objective - bound) / objective. A cost of 0 has no gap, as none is negative."""
    if objective is None or bound is None:
        return None
    return max(0.0, (objective - bound) / objective) if objective > 0 else 0.0


def within(gap: float | None, tolerance: float) -> bool:
    """Whether a gap is known, and no larger than the tolerance."""
    return gap is not None and gap <= max(tolerance + _ROUNDING, SMALLEST_GAP)


def exceeds(value: float, limit: float) -> bool:
    """Whether one cost is above another by more than the checker's tolerance can explain."""
    return value - limit > max(CHECK_TOLERANCE * abs(limit), _ROUNDING)


@dataclass(frozen=True, kw_only=True)
class Run:
    """The record of one method on one instance. docs/reference/results.md explains each field."""

    format_version: int = FORMAT_VERSION
    key: str
    problem: str
    method: str
    label: str
    options: dict[str, Any]
    warm_start: dict[str, Any] | None = None
    seed: int
    solver: str | None
    limits: dict[str, Any]
    factors: dict[str, Any]
    instance: str
    instance_hash: str
    status: Status
    message: str = ""
    stopped_by: str | None = None
    log: str | None = None
    objective: float | None = None
    costs: dict[str, float] | None = None
    bound: float | None = None
    gap: float | None = None
    seconds: float = 0.0
    build_seconds: float | None = None
    cpu_seconds: float | None = None
    peak_memory_mb: float | None = None
    model: dict[str, int] | None = None
    trajectory: list[dict[str, float | None]] = field(default_factory=list, repr=False)
    stats: dict[str, Any] = field(default_factory=dict)
    solution: Solution | None = field(default=None, repr=False)
    provenance: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    units: dict[str, str] = field(default_factory=dict)  # The instance's labels.

    def plain(self) -> dict[str, Any]:
        return {member.name: getattr(self, member.name) for member in fields(self)}

    def trajectory_frame(self) -> "pd.DataFrame":
        """A row for each improvement: `seconds`, and the `objective`, `bound` and `gap` by then."""
        import pandas as pd  # Late, as no run's process needs it.

        rows = [p | {"gap": relative_gap(p["objective"], p["bound"])} for p in self.trajectory]
        return pd.DataFrame(rows, columns=["seconds", "objective", "bound", "gap"], dtype=float)

    def _repr_html_(self) -> str:
        facts = [
            ("status", self.status),
            ("message", self.message),
            ("objective", self.objective),
            *((f"costs.{name}", cost) for name, cost in (self.costs or {}).items()),
            ("bound", self.bound),
            ("gap", None if self.gap is None else f"{self.gap:.3%}"),
            *((name, getattr(self, name)) for name in ("seconds", "stopped_by", "seed", "log")),
        ]
        return facts_html(f"{self.label} on {self.instance or self.problem}", facts)
