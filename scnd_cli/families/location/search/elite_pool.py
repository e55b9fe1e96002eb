"""The elite pool: under single sourcing, the configurations that deserve longer annealing."""

from dataclasses import dataclass

from scnd_cli.core.tables import Ints

_MOST_ENTRIES = 200


@dataclass(eq=False)
class Elite:
    """A configuration, and how it has fared."""

    configuration: Ints
    lower_bound: float  # Its cost with split demand.
    cost: float  # Its best so far with single sourcing.
    rounds: int = 0

    @property
    def estimate(self) -> float:
        """The best cost that it is likely to reach. Each round moves this towards its cost."""
        return self.cost - (self.cost - self.lower_bound) / (2 + self.rounds)


class ElitePool:
    """The configurations with the lowest estimates."""

    def __init__(self) -> None:
        self._entries: list[Elite] = []

    def add(self, entry: Elite) -> None:
        self._entries.append(entry)
        if len(self._entries) > _MOST_ENTRIES:
            self._entries.remove(max(self._entries, key=lambda one: one.estimate))

    def most_promising(self, cutoff: float) -> Elite | None:
        self._entries = [entry for entry in self._entries if entry.lower_bound < cutoff]
        return min(self._entries, key=lambda one: one.estimate, default=None)
