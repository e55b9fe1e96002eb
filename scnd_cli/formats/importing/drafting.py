"""The entry point of `scnd import`: surveys the data, writes the mapping and tries it."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from scnd_cli.core.errors import DataWarning, InputError, Warn, bad_input, ignore, located
from scnd_cli.core.instance import Instance
from scnd_cli.core.problem import Problem
from scnd_cli.core.registry import find_problem, own_problem_names
from scnd_cli.formats.files import relative_path, write_atomically
from scnd_cli.formats.importing.proposal import Proposal, mapping_text
from scnd_cli.formats.importing.proposing import propose
from scnd_cli.formats.importing.survey import survey
from scnd_cli.formats.sheets.catalogue import Catalogue, is_workbook
from scnd_cli.formats.sheets.folder import INDEX, index_of
from scnd_cli.formats.sheets.index import Index, mapping_beside
from scnd_cli.formats.sheets.parameters import read_parameters
from scnd_cli.formats.sheets.settings import Settings
from scnd_cli.formats.sheets.workbook import parameters_title
from scnd_cli.formats.sheets.xlsx_reading import WorkbookReader
from scnd_cli.formats.unpacking import read_unpacked

_MOST_NEEDS = 10

Load = Callable[[Path, Warn], Instance]


@dataclass(frozen=True)
class Drafted:
    """A mapping that has been written. `instance` is what to give to other commands."""

    file: Path
    instance: Path
    proposal: Proposal
    needs: list[str]
    warnings: list[str]


def draft_mapping(
    path: Path, out: Path | None, problem: str | None, load: Load, warn: Warn
) -> Drafted:
    """Write a mapping for a workbook or a folder. `load` tries it, to learn what it lacks."""
    with located(path):
        catalogue, index, own_title = _opened(path)
    file = out or _default_file(path)
    if os.path.lexists(file):
        with located(file):
            raise bad_input("it exists already", "Remove it, or name another file with --out.")
    sheets = [one for one in survey(catalogue, index.settings, warn) if one.title != own_title]
    if not sheets:
        with located(path):
            raise bad_input("it holds no table", "Give a workbook, or a folder with CSV files.")
    proposal = propose(sheets, _candidates(problem or index.document.get("problem")))
    _keep_given(proposal, index)
    instance = file if out else path
    source = relative_path(path, file.parent) if out else ""
    write_atomically(file, mapping_text(proposal, source, proposal.needs, []))
    needs, warnings = _tried(instance, load)
    needs = proposal.needs or needs
    warnings += _unset_rates(proposal, index)
    write_atomically(file, mapping_text(proposal, source, needs, warnings))
    return Drafted(file, instance, proposal, needs, warnings)


def _opened(path: Path) -> tuple[Catalogue, Index, str | None]:
    """The sheets of a workbook or a folder, any index that it has, and that index's sheet."""
    index = Index()
    if os.path.isdir(path):  # noqa: PTH112
        if own := index_of(path):
            index.add(own)
        return Catalogue(path, ignore), index, None
    content = read_unpacked(path)
    if not is_workbook(path):
        raise bad_input("it is neither a workbook nor a folder", "For a CSV file, give its folder.")
    book = WorkbookReader(content, ignore)
    if title := parameters_title(book, naming_problem=True):
        index = Index(*read_parameters(book.sheet(title), Settings(), ignore))
    return Catalogue(path.parent, ignore, book), index, title


def _default_file(path: Path) -> Path:
    if not path.is_dir():
        return mapping_beside(path)
    own = index_of(path)
    return mapping_beside(own) if own else path / INDEX


def _candidates(name: str | None) -> list[Problem]:
    return [find_problem(one) for one in ([name] if name else own_problem_names())]


def _keep_given(proposal: Proposal, index: Index) -> None:
    """Drop from the proposal what the user's instance.yaml or sheet of parameters gives."""
    given = {*index.document, *(index.document.get("parameters") or ())}
    proposal.tables = {name: own for name, own in proposal.tables.items() if name not in given}
    proposal.rows = {name: own for name, own in proposal.rows.items() if name not in given}
    starts = tuple(f"the {kind} {name}" for name in given for kind in ("table", "parameter"))
    proposal.needs = [need for need in proposal.needs if not need.startswith(starts)]


def _tried(instance: Path, load: Load) -> tuple[list[str], list[str]]:
    """The errors and the data warnings that reading gives."""
    heard: list[str] = []
    needs = []
    try:
        load(instance, heard.append)
    except InputError as error:
        needs = [str(fault) for fault in error.faults[:_MOST_NEEDS]]
    warnings = (one.removeprefix(f"{instance}: ") for one in heard if isinstance(one, DataWarning))
    return needs, list(dict.fromkeys(warnings))


def _unset_rates(proposal: Proposal, index: Index) -> list[str]:
    given = index.document.get("parameters") or ()
    rates = [
        name
        for name in proposal.problem.parameters.model_fields
        if name in ("outbound_rate", "inbound_rate") and name not in given
        if (table := name.removesuffix("_rate"))
        not in {*proposal.tables, *proposal.rows, *index.document}
        if table == "outbound" or "suppliers" in proposal.tables
    ]
    rates += [f"the rate in {name}" for name, rows in proposal.rows.items() if "rate" in rows[0]]
    return [f"{name} is 1 per unit and distance. Set your own freight rate" for name in rates]
