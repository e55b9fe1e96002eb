"""Marks: the letters that stand for a table's remarks, and the notes that explain them."""

import re
from functools import cache
from string import ascii_lowercase

from scnd_cli.reporting.printing.vocabulary import status_words
from scnd_cli.reporting.printing.words import capitalised

_PLAINER = (
    (r"^(\d+ of \d+ \w+|only \d+ runs?)", r"over \1"),
    (r"\b(\d+) at the limit", r"\1 of the runs stopped at the time limit"),
    (r"at the limit", "stopped at the time limit"),
    (r"\b(\d+) incomplete", r"includes \1 of the marked cells"),
    (r"the other: ", "the run that it is compared with: "),
)


class Marks:
    """The marks of one table, in the order in which they are first needed."""

    def __init__(self) -> None:
        self._marks: dict[str, str] = {}

    def of(self, remark: str) -> str:
        """Remarks that read the same in print share a mark."""
        note = remark and _sentence(remark)
        if note and note not in self._marks:
            turns, letter = divmod(len(self._marks), len(ascii_lowercase))
            self._marks[note] = ascii_lowercase[letter] + (str(turns) if turns else "")
        return self._marks.get(note, "")

    def notes(self) -> dict[str, str]:
        """The note of each mark."""
        return {mark: note for note, mark in self._marks.items()}


@cache
def _sentence(remark: str) -> str:
    text = status_words(remark)
    for pattern, replacement in _PLAINER:
        text = re.sub(pattern, replacement, text)
    return capitalised(text) + "."
