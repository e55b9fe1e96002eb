"""Instance files in any format: which one a file has, and reading and writing it."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from scnd_cli.core.errors import Warn, bad_input, ignore, located, show, unknown
from scnd_cli.core.instance import Instance, parse_instance, problem_of
from scnd_cli.core.options import Options
from scnd_cli.formats import benchmarks
from scnd_cli.formats.benchmarks import schneider
from scnd_cli.formats.benchmarks.numbers import DocumentReader, Numbers, Reader
from scnd_cli.formats.documents import (
    document_text,
    kind_by_content,
    kind_by_suffix,
    parse_document,
)
from scnd_cli.formats.files import decode, read_bytes, write_atomically
from scnd_cli.formats.packed import pack, unpack

FORMATS = ("json", "yaml", "npz", *benchmarks.READERS)
_STARTS_WITH_NUMBER = re.compile(r"\s*[0-9]")


def read_instance(
    path: Path,
    file_format: str | None = None,
    settings: Mapping[str, Any] | None = None,
    warn: Warn = ignore,
) -> Instance:
    """`settings` are the reader's arguments, and parameters that replace the file's."""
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
        parameters = problem_of(document).parameters
    overrides = {key: value for key, value in settings.items() if key not in own.model_fields}
    for key in overrides.keys() - parameters.model_fields.keys():
        raise unknown("parameter", key, (*parameters.model_fields, *own.model_fields))
    parameters.check_some(overrides, "parameters")
    with located(path):
        return parse_instance(document, overrides, warn)


def _open(path: Path, kind: str | None, warn: Warn) -> tuple[Any, Reader | DocumentReader | None]:
    """The file's document; or its content, with the reader that makes a document of them."""
    content = read_bytes(path)
    if kind == "npz" or (kind is None and path.suffix.lower() == ".npz"):
        return unpack(content), None
    text = decode(content)
    if kind is None and not _STARTS_WITH_NUMBER.match(text):
        document = parse_document(text, kind_by_suffix(path) or kind_by_content(text))
        return document, schneider.READER if schneider.READER.fits(document) else None
    if kind in ("json", "yaml"):
        return parse_document(text, kind), None
    if kind == "schneider":
        return parse_document(text, "json"), schneider.READER
    numbers = Numbers(text, path, warn)
    return numbers, benchmarks.READERS[kind or benchmarks.detect(numbers)]


def write_instance(instance: Instance, path: Path, staging: Path | None = None) -> None:
    """The suffix chooses the container."""
    content: str | bytes
    if path.suffix.lower() == ".npz":
        content = pack(instance.header(), instance.tables)
    elif kind := kind_by_suffix(path):
        rows = {name: table.rows() for name, table in instance.tables.items()}
        content = document_text(instance.header() | rows, kind)
    else:
        with located(path):
            fix = "End the name in .json, .yaml or .npz."
            raise bad_input(f"cannot write an instance as {show(path.suffix)}", fix)
    write_atomically(path, content, staging)
