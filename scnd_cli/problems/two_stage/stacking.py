"""Stacks: sets of a place's levels that are built together, each treated as one level."""

import itertools
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from scnd_cli.core.tables import Ints
from scnd_cli.families.network.levels import Levels

_Stack = tuple[int, ...]
_FINER = 16  # Before the last level, so that the errors of merging do not add up.


@dataclass(frozen=True)
class Stacks:
    """A table of stacks as levels, with the original levels that each holds."""

    levels: Levels  # A row per stack.
    members: list[_Stack]  # The original rows in each.

    @classmethod
    def of(cls, levels: Levels, choose: Callable[[range], Iterable[_Stack]]) -> "Stacks":
        places = np.unique(levels.owner).tolist()
        members = [stack for place in places for stack in choose(levels.of(place))]
        stacked = Levels(
            owner=levels.owner[[stack[0] for stack in members]],
            name=[None] * len(members),
            capacity=np.array([levels.capacity[list(stack)].sum() for stack in members]),
            fixed_cost=np.array([levels.fixed_cost[list(stack)].sum() for stack in members]),
            unit_cost=np.zeros(len(members)),
        )
        return cls(stacked, members)

    def expand(self, rows: Ints) -> Ints:
        return np.array([level for row in rows for level in self.members[row]], dtype=np.int64)

    def find(self, built: Ints) -> list[int]:
        """The largest stacks within these original rows, which together hold just those rows."""
        chosen = set(built.tolist())
        within = {row: set(own) for row, own in enumerate(self.members) if chosen.issuperset(own)}
        return [row for row, own in within.items() if not any(own < one for one in within.values())]


def singly(levels: Levels) -> Stacks:
    return Stacks.of(levels, lambda own: [(level,) for level in own])


def every_stack(levels: Levels) -> Stacks:
    def subsets(own: range) -> Iterable[_Stack]:
        return (one for size in range(len(own)) for one in itertools.combinations(own, size + 1))

    return Stacks.of(levels, subsets)


def useful_stacks(
    levels: Levels, demand: float, most: int, check_clock: Callable[[], None]
) -> tuple[Stacks, bool]:
    """Those that no other beats in both cost and capacity, and whether that is all of them.

    Of more than `most` at a place, each run of neighbours gives way to its largest, at the cost of
    its cheapest. That relaxes the instance.
    """
    frontiers, complete = {}, True
    for place in np.unique(levels.owner).tolist():
        stacks: list[tuple[float, float, _Stack]] = []  # Capacity up to the demand, cost, members.
        for level in levels.of(place):
            check_clock()
            size, fixed = float(levels.capacity[level]), float(levels.fixed_cost[level])
            grown = [
                (min(demand, capacity + size), cost + fixed, (*members, level))
                for capacity, cost, members in [(0, 0, ()), *stacks]
            ]
            stacks = _undominated(stacks + grown)
            limit = most if level == levels.of(place)[-1] else _FINER * most
            if (run := math.ceil(len(stacks) / limit)) > 1:
                runs = (stacks[k : k + run] for k in range(0, len(stacks), run))
                stacks, complete = [(own[0][0], own[-1][1], own[0][2]) for own in runs], False
        frontiers[levels.of(place)] = stacks
    found = Stacks.of(levels, lambda own: [members for *_, members in frontiers[own]])
    if not complete:
        found.levels.fixed_cost[:] = [cost for own in frontiers.values() for _, cost, _ in own]
    return found, complete


def _undominated(stacks: list[tuple[float, float, _Stack]]) -> list[tuple[float, float, _Stack]]:
    """From the largest and dearest down."""
    kept, cheapest = [], math.inf
    for stack in sorted(stacks, key=lambda one: (-one[0], one[1])):
        if stack[1] < cheapest:
            kept.append(stack)
            cheapest = stack[1]
    return kept
