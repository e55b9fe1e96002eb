"""Nested calls: one method running another through `Context.solve`, in the run's own process."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from scnd_cli.core.errors import Infeasible, NotApplicable, OutOfTime, WrongAnswer, bad_input
from scnd_cli.core.instance import Instance
from scnd_cli.core.limits import Limits
from scnd_cli.core.method import Context, Outcome
from scnd_cli.core.options import Seeded
from scnd_cli.core.problem import Solution
from scnd_cli.core.registry import find_method, methods_used
from scnd_cli.core.run import Status
from scnd_cli.experiment.planning.sources import with_settings
from scnd_cli.experiment.running.journal import storable
from scnd_cli.experiment.running.record import refuse_false_claims, status_of


class NestedCalls:
    """The methods that a run may call. Only those are known to its key, and are warmed up."""

    def __init__(self, record: Callable[[dict[str, Any]], None]) -> None:
        self._record = record
        self._allowed: set[tuple[str, str]] = set()

    def ready(self, problem: str, name: str) -> None:
        """Load the kernels of a method and of all that it builds on, before the clock starts."""
        for key, called in methods_used(problem, name).items():
            if called:
                self._allowed.add(key)
            if find_method(*key).toys:
                from scnd_cli.solving.kernels.warm_up import warm_up  # Late, as it imports numba.

                warm_up(*key, self._record)

    def __call__(
        self,
        outer: Context,
        instance: Instance,
        settings: Mapping[str, Any] | None,
        name: str,
        options: Mapping[str, Any] | None,
        start: Solution | None,
        seed: int,
        limits: Mapping[str, Any],
    ) -> Outcome:
        if not isinstance(instance, Instance):
            raise TypeError("context.solve takes an instance, such as context.instance")
        if settings:
            document = {**instance.header(), **instance.tables}
            instance = with_settings(document, storable(dict(settings)))
        instance, problem = instance.canonical, instance.problem
        if (problem.name, name) not in self._allowed:
            fix = f'Add "{problem.name}/{name}" to `calls` in its decorator.'
            raise bad_input(f"the method does not say that it calls {name}", fix)
        method, network = find_method(problem.name, name), instance.network()
        chosen = method.options.parse(storable(dict(options or {})), "options")
        if method.prepare:
            method.prepare(network, chosen)
        seconds = min(limits["time_limit"], outer.remaining)
        if seconds <= 0:
            raise OutOfTime
        events: dict[str, Any] = {}
        inner = Context(
            Limits.parse(storable({**limits, "time_limit": seconds})),
            Seeded.parse({"seed": storable(seed)}).seed,
            partial(problem.verify, network),
            events.update,
            instance=instance,
            call=self,
        )
        try:
            return _outcome(partial(method.solve, network, chosen), network, inner, start, events)
        except WrongAnswer as wrong:
            raise WrongAnswer(f"in the call of {name}: {wrong}") from wrong


def _outcome(
    solve: "partial[None]",
    network: Any,
    context: Context,
    start: Solution | None,
    events: dict[str, Any],
) -> Outcome:
    """A start that the changed instance does not allow is left out."""
    status = None
    try:
        if context.instance:
            context.instance.problem.screen(network)
        if start is not None and context.check(start).feasible:
            context.offer(start)
        solve(context)
    except OutOfTime:
        pass
    except (Infeasible, NotApplicable) as ending:
        status = Status.INFEASIBLE if isinstance(ending, Infeasible) else Status.NOT_APPLICABLE
        events["message"] = str(ending)
    objective, bound = context.objective, None if status else context.bound
    refuse_false_claims(status, bound, objective)
    return Outcome(
        status=status or status_of(objective, bound, context.limits.gap_tolerance),
        message=events.get("message", ""),
        solution=context.solution,
        objective=objective,
        bound=bound if bound is None or objective is None else min(bound, objective),
        seconds=context.elapsed,
    )
