"""Under single sourcing, the choices of options that compete for longer annealing."""

from dataclasses import dataclass

from scnd_cli.core.tables import Ints

_MOST_ENTRIES = 200


@dataclass(eq=False)
class Entry:
    pick: Ints
    floor: float  # Its cost with split demand.
    best: float  # With whole customers, so far.
    rounds: int = 0

    @property
    def hope(self) -> float:
        """What it may yet come to. Each round leaves less to hope for."""
        return self.best - (self.best - self.floor) / (2 + self.rounds)


class Contest:
    def __init__(self) -> None:
        self._entries: list[Entry] = []

    def enter(self, entry: Entry) -> None:
        self._entries.append(entry)
        if len(self._entries) > _MOST_ENTRIES:
            self._entries.remove(max(self._entries, key=lambda one: one.hope))

    def favourite(self, cutoff: float) -> Entry | None:
        self._entries = [entry for entry in self._entries if entry.floor < cutoff]
        return min(self._entries, key=lambda one: one.hope, default=None)
