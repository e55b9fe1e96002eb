"""A benchmark file as a sequence of numbers, and the types of the benchmark readers."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from scnd_cli.core.errors import InputError, Warn, bad_input, ignore, show
from scnd_cli.core.options import Options
from scnd_cli.core.schema import LARGEST_NUMBER
from scnd_cli.core.tables import Floats, number_or_nan

# Some published files are padded with NULs or end in Ctrl-Z, with leftovers behind them.
_END_OF_DATA = re.compile("[\x00\x1a]")


class Numbers:
    """A benchmark file split at white space, with the line of each word for error messages."""

    def __init__(self, text: str, path: Path = Path(), warn: Warn = ignore) -> None:
        self.path, self.warn = path, warn
        data = _END_OF_DATA.split(text, maxsplit=1)[0]
        lines = [line.split() for line in data.splitlines()]
        self._ends_in_word = not data[-1:].isspace()
        self.words = [word for line in lines for word in line]
        self.widths = [len(line) for line in lines if line]  # Words per line, blank lines aside.
        self._line_starts = np.cumsum([0, *map(len, lines)])

    def __len__(self) -> int:
        return len(self.words)

    def fault(self, position: int, problem: str, fix: str) -> InputError:
        line = np.searchsorted(self._line_starts, position, side="right")
        return bad_input(problem, fix, f"line {line}")

    def start_lines(self, positions: Iterable[int]) -> bool:
        """Whether each of these words is the first on its line."""
        return bool(np.isin(list(positions), self._line_starts).all())

    def lines(self) -> Iterator[tuple[int, list[str]]]:
        """The words of each line that is not blank, with the position of the first."""
        for start, stop in pairwise(np.unique(self._line_starts).tolist()):
            yield start, self.words[start:stop]

    def paragraph_starts(self) -> list[int]:
        """The positions of the words that follow a blank line."""
        starts = self._line_starts
        return sorted(set(starts[1:][np.diff(starts) == 0].tolist()) - {0, len(self)})

    def header(self, size: int, start: int = 0) -> list[int]:
        """The counts with which the file begins, or which stand from `start` on."""
        counts = self.words[start : start + size]
        if len(counts) < size:
            raise bad_input("the file ends within its header", "Use a complete copy.", "line 1")
        for position, word in enumerate(counts, start):
            if not re.fullmatch(r"0*[1-9][0-9]{0,11}(\.0*)?", word):
                fix = "Give a whole number of 1 or more, or check the format."
                raise self.fault(position, f"{show(word)} is not a count", fix)
        return [int(float(word)) for word in counts]

    def expect(self, total: int) -> None:
        if len(self) != total:
            problem = f"the header announces {total} numbers, but the file holds {len(self)}"
            fix = "Check the format, and that the file is complete."
            raise self.fault(min(total, len(self) - 1), problem, fix)

    def expect_lines(self, width: int, noun: str, start: int = 0, stop: int | None = None) -> None:
        """Each line from `start` up to `stop` must hold the `width` numbers of one `noun`."""
        for position, words in self.lines():
            if start <= position < (len(self) if stop is None else stop) and len(words) != width:
                problem = f"it holds {len(words)} numbers, where a {noun} has {width}"
                raise self.fault(position, problem, "Check the format, and complete the line.")

    def warn_if_cut(self) -> None:
        """Warn if the file ends without a line break, as it would if its last number were cut."""
        if self._ends_in_word:
            last = show(self.words[-1])
            self.warn(f"it ends in {last} without a line break: check that this is not cut off")

    def values(self, start: int, stop: int, step: int = 1, *, signed: bool = False) -> Floats:
        """A range of the words, which may be negative only if `signed`."""
        low = -LARGEST_NUMBER if signed else 0
        words = self.words[start:stop:step]
        values = np.array([number_or_nan(word) for word in words])
        wrong = np.flatnonzero(~((values >= low) & (values <= LARGEST_NUMBER)))
        if wrong.size:
            problem = f"{show(words[wrong[0]])} is not valid here"
            fix = f"Give a number from {low:g} to {LARGEST_NUMBER:g}."
            raise self.fault(start + int(wrong[0]) * step, problem, fix)
        return values


@dataclass(frozen=True)
class Reader:
    """A benchmark format that is a sequence of numbers: how to recognise it, and to parse it."""

    summary: str
    length: Callable[[Numbers], int]  # How many words the header announces.
    laid_out: Callable[[Numbers], bool]  # Whether lines break as in the published files.
    parse: Callable[[Numbers, Any], dict[str, Any]]
    arguments: type[Options] = Options

    def fits(self, numbers: Numbers) -> bool:
        try:
            return self.length(numbers) == len(numbers)
        except InputError:
            return False

    def read(self, numbers: Numbers, arguments: Options) -> dict[str, Any]:
        numbers.expect(self.length(numbers))
        return self.parse(numbers, arguments)


@dataclass(frozen=True)
class DocumentReader:
    """A format whose content is no sequence of numbers, such as JSON, and how to read it."""

    summary: str
    read: Callable[[Any, Any], dict[str, Any]]
    arguments: type[Options] = Options
