"""A job: everything that decides a run's result, as plain data."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from scnd_cli.core.errors import InputError, located
from scnd_cli.core.registry import find_method, origin_of
from scnd_cli.experiment.fingerprint import code_fingerprint, digest, file_digest
from scnd_cli.experiment.plugins.command import Command
from scnd_cli.experiment.plugins.loading import use_only


class Refused(Exception):
    """The code at hand is not the code that the job names, so there is no result to store."""


@dataclass(frozen=True, kw_only=True)
class Call:
    """A method with all of its options spelt out."""

    problem: str
    method: str
    options: dict[str, Any]
    warm_start: dict[str, Any] | None  # name, options, time_limit and iterations.
    solvers: dict[str, str]  # Their versions, and those of other installed software that it uses.
    code: str
    command: dict[str, Any] | None = None  # arguments and folder.
    plugins: list[str] = field(default_factory=list)  # The files to load.
    entry_points: list[str] = field(default_factory=list)
    files: dict[str, str] = field(default_factory=dict)  # The user's, with their digests.

    @classmethod
    def of(
        cls,
        problem: str,
        method: str,
        options: dict[str, Any],
        warm_start: dict[str, Any] | None = None,
        *,
        command: dict[str, Any] | None = None,
        depends: Sequence[Path] = (),
    ) -> "Call":
        """Validates the method, its options and that its solver is installed."""
        files = [str(path.resolve()) for path in depends]
        if command:
            program = Command(**command, options=options)
            found = program.method()
            files += [os.path.normpath(path) for path in program.files()]
        else:
            found = find_method(problem, method)
        parsed = found.options.parse(options, "options")
        solvers = found.versions(parsed)
        parts = [origin_of("problem", problem, problem), origin_of("method", problem, method)]
        if warm_start is not None:
            with located(place="warm_start"):
                first = cls.of(problem, warm_start["name"], warm_start["options"])
            warm_start = warm_start | {"options": first.options}
            solvers = first.solvers | solvers
            parts.append(origin_of("method", problem, first.method))
        origins = list(dict.fromkeys(filter(None, parts)))
        files += [file for origin in origins for file in origin.files]
        return cls(
            problem=problem,
            method=method,
            options=parsed.plain(),
            warm_start=warm_start,
            solvers=solvers | {name: own for one in origins for name, own in one.versions},
            code=code_fingerprint(problem),
            command=command,
            plugins=[one.file for one in origins if one.file],
            entry_points=[one.entry_point for one in origins if one.entry_point],
            files={file: file_digest(Path(file)) for file in files},
        )

    @cached_property
    def fingerprint(self) -> str:
        """Holds no folder, so that a project can move."""
        files = sorted((Path(file).name, content) for file, content in self.files.items())
        return digest([self.code, self.solvers, *files], 12)

    def check_files(self) -> None:
        for file, content in self.files.items():
            if not Path(file).is_file() or file_digest(Path(file)) != content:
                raise Refused(f"{file} was changed while the experiment was running")

    def take_up(self) -> None:
        """In a run's process: load the plug-ins, or refuse if anything is not as planned."""
        if code_fingerprint(self.problem) != self.code:
            raise Refused("the code of scnd is not that with which the experiment began")
        try:
            self.check_files()
            use_only(self.plugins, self.entry_points)
            same = (self.problem, self.method, self.options, self.warm_start)
            here = Call.of(*same, command=self.command).solvers
        except InputError as error:
            raise Refused(f"{error.faults[0].file} {error.faults[0].problem}".strip()) from None
        for name, version in self.solvers.items():
            if here.get(name) != version:
                raise Refused(f"{name} is {here.get(name)}, and was {version} at the start")


@dataclass(frozen=True, kw_only=True)
class Job:
    call: Call
    instance_hash: str
    seed: int
    limits: dict[str, Any]
    # These only name the run, and are no part of its key.
    instance: str
    label: str
    factors: dict[str, Any]

    @cached_property
    def identity(self) -> str:
        """Equal for the same run under any version of the code."""
        call = self.call
        inputs = [self.instance_hash, call.method, call.options, call.warm_start]
        command = [call.command["arguments"]] if call.command else []
        return digest([*inputs, self.seed, self.limits, *command], 20)

    @cached_property
    def key(self) -> str:
        return f"{self.identity}-{self.call.fingerprint}"
