"""How much of a run is spent: in seconds or, under the limit `iterations`, in steps."""

from scnd_cli.core.method import Context

_ROUND_SECONDS, _ROUND_STEPS = 120.0, 10_000_000


class Spent(Exception):
    """The run is over: its iterations are used up, or its gap is closed."""


class Budget:
    """With `iterations`, nothing here reads the clock but the backstop."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._steps = context.limits.iterations
        self.steps = 0

    @property
    def used(self) -> float:
        return self.steps if self._steps else self._context.elapsed

    @property
    def left(self) -> float:
        return self._steps - self.steps if self._steps else self._context.remaining

    @property
    def first_round(self) -> float:
        """A long run works in rounds, so that an easy instance is not planned for as a hard one."""
        return _ROUND_STEPS if self._steps else _ROUND_SECONDS

    def seconds_until(self, end: float) -> float:
        """A solver's time limit."""
        remaining = self._context.remaining
        return remaining if self._steps else max(0.0, min(remaining, end - self.used))

    def spend(self, steps: int = 0) -> None:
        """Count work that is done, and end the run if that was all."""
        self.steps += steps
        if self._context.proven:
            raise Spent
        self._context.check_clock()
        if self.left <= 0:
            self._context.stop("iterations")
            raise Spent
