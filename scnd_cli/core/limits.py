"""The limits of one run."""

from pydantic import Field

from scnd_cli.core.options import Options
from scnd_cli.core.tolerances import PROOF_TOLERANCE


class Limits(Options):
    """The time, iterations, memory and threads that a run may use, and the gap that ends it."""

    time_limit: float = Field(60.0, gt=0, le=1e9, description="seconds of wall time")
    iterations: int | None = Field(None, ge=1, le=2**31 - 1, description="in the method's unit")
    memory_limit_mb: int | None = Field(None, ge=1, description="for the run's processes together")
    threads: int = Field(1, ge=1, le=1024, description="for the solver")
    gap_tolerance: float = Field(PROOF_TOLERANCE, ge=0, lt=1, description="the gap that ends a run")
