"""The loader of plug-ins, which enters those of files and installed packages in the registry."""

import sys
import traceback
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from dataclasses import dataclass, replace
from importlib import import_module, invalidate_caches
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from types import FunctionType, ModuleType

from scnd_cli.core import registry
from scnd_cli.core.errors import Fault, InputError, Warn, bad_input, ignore, located, show, unknown
from scnd_cli.core.plugins import ENTRIES_ATTRIBUTE, PluginEntry, PluginSource
from scnd_cli.core.problem import Problem
from scnd_cli.experiment.fingerprint import digest, file_digest
from scnd_cli.experiment.plugins import imports
from scnd_cli.formats.files import read_bytes

GROUP = "scnd.plugins"
_SOURCES: set[str] = set()  # The files of every plug-in that was ever loaded.
_FOLDERS: set[str] = set()  # What those in use have added to the search path.


@dataclass(frozen=True)
class PluginFile:
    """A plug-in's Python file, and the other files whose change makes its runs stale."""

    path: Path
    depends: tuple[Path, ...] = ()


@contextmanager
def using_plugins(files: Iterable[PluginFile], warn: Warn = ignore) -> Iterator[None]:
    """Load these and the installed plug-ins, for the duration of the block."""
    plugin_entries, path = list(registry.plugin_entries), list(sys.path)
    try:
        use_plugins(files, warn)
        yield
    finally:
        registry.plugin_entries[:], sys.path[:] = plugin_entries, path
        _FOLDERS.intersection_update(path)


def search_path() -> list[str]:
    """Where modules are found without any plug-in."""
    return [folder for folder in sys.path if folder not in _FOLDERS]


def use_plugins(files: Iterable[PluginFile], warn: Warn = ignore) -> None:
    """Load these and the installed plug-ins. A broken installed one gets only a warning."""
    registry.plugin_entries.clear()
    _unload(_SOURCES)
    for entry in entry_points(group=GROUP):
        try:
            _add(_from_entry_point(entry))
        except InputError as error:
            warn(f"the installed plug-in {show(entry.name)} is left out: {error.faults[0].problem}")
    for file in files:
        _add(_from_file(file))
    for one in registry.plugin_entries:
        if one.origin.file and one.problem not in registry.problem_names():
            with located(one.origin, f"{one.kind} {one.name}"):
                raise unknown("problem", one.problem, registry.problem_names())


def use_only(files: Sequence[str], installed: Collection[str]) -> None:
    """Load only the plug-ins that a run needs, in that run's process."""
    for entry in entry_points(group=GROUP) if installed else ():
        if entry.name in installed:
            _add(_from_entry_point(entry))
    for file in files:
        _add(_from_file(PluginFile(Path(file))))


def users_traceback(error: BaseException, *also: str) -> str | None:
    """The error from where it entered a plug-in, or None if it passed through none."""
    roots = {*also, *_SOURCES}
    step = error.__traceback__
    while step and step.tb_frame.f_code.co_filename not in roots:
        step = step.tb_next
    if step is None and getattr(error, "filename", None) not in roots:
        return None
    return "".join(traceback.format_exception(type(error), error, step)).rstrip()


def _add(found: list[PluginEntry]) -> None:
    """Register all of a plug-in's entries, or none if a name is taken."""
    before = len(registry.plugin_entries)
    for one in found:
        if one.kind == "problem":
            taken = registry.problem_names()
        elif one.kind == "method":
            taken = registry.own_method_names(one.problem)
        else:
            taken = sum(map(registry.generator_names, registry.problem_names()), ())
        same = (one.kind, one.name, one.problem, one.defined_at)
        if any(same == (o.kind, o.name, o.problem, o.defined_at) for o in registry.plugin_entries):
            continue
        plugged = any((o.kind, o.name) == (one.kind, one.name) for o in registry.plugin_entries)
        if one.name in taken and (plugged or (one.kind, one.name) not in registry.LATER_NAMES):
            del registry.plugin_entries[before:]
            problem = f"there is a {one.kind} {show(one.name)} already"
            raise InputError(Fault(problem, "Give this one another name.", file=str(one.origin)))
        registry.plugin_entries.append(one)
        _SOURCES.update((*one.origin.files, one.defined_at.rpartition(":")[0]))


def _found_in(module: ModuleType, origin: PluginSource) -> list[PluginEntry]:
    found: list[PluginEntry] = []
    for value in vars(module).values():
        if isinstance(value, FunctionType):
            found += getattr(value, ENTRIES_ATTRIBUTE, [])
        elif isinstance(value, Problem):
            if not getattr(value.check, "__module__", "").startswith("scnd_cli."):
                found.append(PluginEntry.of("problem", value.name, value.name, value, value.check))
            elif value.name not in registry.problem_names():  # Ours, under a new name.
                found.append(PluginEntry.of("problem", value.name, value.name, value, value.load))
    if not found:
        fix = "Decorate a function with @scnd_cli.method, @formulation or @generator."
        raise bad_input("it adds no method, generator or problem", fix)
    return [replace(one, origin=origin) for one in found]


@contextmanager
def _guarded(*files: str) -> Iterator[None]:
    """Guard a plug-in's own code, which must not print into our results nor end the program."""
    writes, sys.dont_write_bytecode = sys.dont_write_bytecode, True  # It could miss a quick edit.
    try:
        with redirect_stdout(sys.stderr):
            yield
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        problem = f"loading it raised {traceback.format_exception_only(error)[-1].strip()}"
        shown = users_traceback(error, *files)
        raise bad_input(problem, "Correct the plug-in." + (f"\n{shown}" if shown else "")) from None
    finally:
        sys.dont_write_bytecode = writes


def _from_file(file: PluginFile) -> list[PluginEntry]:
    path, before = file.path.resolve(), set(sys.path)
    with located(file.path):
        source = read_bytes(file.path)
        if str(path.parent) not in sys.path:
            sys.path.append(str(path.parent))  # Last, so that no neighbour hides a library.
        invalidate_caches()
        _unload(map(str, imports.of_plugin(path)))
        module = ModuleType(f"scnd_plugin_{path.stem.replace('.', '_')}")
        module.__file__ = str(path)
        sys.modules[module.__name__] = module
        with _guarded(str(path)):
            exec(compile(source, path, "exec", dont_inherit=True), vars(module))
        _FOLDERS.update(set(sys.path) - before)
        # Only now, as it may have added to the search path.
        files = (*imports.of_plugin(path), *(one.resolve() for one in file.depends))
        with _guarded(str(path)):
            return _found_in(module, PluginSource(str(path), tuple(map(str, files))))


def _unload(files: Iterable[str]) -> None:
    """Unload these files' modules, so that the next import reads them again."""
    paths = {Path(file) for file in files}
    names = {name for path in paths for name in (path.stem, path.parent.name)}
    for name, module in list(sys.modules.items()):
        if name.rpartition(".")[2] in names and name != "__main__":
            own = getattr(module, "__file__", None)  # A package without __init__.py has none.
            if Path(own).resolve() in paths if own else hasattr(module, "__path__"):
                del sys.modules[name]


def _from_entry_point(entry: EntryPoint) -> list[PluginEntry]:
    with _guarded():
        module = import_module(entry.module)
        top = Path(sys.modules[entry.module.partition(".")[0]].__file__ or module.__file__ or "")
        sources = sorted(top.parent.rglob("*.py")) if top.stem == "__init__" else [top]
        # An editable install changes without a new version.
        code = digest([file_digest(path) for path in sources], 12)
        name, release = (entry.dist.name, entry.dist.version) if entry.dist else (entry.name, "")
        origin = PluginSource(entry_point=entry.name, versions=((name, f"{release}+{code}"),))
        return _found_in(module, origin)
