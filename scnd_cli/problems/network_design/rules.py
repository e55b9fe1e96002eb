"""Groups and blanks: which row of a table applies to each combination of its keys."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from scnd_cli.core.errors import Fault, bad_input, raise_any, show, suggest
from scnd_cli.core.schema import cell, cell_faults
from scnd_cli.core.tables import Bools, Floats, Ints, Table, Text

_BLANK, _GROUP, _ID = range(3)  # How specific a key is.
_MOST_SUGGESTIONS = 5


@dataclass(frozen=True)
class Members:
    """The sites, customers, products, periods or scenarios that a key can name."""

    noun: str
    ids: list[str]
    groups: Text

    @classmethod
    def of(cls, noun: str, tables: Mapping[str, Table]) -> "Members":
        """Without its table, a dimension has one member, whose ID is empty."""
        if (table := tables.get(f"{noun}s")) is None:
            return cls(noun, [""], Text.of([None]))
        members = cls(noun, table.text("id").tolist(), table.text("group").canonical())
        clashes = members.groups.positions(members.ids) >= 0
        problem, fix = f"is both a group and the ID of a {noun}", "Rename the group."
        raise_any(
            cell_faults(
                f"{noun}s",
                "group",
                clashes,
                lambda row: (f"{show(members.groups.at(row))} {problem}", fix),
            )
        )
        return members


@dataclass(frozen=True)
class _Key:
    """One key column of a table, as positions among the IDs or the groups of its members."""

    column: str
    members: Members
    text: Text

    @cached_property
    def _found(self) -> tuple[Ints, Ints]:
        members = self.members
        return self.text.positions(members.ids), self.text.positions(members.groups.labels)

    @cached_property
    def specificity(self) -> Ints:
        return np.select([found >= 0 for found in self._found], [_ID, _GROUP], _BLANK)

    @cached_property
    def position(self) -> Ints:
        return np.maximum(np.maximum(*self._found), 0)

    def spread(self, specificity: int) -> Ints:
        """For each member, the position that a key of this specificity has if it covers it."""
        if specificity == _GROUP:
            return self.members.groups.codes
        return np.arange(len(self.members.ids) if specificity == _ID else 1)

    def faults(self, table: str) -> list[Fault]:
        members, hints = self.members, iter(range(_MOST_SUGGESTIONS))

        def explain(row: int) -> tuple[str, str]:
            label, fix = self.text.at(row), f"Add it to table {members.noun}s, or correct it."
            if next(hints, None) is not None:
                fix += f" {suggest(label, [*members.groups.labels, *members.ids])}"
            return f"{show(label)} is neither an id nor a group in table {members.noun}s", fix

        unknown = (self.text.codes >= 0) & (self.specificity == _BLANK)
        return cell_faults(table, self.column, unknown, explain)


class Rules:
    """A table of rules, with the row that wins each combination of its keys.

    `rows` has an axis per key, of length 1 where the key is always blank. It is -1 without a row.
    """

    def __init__(
        self, name: str, table: Table, keys: Mapping[str, Members], void: Bools | bool = False
    ) -> None:
        """`void` marks the combinations that do not exist, whatever the rows say."""
        self._name, self._table = name, table
        self._keys = [_Key(column, own, table.text(column)) for column, own in keys.items()]
        self.shape = tuple(len(members.ids) for members in keys.values())
        if not len(table):
            fix = "Give it a value, such as a cost of 0, or remove the table."
            raise bad_input("the row is empty", fix, cell(name, 0))
        raise_any([fault for key in self._keys for fault in key.faults(name)])
        self._specificity = np.column_stack([key.specificity for key in self._keys])
        # Rows of one pattern never overlap. A more specific pattern has a higher number.
        patterns = np.ravel_multi_index(tuple(self._specificity.T), (3,) * len(keys))
        layers = [np.flatnonzero(patterns == one) for one in np.unique(patterns)]
        self.rows: Ints = np.full((1,) * len(keys), -1)
        for layer in layers:
            covering = self._covering(layer)
            self.rows = np.where(covering >= 0, covering, self.rows)
        self.rows = np.where(void, -1, self.rows)
        for layer in layers[:-1]:
            self._refuse_overlaps(layer)

    def values(self, column: str, blank: float, absent: float) -> Floats:
        """The winning rows' cells, in the shape of `rows`."""
        return np.append(self._table.numbers(column, blank), absent)[self.rows]

    def spelt_out(self, column: str, blank: float, absent: float) -> Floats:
        return np.broadcast_to(self.values(column, blank, absent), self.shape)

    def _covering(self, layer: Ints) -> Ints:
        """For each combination, the row among these of one pattern that covers it, or -1."""
        pairs = list(zip(self._keys, self._specificity[layer[0]].tolist(), strict=True))
        spreads = [key.spread(specificity) for key, specificity in pairs]
        # The extra position stays empty, for the members of no group.
        rows = np.full([spread.max() + 1 + (spread.min() < 0) for spread in spreads], -1)
        cells = tuple(key.position[layer] for key in self._keys)
        rows[cells] = layer
        for row in layer[rows[cells] != layer][:1]:
            other = rows[tuple(key.position[row] for key in self._keys)]
            fix = "Remove one of them, or make it more specific."
            raise bad_input("both rows have the same keys", fix, self._place(row, other))
        return rows[np.ix_(*spreads)]

    def _refuse_overlaps(self, layer: Ints) -> None:
        vaguer = (self._specificity < self._specificity[layer[0]]).any(axis=1)
        if not vaguer.any():
            return
        covering = np.broadcast_to(self._covering(layer), self.rows.shape)
        clash = (covering >= 0) & np.append(vaguer, False)[self.rows]
        if clash.any():
            at = np.unravel_index(clash.argmax(), clash.shape)
            pair = [int(covering[at]), int(self.rows[at])]
            named = ", ".join(
                f"{key.column} {show(key.members.ids[member])}"
                for key, member in zip(self._keys, at, strict=True)
                if key.specificity[pair].any()
            )
            problem = f"both rows apply to {named}, and neither is as specific in every key"
            fix = "Add a row for what they share, or make one of them more specific."
            raise bad_input(problem, fix, self._place(*pair))

    def _place(self, row: int, other: int) -> str:
        return f"table {self._name}, rows {min(row, other) + 1} and {max(row, other) + 1}"
