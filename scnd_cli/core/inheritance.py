"""Inherited methods: a base problem's method, run as a heuristic for a variant of that problem."""

from dataclasses import replace
from typing import Any

from scnd_cli.core.errors import InputError, WrongAnswer
from scnd_cli.core.method import Context, Method
from scnd_cli.core.problem import Base, Solution


class _BaseContext(Context):
    """The context in which the method solves the base problem, on the variant's clock."""

    def __init__(self, outer: Context, base: Base, network: Any) -> None:
        super().__init__(
            outer.limits,
            outer.seed,
            lambda solution: base.problem.verify(network, solution),
            self._forward,
            outer._began,
            outer.instance and outer.instance.base,
            outer._call,
        )
        self._outer, self._restricts = outer, base.restricts
        self.violation = ""  # Of the last solution that the variant's checker rejected.

    def offer(self, solution: Solution, cost: float | None = None) -> float:
        """Hand in a solution, and pass it on to the variant if that allows it.

        The variant judges every solution, since it may prefer one that is dearer here.
        """
        objective = super().offer(solution, cost)
        try:
            verdict = self._outer.check(solution)
        except InputError as error:
            raise WrongAnswer(str(error.faults[0])) from None
        if verdict.feasible:
            self._outer.offer(solution)
        else:
            self.violation = verdict.violations[0]
        return objective

    def _forward(self, event: dict[str, Any]) -> None:
        if "bound" in event:
            if self._restricts:
                self._outer.prove(event["bound"])
        elif "stats" in event:  # Lists of rows describe a solution, which may have been rejected.
            self._outer.note(**{k: v for k, v in event["stats"].items() if not isinstance(v, list)})
        elif "solution" not in event:
            self._outer._record(event)

    def explanation(self) -> str:
        reasons = []
        if self.violation and self._outer.solution is None:
            reasons.append(f"the variant rejects its solutions: {self.violation}")
        if self.bound is not None and not self._restricts:
            reasons.append("its bound would count only with restricts=True")
        return "".join(f"; {reason}" for reason in reasons)


def inherited(base: Base, name: str, method: Method) -> Method:
    """The base problem's method of this name, for the variant.

    A proof of infeasibility stands, since a variant allows no solution that its base forbids.
    """

    def solve(network: Any, options: Any, context: Context) -> None:
        inner = _BaseContext(context, base, network.base)
        if context.solution is not None:
            inner.offer(context.solution)
        try:
            method.solve(network.base, options, inner)
        finally:
            if not context.proven:
                context.explain(f"{name} solves only {base.problem.name}{inner.explanation()}")

    def prepare(network: Any, options: Any) -> None:
        if method.prepare:
            method.prepare(network.base, options)

    return replace(
        method,
        summary=f"as a heuristic, {name} of {base.problem.name}",
        solve=solve,
        prepare=prepare,
        export=None,
        toys=(),
        kind="bound" if method.kind == "bound" else "heuristic",
        calls=(),
        wraps=f"{base.problem.name}/{name}",
        build=None,
    )
