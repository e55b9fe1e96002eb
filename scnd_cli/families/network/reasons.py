"""The phrases from which the reasons for infeasibility are written."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from scnd_cli.core.errors import Infeasible, show
from scnd_cli.core.tables import Bools, Floats, Ints

_MOST_NAMED = 6
MOST_CASES = 3  # Of one kind of reason, that are spelt out.


@dataclass(frozen=True)
class PlaceNames:
    """The IDs and names of customers, sites or suppliers, for listing some in a message."""

    kind: str
    ids: Sequence[str]
    names: Mapping[str, str | None]  # By ID.

    @classmethod
    def of(cls, kind: str, ids: Sequence[str], names: Sequence[str | None]) -> "PlaceNames":
        return cls(kind, ids, dict(zip(ids, names, strict=True)))

    def __call__(self, which: Bools | Ints | int, one: str = "", several: str = "") -> str:
        """Such as "sites 'A' (Leeds) and 'B'", and then the verb that suits their number."""
        rows = np.atleast_1d(np.arange(len(self.ids))[which])
        words = [self._called(self.ids[row]) for row in rows[:_MOST_NAMED]]
        if len(rows) == 1:
            return f"{self.kind} {words[0]} {one}".rstrip()
        return f"{self.kind}s {listing(words, len(rows))} {several}".rstrip()

    def _called(self, label: str) -> str:
        name = self.names.get(label)
        return show(label) + (f" ({name})" if name and name != label else "")


def listing(words: Sequence[str], total: int = 0) -> str:
    """The first few words, of `total` if there are more than these."""
    shown = list(words[:_MOST_NAMED])
    if more := max(total, len(words)) - len(shown):
        shown.append(f"{more} more")
    return " and ".join(filter(None, [", ".join(shown[:-1]), shown[-1]]))


def short(need: float, most: float) -> str:
    return f"which is {show(float(f'{need - most:.8g}'))} short"


def shortfall(demand: float, capacity: float, holders: str) -> str:
    return (
        f"total demand is {show(demand)}, but {holders} have a total capacity of "
        f"{show(capacity)}, {short(demand, capacity)}"
    )


def too_large(customers: PlaceNames, demand: Floats, over: Bools, limit: str, room: Floats) -> str:
    """Of the customers whose demand is above their `room`, the worst is spelt out."""
    worst = int(np.where(over, demand - room, -np.inf).argmax())
    others = over & (np.arange(len(over)) != worst)
    reason = f"{customers(worst)} has a demand of {show(demand[worst])}, "
    reason += f"above {limit}, {show(room[worst])}"
    if others.any():
        reason += f", and {customers(others, 'is', 'are')} too large as well"
    return reason


def too_many_large(
    customers: PlaceNames, which: Bools, size: float, places: int, holders: str
) -> str:
    return (
        f"{customers(which)} each have a demand of {show(size)} or more that cannot be split, "
        f"but {holders} have room for only {places} of these {which.sum()}"
    )


def obstacles(sites: PlaceNames, barred: Mapping[str, Bools], which: Bools) -> str:
    """What keeps some of these sites from serving, as the end of a sentence."""
    parts = []
    for words, own in barred.items():
        if (which & own).any():
            parts.append(f"{sites(which & own, 'is', 'are')} {words}")
            which = which & ~own
    return f", while {', and '.join(parts)}" if parts else ""


def refuse(reasons: Iterable[str]) -> None:
    """Each reason is a proof by itself."""
    if text := "; ".join(reasons):
        raise Infeasible(text)
