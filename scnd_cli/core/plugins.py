"""The decorators `method` and `generator`, and the entries that plug-ins add to the registry."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from importlib.metadata import PackageNotFoundError, version
from typing import Any, Literal, Self, TypeVar

from pydantic import create_model

from scnd_cli.core.errors import bad_input, show
from scnd_cli.core.limits import Limits
from scnd_cli.core.method import Context, Method
from scnd_cli.core.options import Options
from scnd_cli.core.problem import Generator, Problem

ENTRIES_ATTRIBUTE = "_scnd_plugin_entries"  # Where a decorated function lists its entries.
_NAME = re.compile(r"[A-Za-z0-9][\w.+-]*")

Function = TypeVar("Function", bound=Callable[..., Any])
Kind = Literal["problem", "method", "generator"]
OptionsSpec = type[Options] | Mapping[str, Any] | None


@dataclass(frozen=True)
class PluginSource:
    """Where a plug-in comes from: a file, or an installed package's entry point."""

    file: str = ""
    files: tuple[str, ...] = ()  # That file, and the others on which its results depend.
    entry_point: str = ""
    versions: tuple[tuple[str, str], ...] = ()

    def __str__(self) -> str:
        return self.file or f"the entry point {self.entry_point}"


@dataclass(frozen=True)
class PluginEntry:
    """One problem, method or generator that a plug-in provides."""

    kind: Kind
    name: str
    problem: str
    # A function makes a method for its problem, once all plug-ins are loaded.
    member: Problem | Method | Generator | Callable[[str], Method]
    defined_at: str  # Tells a function that two plug-ins import from two of one name.
    origin: PluginSource = PluginSource()

    @classmethod
    def of(cls, kind: Kind, name: str, problem: str, member: Any, function: object) -> Self:
        if not (isinstance(name, str) and _NAME.fullmatch(name)):
            raise ValueError(f"{name!r} cannot name a {kind}: use letters, digits and dashes")
        code = getattr(function, "__code__", None)
        place = f"{code.co_filename}:{code.co_firstlineno}" if code else repr(function)
        return cls(kind, name, problem, member, place)


def name_and_summary(function: Callable[..., Any], name: str | None) -> tuple[str, str]:
    called = name or function.__name__.strip("_").replace("_", "-")
    return called, (function.__doc__ or called).strip().partition("\n")[0]


def with_entries(function: Function, *entries: PluginEntry) -> Function:
    """Mark a function, so that the loader finds these entries on it."""
    setattr(function, ENTRIES_ATTRIBUTE, [*getattr(function, ENTRIES_ATTRIBUTE, []), *entries])
    return function


def plugin_decorator(
    kind: Kind,
    problems: str | Sequence[str],
    name: str | None,
    make: Callable[[Any, str], object],
) -> Callable[[Function], Function]:
    """A decorator that marks a function as a plug-in's method or generator.

    `make` builds that from the function and the first line of its docstring.
    """
    if not isinstance(problems, str | list | tuple):
        raise TypeError(f'give the decorator a problem, as in @{kind}("facility-location")')

    def decorate(function: Function) -> Function:
        called, summary = name_and_summary(function, name)
        member = make(function, summary)
        listed = [problems] if isinstance(problems, str) else problems
        new = [PluginEntry.of(kind, called, problem, member, function) for problem in listed]
        return with_entries(function, *new)

    return decorate


def options_model(spec: OptionsSpec, base: type[Options] = Options) -> Any:
    """The model of a plug-in's options. In a mapping, each default gives its option's type."""
    if isinstance(spec, type):
        if not issubclass(spec, Options):
            raise TypeError(f"{spec.__name__} must be a subclass of scnd_cli.Options")
        return spec if issubclass(spec, base) else type(spec.__name__, (spec, base), {})
    fields: dict[str, Any] = {name: _field(default) for name, default in (spec or {}).items()}
    return create_model("PluginOptions", __base__=base, **fields)


def _field(default: Any) -> tuple[Any, Any]:
    kinds: tuple[Any, ...] = (bool, int, float, str, tuple, list, dict)
    for kind in kinds:
        if isinstance(default, kind):
            return kind, kind(default)
    if default is not None:
        raise TypeError(f"the default {default!r} is not a number, a text or a list of them")
    return Any, None


def method_options(spec: OptionsSpec, base: type[Options] = Options) -> Any:
    model = options_model(spec, base)
    for name in model.model_fields.keys() & {"seed", *Limits.model_fields}:
        raise ValueError(f"the run has its own {name!r}: give the option another name")
    return model


def package_versions(packages: Sequence[str]) -> dict[str, str]:
    try:
        return {name: version(name) for name in packages}
    except PackageNotFoundError as missing:
        problem = f"the package {show(missing.name)} is not installed"
        raise bad_input(problem, "Install it, or leave the method out.") from None


def method(
    problem: str | Sequence[str],
    *,
    name: str | None = None,
    options: OptionsSpec = None,
    packages: Sequence[str] = (),
    prepare: Callable[[Any, Any], None] | None = None,
    calls: str | Sequence[str] = (),
) -> Callable[[Function], Function]:
    """Make a method of a function of the network, its options and the run's `Context`.

    It hands in solutions with `context.offer`, or returns one. A new version of one of the
    `packages` makes its runs stale. `prepare(network, options)` runs before the clock starts.
    `calls` lists the methods that it runs with `context.solve`, as METHOD or PROBLEM/METHOD.
    """

    def make(function: Callable[..., Any], summary: str) -> Method:
        def solve(network: Any, chosen: Any, context: Context) -> None:
            if (solution := function(network, chosen, context)) is not None:
                context.offer(solution)
            context.check_clock()

        return Method(
            summary,
            solve,
            method_options(options),
            prepare=prepare,
            versions=lambda _: package_versions(packages),
            calls=(calls,) if isinstance(calls, str) else tuple(calls),
        )

    return plugin_decorator("method", problem, name, make)


def generator(
    problem: str, *, name: str | None = None, options: OptionsSpec = None
) -> Callable[[Function], Function]:
    """Make a generator of a function from its options to an instance's tables and `parameters`."""

    def make(function: Callable[..., Any], summary: str) -> Generator:
        def generate(chosen: Any) -> dict[str, Any]:
            if not isinstance(tables := function(chosen), Mapping):
                fix = "Return a mapping from each table's name to its rows."
                raise bad_input(f"the generator returned {show(tables)}", fix)
            return {"problem": problem, **tables}

        return Generator(summary, options_model(options), generate)

    return plugin_decorator("generator", problem, name, make)
