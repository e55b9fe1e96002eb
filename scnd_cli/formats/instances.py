"""The entry points that read and write an instance, whatever its file's format."""

import os
import re
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from scnd_cli.core.errors import Warn, bad_input, ignore, located, show, unknown
from scnd_cli.core.instance import Instance
from scnd_cli.core.options import Options
from scnd_cli.core.parsing import chosen_problem, parse_instance
from scnd_cli.formats import benchmarks
from scnd_cli.formats.benchmarks import schneider
from scnd_cli.formats.benchmarks.numbers import DocumentReader, Numbers, Reader
from scnd_cli.formats.documents import (
    document_text,
    kind_by_content,
    kind_by_suffix,
    parse_document,
)
from scnd_cli.formats.encodings import decode
from scnd_cli.formats.files import write_atomically
from scnd_cli.formats.npz import npz_bytes, read_npz
from scnd_cli.formats.sheets.catalogue import WORKBOOK_SUFFIXES, files_in, is_workbook
from scnd_cli.formats.sheets.document import SheetDocument
from scnd_cli.formats.sheets.folder import INDEX as INDEX
from scnd_cli.formats.sheets.folder import is_instance_folder as is_instance_folder
from scnd_cli.formats.sheets.folder import read_folder, stands_for_folder, write_folder
from scnd_cli.formats.sheets.index import (
    MAPPING,
    MAPPING_SUFFIX,
    SOURCE,
    mapping_beside,
    refuse_mapped,
)
from scnd_cli.formats.sheets.settings import Settings
from scnd_cli.formats.sheets.workbook import instance_workbook, read_workbook
from scnd_cli.formats.unpacking import ZIP, plain_name, read_unpacked

FORMATS = ("json", "yaml", "xlsx", "csv", "npz", *benchmarks.READERS)
_STARTS_WITH_NUMBER = re.compile(r"\s*[0-9]")


def read_instance(
    path: Path,
    file_format: str | None = None,
    settings: Mapping[str, Any] | None = None,
    warn: Warn = ignore,
) -> Instance:
    """A file's checked instance. `settings` are the reader's, or replace the file's parameters."""
    if file_format not in (None, *FORMATS):
        raise unknown("format", file_format, FORMATS)
    settings = settings or {}
    # Faults in the settings are not the file's, so they are raised outside `located`.
    with located(path):
        content, reader = _open(path, file_format, warn)
    own = reader.arguments if reader else Options
    arguments = own.parse({key: settings[key] for key in own.model_fields if key in settings})
    with located(path):
        document = reader.read(content, arguments) if reader else content
        parameters = chosen_problem(document, settings).parameters
    overrides = {key: value for key, value in settings.items() if key not in own.model_fields}
    given = {key: value for key, value in overrides.items() if key != "problem"}
    for key in given.keys() - parameters.model_fields.keys():
        raise unknown("parameter", key, (*parameters.model_fields, *own.model_fields))
    parameters.check_some(given, "parameters")
    with located(path):
        if isinstance(document, SheetDocument):
            return replace(document.parse(overrides, warn), warnings=())
        instance = parse_instance(document, overrides, warn)
    return instance if reader else replace(instance, warnings=())  # Else it is a benchmark's.


def _open(path: Path, kind: str | None, warn: Warn) -> tuple[Any, Reader | DocumentReader | None]:
    """The file's document; or its content, with the reader that makes a document of them."""
    suffix = plain_name(path).suffix.lower()
    if kind == "csv" or os.path.isdir(path):  # noqa: PTH112  (Path.is_dir raises on long names.)
        return path, _folder_reader(warn)
    content = read_unpacked(path)
    if kind == "npz" or (kind is None and suffix == ".npz"):
        return read_npz(content), None
    if kind == "xlsx" or (kind is None and (is_workbook(path) or content.startswith(ZIP))):
        return content, _workbook_reader(warn, path)
    if kind is None and suffix in (".csv", ".tsv") and not content.lstrip()[:1].isdigit():
        fix = f"Give a folder that holds {INDEX} and a CSV file per table, or try `scnd import`."
        raise bad_input("a CSV file is one table, not an instance", fix)
    text = decode(content)
    kind = kind or benchmarks.by_keyword(text)
    if kind is None and not _STARTS_WITH_NUMBER.match(text):
        document = parse_document(text, kind_by_suffix(plain_name(path)) or kind_by_content(text))
        if stands_for_folder(path, document):
            return path.parent, _folder_reader(warn)
        if isinstance(document, Mapping) and _is_mapping(path, document):
            return _open_mapped(path, document.get(SOURCE), warn)
        return document, schneider.READER if schneider.fits(document) else None
    if kind in ("json", "yaml"):
        return parse_document(text, kind), None
    if kind == "schneider":
        return parse_document(text, "json"), schneider.READER
    numbers = Numbers(text, path, warn)
    if kind:
        benchmarks.refuse_mismatch(kind, numbers)
    return numbers, benchmarks.READERS[kind or benchmarks.detect(numbers)]


def _folder_reader(warn: Warn, mapping: Path | None = None) -> DocumentReader:
    return DocumentReader("A folder", partial(read_folder, warn=warn, mapping=mapping), Settings)


def _workbook_reader(warn: Warn, path: Path, mapping: Path | None = None) -> DocumentReader:
    read = partial(read_workbook, warn=warn, path=path, mapping=mapping)
    return DocumentReader("A workbook", read, Settings)


def _is_mapping(path: Path, document: Mapping[str, Any]) -> bool:
    return MAPPING in document or SOURCE in document or path.name.endswith(MAPPING_SUFFIX)


def _open_mapped(mapping: Path, source: object, warn: Warn) -> tuple[Any, DocumentReader]:
    """The data of a mapping file: its `source`, the workbook of its name, or else its folder."""
    books = (mapping.with_name(name) for name in files_in(mapping.parent, WORKBOOK_SUFFIXES))
    path = next((book for book in books if mapping_beside(book) == mapping), mapping.parent)
    if source is not None:
        path = mapping.parent / str(source)
        if not os.path.exists(path):  # noqa: PTH110
            fix = "Give a workbook or a folder, relative to this file."
            raise bad_input(f"there is no {show(str(path))}", fix, SOURCE)
    if path.is_dir():
        return path, _folder_reader(warn, mapping)
    return read_unpacked(path), _workbook_reader(warn, path, mapping)


def container_of(path: Path) -> str:
    """The format that an instance gets when it is written under this name."""
    suffix = path.suffix.lower()
    if not suffix or os.path.isdir(path):  # noqa: PTH112
        return "csv"
    if kind := kind_by_suffix(path) or {".xlsx": "xlsx", ".npz": "npz"}.get(suffix):
        return kind
    with located(path):
        fix = (
            "End the name in .json, .yaml, .xlsx or .npz, or in nothing for a folder of CSV files."
        )
        raise bad_input(f"cannot write an instance as {show(path.suffix)}", fix)


def write_instance(
    instance: Instance, path: Path, staging: Path | None = None, *, matrices: bool = False
) -> None:
    """Write an instance in the format of the path's suffix, with tables of pairs as `matrices`."""
    kind = container_of(path)
    content: str | bytes
    with located(path):
        if kind == "csv":
            write_folder(instance, path, matrices=matrices)
            return
        if kind == "xlsx":
            refuse_mapped(path)
            content = instance_workbook(instance, matrices=matrices)
        elif kind == "npz":
            content = npz_bytes(instance.header(), instance.tables)
        else:
            rows = {name: table.rows() for name, table in instance.tables.items()}
            content = document_text(instance.header() | rows, kind)
    write_atomically(path, content, staging)
