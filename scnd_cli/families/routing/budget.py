"""The budget of a routing method: seconds or, under the limit `iterations`, steps."""

from scnd_cli.core.method import Context


class BudgetSpent(Exception):
    """The signal that ends a run whose iterations are used up, or whose gap is closed."""


class Budget:
    """A count of the work done and left. With `iterations`, the clock is only a backstop."""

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

    def seconds_until(self, end: float) -> float:
        """A solver's time limit."""
        remaining = self._context.remaining
        return remaining if self._steps else max(0.0, min(remaining, end - self.used))

    def spend(self, steps: int = 0) -> None:
        """Count work that is done, and end the run if that was all."""
        self.steps += steps
        if self._context.proven:
            raise BudgetSpent
        self._context.check_clock()
        if self.left <= 0:
            self._context.stop("iterations")
            raise BudgetSpent
