"""The specification of a study, as a config gives it, and the labels of its runs."""

import re
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from scnd_cli.core.options import Name, Names, Options, distinct, listed

EXISTING = "existing"
TODAY, AS_IT_RUNS, RECOMMENDED = "today", "today as it runs", "recommended"
_MOST = 200


def _counts(value: object) -> list[Any]:
    """Numbers, and ranges such as 1..6."""
    counts: list[Any] = []
    for item in listed(value):
        found = isinstance(item, str) and re.fullmatch(r"\s*(\d{1,4})\s*\.\.\s*(\d{1,4})\s*", item)
        counts += (range(int(found[1]), int(found[2]) + 1) or [item]) if found else [item]
    return counts


_Counts = Annotated[
    list[Annotated[int, Field(ge=1)]],
    BeforeValidator(_counts),
    AfterValidator(distinct),
    Field(max_length=_MOST),
]


class StudySpec(Options):
    """The questions of a study. docs/guides/study.md explains each."""

    today: Name | Names | None = Field(None, description="a plan file, site IDs, or `existing`")
    changes: _Counts = Field([], description="the most sites to open or close, against today")
    next_best: int = Field(0, ge=0, le=_MOST, description="so many further designs")
    sites: _Counts = Field([], description="numbers of open sites, such as 1..6")
    group: Name | None = Field(None, description="the group of sites that `sites` counts")
    recommend: Name | None = Field(None, description="a design's label; by default the cheapest")

    @property
    def alternatives(self) -> list[str]:
        """The labels of the designs that are sought in the base case."""
        ranks = map(rank_label, range(2, self.next_best + 2))
        counts = (sites_label(count, self.group) for count in self.sites)
        return [*map(changes_label, self.changes), *ranks, *counts]


def changes_label(count: int) -> str:
    return f"at most {count} change{'s' * (count != 1)}"


def sites_label(count: int, group: str | None) -> str:
    return " ".join(filter(None, [str(count), group, "site" + "s" * (count != 1)]))


def rank_label(rank: int) -> str:
    ending = (
        "th" if rank % 100 in (11, 12, 13) else {1: "st", 2: "nd", 3: "rd"}.get(rank % 10, "th")
    )
    return f"{rank}{ending} best"


def optimum_label(case: str) -> str:
    return f"best for {case}"
