"""A job: one planned run, as plain data that holds everything which decides its result."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from scnd_cli.core.errors import InputError, located
from scnd_cli.core.registry import find_method, origin_of
from scnd_cli.experiment.fingerprint import code_fingerprint, digest, file_digest
from scnd_cli.experiment.planning.identity import method_inputs, run_identity
from scnd_cli.experiment.plugins.command import Command
from scnd_cli.experiment.plugins.loading import use_only


class CodeMismatch(Exception):
    """The code or software at hand differs from what a job names, so its run is not made."""


@dataclass(frozen=True, kw_only=True)
class MethodCall:
    """A method with all of its options, and the code, software and files on which it depends."""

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
    ) -> "MethodCall":
        """Build one, checking the method, its options and that its solver is installed."""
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
        """The second part of a key. It holds no folder name, so that a project can move."""
        files = sorted((Path(file).name, content) for file, content in self.files.items())
        return digest([self.code, self.solvers, *files], 12)

    @cached_property
    def inputs(self) -> list[Any]:
        named = self.problem, self.method, self.options, self.warm_start
        return method_inputs(*named, command=bool(self.command))

    def check_files(self) -> None:
        for file, content in self.files.items():
            if not Path(file).is_file() or file_digest(Path(file)) != content:
                raise CodeMismatch(f"{file} was changed while the experiment was running")

    def load_and_verify(self) -> None:
        """In a run's process: load the plug-ins, and check that all is as it was planned."""
        if code_fingerprint(self.problem) != self.code:
            raise CodeMismatch("the code of scnd is not that with which the experiment began")
        try:
            self.check_files()
            use_only(self.plugins, self.entry_points)
            same = (self.problem, self.method, self.options, self.warm_start)
            here = MethodCall.of(*same, command=self.command).solvers
        except InputError as error:
            raise CodeMismatch(
                f"{error.faults[0].file} {error.faults[0].problem}".strip()
            ) from None
        for name, version in self.solvers.items():
            if here.get(name) != version:
                raise CodeMismatch(f"{name} is {here.get(name)}, and was {version} at the start")


@dataclass(frozen=True)
class Job:
    """One planned run: a method call on an instance, with a seed and limits."""

    call: MethodCall
    instance_hash: str
    seed: int
    limits: dict[str, Any]
    # These only name the run, and are no part of its key.
    instance: str
    label: str
    factors: dict[str, Any]
    warnings: tuple[str, ...] | None = None  # The instance's.
    attributes: dict[str, Any] = field(default_factory=dict)

    @cached_property
    def identity(self) -> str:
        """The first part of the key, which is the same under any version of the code."""
        command = [self.call.command["arguments"]] if self.call.command else []
        return run_identity(self.instance_hash, self.call.inputs, self.seed, self.limits, *command)

    @cached_property
    def key(self) -> str:
        return f"{self.identity}-{self.call.fingerprint}"
