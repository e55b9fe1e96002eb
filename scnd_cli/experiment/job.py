"""A job: everything that decides a run's result, as plain data."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from scnd_cli.core.errors import located
from scnd_cli.core.registry import find_method
from scnd_cli.experiment.fingerprint import code_fingerprint, digest


@dataclass(frozen=True, kw_only=True)
class Call:
    """A method with all of its options spelt out."""

    problem: str
    method: str
    options: dict[str, Any]
    warm_start: dict[str, Any] | None  # name, options, time_limit and iterations.
    solvers: dict[str, str]  # Their versions.
    code: str

    @classmethod
    def of(
        cls,
        problem: str,
        method: str,
        options: dict[str, Any],
        warm_start: dict[str, Any] | None = None,
    ) -> "Call":
        """Validates the method, its options and that its solver is installed."""
        found = find_method(problem, method)
        parsed = found.options.parse(options, "options")
        solvers = found.versions(parsed)
        if warm_start is not None:
            with located(place="warm_start"):
                first = cls.of(problem, warm_start["name"], warm_start["options"])
            warm_start = warm_start | {"options": first.options}
            solvers = first.solvers | solvers
        return cls(
            problem=problem,
            method=method,
            options=parsed.plain(),
            warm_start=warm_start,
            solvers=solvers,
            code=code_fingerprint(problem),
        )

    @cached_property
    def fingerprint(self) -> str:
        return digest([self.code, self.solvers], 12)


@dataclass(frozen=True, kw_only=True)
class Job:
    call: Call
    instance_hash: str
    seed: int
    limits: dict[str, Any]
    # These only name the run, and are no part of its key.
    instance: str
    label: str
    factors: dict[str, Any]

    @cached_property
    def identity(self) -> str:
        """Equal for the same run under any version of the code."""
        call = self.call
        inputs = [self.instance_hash, call.method, call.options, call.warm_start]
        return digest([*inputs, self.seed, self.limits], 20)

    @property
    def key(self) -> str:
        return f"{self.identity}-{self.call.fingerprint}"
