"""The options --strict and --accept, which turn warnings about the data into errors."""

from collections.abc import Iterable
from typing import Annotated

import typer

from scnd_cli.core.errors import DataWarning, Fault, raise_any

Strict = Annotated[bool, typer.Option("--strict", help="Treat warnings about the data as errors.")]
Accepted = Annotated[
    list[str] | None,
    typer.Option("--accept", metavar="TEXT", help="With --strict, allow warnings with this text."),
]


class Warnings:
    """A command's `Warn`. It prints each warning once, or holds it back for `refuse`."""

    def __init__(self, strict: bool, accepted: list[str] | None) -> None:
        self._strict, self._accepted = strict, accepted or []
        self._heard: dict[str, None] = {}
        self._refused: list[Fault] = []

    def __call__(self, message: str) -> None:
        from scnd_cli.cli.terminal import warn

        if message in self._heard:
            return
        self._heard[message] = None
        allowed = not self._strict or any(text in message for text in self._accepted)
        if allowed or not isinstance(message, DataWarning):
            warn(message)
        else:
            self._refused.append(Fault(message, "--strict makes this an error."))

    def of_runs(self, messages: Iterable[str]) -> None:
        """Take the warnings of runs. Those that loading gave are not repeated."""
        for message in dict.fromkeys(messages):
            if not any(heard.endswith(message) for heard in self._heard):
                self(DataWarning(message))

    def refuse(self) -> None:
        raise_any(self._refused)
