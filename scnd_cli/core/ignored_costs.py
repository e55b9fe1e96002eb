"""The warning for a column of costs that an instance's problem does not have."""

import re

from scnd_cli.core.errors import DataWarning, show
from scnd_cli.core.problem import Problem
from scnd_cli.core.registry import find_problem, problem_names

_COST = re.compile(
    r"costs?|prices?|rent|fees?|tariffs?|freight|capex|opex|lease|kosten|usd|eur|[$€£¥]"
)
_NO_AMOUNT = {"id", "code", "centre", "center", "type", "class", "currency", "source", "note"}
_INCOME = {"revenue", "sales", "selling", "turnover", "value", "profit", "margin"}
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|[$€£¥]")


def _words(heading: str) -> list[str]:
    return [word.lower() for word in _WORD.findall(heading)]


def names_a_cost(heading: str, table: str = "") -> bool:
    """Whether a heading seems to be that of a cost, and not of a code or an income."""
    words = _words(heading)
    costly = any(_COST.fullmatch(word) or word.endswith("cost") for word in words)
    costly |= {"handling", "per"} <= set(words)
    charged = table in ("customers", "demand") and "price" in words
    return costly and not charged and (_NO_AMOUNT | _INCOME).isdisjoint(words)


def ignored_cost(problem: Problem, table: str, heading: str, column: str = "") -> DataWarning:
    """The warning that a column is ignored, which names the problems that have one like it.

    `column` is our name for what the heading says, if that is not the heading itself.
    """
    column = column or "_".join(_words(heading))
    holders = {
        name: [
            own.name for own in find_problem(name).tables for c in own.columns if c.name == column
        ]
        for name in problem_names()
        if name != problem.name
    }
    # The problems that have this table in common come first, but need not have it there.
    others = [name for name, tables in holders.items() if tables and column != "cost"]
    others.sort(key=lambda name: (table not in holders[name], -len(holders[name])))
    text = f"column {show(heading)} is ignored, so its costs are left out of the answer: "
    text += f"table {table} of {problem.name} has no such column"
    return DataWarning(f"{text}. These have {column}: {', '.join(others)}" if others else text)
