"""The findings of a check: what is wrong, and what could not be checked."""

from dataclasses import asdict, dataclass, field
from enum import StrEnum
from typing import Any


class Kind(StrEnum):
    """The kinds of thing that fail a check."""

    WRONG = "wrong"
    CONTRADICTION = "contradiction"
    DAMAGED = "damaged"
    MISSING = "missing"


@dataclass(frozen=True)
class Flaw:
    """One thing that fails a check. `file` is relative to the store, and may be empty."""

    kind: Kind
    file: str
    detail: str = ""

    def __str__(self) -> str:
        return ": ".join(filter(None, (self.kind, self.file, self.detail)))


@dataclass
class CheckFindings:
    """All that a check of a store or an archive has found."""

    runs: int = 0
    solutions: int = 0
    priced: int = 0
    checksums: int = 0
    flaws: list[Flaw] = field(default_factory=list)
    not_checked: list[str] = field(default_factory=list)

    def add(self, kind: Kind, file: str, detail: str = "") -> None:
        self.flaws.append(Flaw(kind, file, detail))

    def plain(self) -> dict[str, Any]:
        return {"passed": not self.flaws, **asdict(self)}
