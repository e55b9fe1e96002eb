"""Warnings and errors about input, and the exceptions with which a method ends unsolved."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from difflib import get_close_matches

Warn = Callable[[str], None]

_MOST_FAULTS_SHOWN = 250
_MOST_CHOICES_SHOWN = 30
_LONGEST_VALUE = 60


def ignore(_: str) -> None:
    """A `Warn` that drops every message, for data whose warnings were given before."""


class Note(str):
    """A message to a `Warn` that only tells how the input was understood."""


class DataWarning(str):
    """A message to a `Warn` that the data may be wrong. Runs keep it, and --strict refuses it."""


def prefixed(warn: Warn, prefix: object) -> Warn:
    """A `Warn` that puts a place before each message, and keeps the message's kind."""
    return lambda message: warn(type(message)(f"{prefix}: {message}"))


@dataclass(frozen=True)
class Fault:
    """One thing wrong with the input: what, with its value; how to fix it; and where."""

    problem: str
    fix: str
    place: str = ""
    file: str = ""

    def __str__(self) -> str:
        where = "".join(f"{part}: " for part in (self.file, self.place) if part)
        return f"{where}{self.problem}. {self.fix}"


class InputError(ValueError):
    """Bad input or usage. The command line prints the faults and exits with 2."""

    def __init__(self, *faults: Fault) -> None:
        self.faults = faults
        lines = [str(fault) for fault in faults[:_MOST_FAULTS_SHOWN]]
        if len(faults) > len(lines):
            lines.append(f"... and {len(faults) - len(lines)} more.")
        super().__init__("\n".join(lines))


class TooLarge(InputError):
    """An input above a size limit. Within a method, it makes the run `not_applicable`."""


class Infeasible(Exception):
    """Raised by a method that has proved that the instance has no solution."""


class NotApplicable(Exception):
    """Raised by a method that does not cover a feature of the instance."""


class OutOfTime(Exception):
    """Raised within a method to end it at the time limit. What it has reported stands."""


class WrongAnswer(Exception):
    """A method gave an infeasible solution, a false cost or a false bound."""


def bad_input(problem: str, fix: str, place: str = "") -> InputError:
    return InputError(Fault(problem, fix, place))


def raise_any(faults: list[Fault]) -> None:
    if faults:
        raise InputError(*faults)


@contextmanager
def gathering(faults: list[Fault]) -> Iterator[None]:
    """Collect the faults that are raised in the block, so that all can be raised together."""
    try:
        yield
    except InputError as error:
        faults += error.faults


@contextmanager
def located(file: object = "", place: str = "") -> Iterator[None]:
    """Add a file and a place to the faults raised in the block, unless they have a file."""
    try:
        yield
    except InputError as error:
        raise InputError(*(_within(fault, str(file), place) for fault in error.faults)) from None


def _within(fault: Fault, file: str, place: str) -> Fault:
    if fault.file:
        return fault
    return replace(fault, file=file, place=", ".join(part for part in (place, fault.place) if part))


def show(value: object) -> str:
    """A value as a message quotes it."""
    if value is None:
        return "null"
    if isinstance(value, bool):
        return str(value).lower()
    text = f"{value:.12g}" if isinstance(value, float) else repr(value)
    return text if len(text) <= _LONGEST_VALUE else text[:_LONGEST_VALUE] + "..."


def show_some(values: Sequence[object], most: int = 5) -> str:
    """The first few values, and a count of the others."""
    shown = ", ".join(map(show, values[:most]))
    return shown + (f" and {len(values) - most:,} more" if len(values) > most else "")


def suggest(word: object, choices: Iterable[str]) -> str:
    """The fix for a word that is not among the choices."""
    known = list(choices)
    if not known:
        return "Remove it: there are none to choose from."
    shown = ", ".join(known[:_MOST_CHOICES_SHOWN])
    listing = f"Choose from: {shown}{', ...' if len(known) > _MOST_CHOICES_SHOWN else '.'}"
    folded = {choice.lower(): choice for choice in known}
    close = get_close_matches(str(word).lower(), folded, n=1)
    return f"Did you mean {folded[close[0]]!r}? {listing}" if close else listing


def unknown(kind: str, word: object, choices: Iterable[str], place: str = "") -> InputError:
    """The error for a word that is not among the choices, with the nearest as a suggestion."""
    return bad_input(f"unknown {kind} {show(word)}", suggest(word, choices), place)
