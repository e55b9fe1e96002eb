"""Instances as compressed columns (.npz), for those too large to keep as rows of text."""

import io
import json
import zlib
from collections.abc import Mapping
from typing import Any
from zipfile import BadZipFile

import numpy as np

from scnd_cli.core.errors import bad_input
from scnd_cli.core.tables import Floats, Table, Text


def pack(header: Mapping[str, Any], tables: Mapping[str, Table]) -> bytes:
    """An array per column, named `table.column`, and a JSON `index` with the texts' labels."""
    arrays: dict[str, Any] = {}
    layout: dict[str, dict[str, Any]] = {name: {} for name in tables}
    for table_name, table in tables.items():
        for name, column in table.columns.items():
            layout[table_name][name] = column.labels if isinstance(column, Text) else None
            arrays[f"{table_name}.{name}"] = column.codes if isinstance(column, Text) else column
    index = json.dumps({"header": header, "tables": layout}).encode()
    buffer = io.BytesIO()
    np.savez_compressed(buffer, index=np.frombuffer(index, dtype=np.uint8), **arrays)
    return buffer.getvalue()


def unpack(content: bytes) -> dict[str, Any]:
    try:
        with np.load(io.BytesIO(content), allow_pickle=False) as arrays:
            index = json.loads(arrays["index"].tobytes())
            tables = {
                table: Table(
                    {name: _column(arrays[f"{table}.{name}"], labels[name]) for name in labels}
                )
                for table, labels in index["tables"].items()
            }
            return {**index["header"], **tables}
    except (BadZipFile, EOFError, KeyError, OSError, TypeError, ValueError, zlib.error):
        fix = "Use the file that the instance came from."
        raise bad_input("it is damaged, or is not an instance written by scnd", fix) from None


def _column(array: Any, labels: list[str] | None) -> Text | Floats:
    if labels is None:
        return np.asarray(array, dtype=np.float64)
    return Text(tuple(labels), np.asarray(array, dtype=np.int64))
