"""Instances as compressed columns (.npz), for those too large to keep as rows of text."""

import io
import json
from collections.abc import Mapping
from typing import Any

import numpy as np

from scnd_cli.core.errors import InputError, bad_input
from scnd_cli.core.tables import Floats, Table, Text
from scnd_cli.formats.unpacking import check_archive


def npz_bytes(header: Mapping[str, Any], tables: Mapping[str, Table]) -> bytes:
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


def read_npz(content: bytes) -> dict[str, Any]:
    try:
        check_archive(content)
        with np.load(io.BytesIO(content), allow_pickle=False) as arrays:
            index = json.loads(arrays["index"].tobytes())
            tables = {
                table: _table({name: (arrays[f"{table}.{name}"], own[name]) for name in own})
                for table, own in index["tables"].items()
            }
            return {**index["header"], **tables}
    except InputError:
        raise
    except Exception:  # Zip, zlib, numpy and JSON each have exceptions of their own.
        fix = "Use the file that the instance came from."
        raise bad_input("it is damaged, or is not an instance written by scnd", fix) from None


def _table(columns: Mapping[str, tuple[Any, list[str] | None]]) -> Table:
    if len({array.shape for array, _ in columns.values()}) > 1:
        raise ValueError("columns of unequal length")
    return Table({name: _column(*held) for name, held in columns.items()})


def _column(array: Any, labels: list[str] | None) -> Text | Floats:
    if array.ndim != 1:
        raise ValueError("not a column")
    if labels is None:
        return np.asarray(array, dtype=np.float64)
    codes = np.asarray(array, dtype=np.int64)
    distinct = {label for label in labels if isinstance(label, str)}
    if len(distinct) < len(labels) or ((codes < -1) | (codes >= len(labels))).any():
        raise ValueError("codes without labels")
    return Text(tuple(labels), codes)
