"""JSON and YAML files of named tables: instances, solutions and runs."""

import json
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from scnd_cli.core.errors import InputError, bad_input, located, show
from scnd_cli.formats.encodings import decode
from scnd_cli.formats.files import position, read_bytes


def parse_json(text: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        fix = "Check the commas, brackets and quotes there, and that the file is complete."
        place = position(text, error.lineno, error.colno)
        raise bad_input(f"not valid JSON: {error.msg}", fix, place) from None
    except RecursionError:
        raise bad_input("it is nested too deeply", "Give tables as flat lists of rows.") from None
    except InputError:
        raise
    except ValueError:
        raise bad_input("it holds a number of thousands of digits", "Shorten it.") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping = dict(pairs)
    if len(mapping) < len(pairs):
        key = Counter(name for name, _ in pairs).most_common(1)[0][0]
        problem = f"duplicate key {show(key)} in the object {show(mapping)}"
        raise bad_input(problem, "Remove one of the two.")
    return mapping


def parse_document(text: str, kind: str) -> Any:
    """Parse text as 'json' or as 'yaml'."""
    if kind == "json":
        return parse_json(text)
    from scnd_cli.formats.strict_yaml import parse_yaml  # A run's process reads only JSON.

    return parse_yaml(text)


def kind_by_suffix(path: Path) -> str | None:
    return {".json": "json", ".yaml": "yaml", ".yml": "yaml"}.get(path.suffix.lower())


def kind_by_content(text: str) -> str:
    return "json" if text.lstrip().startswith("{") else "yaml"


def read_document(path: Path) -> Any:
    with located(path):
        text = decode(read_bytes(path))
        return parse_document(text, kind_by_suffix(path) or kind_by_content(text))


def document_text(document: Mapping[str, Any], kind: str) -> str:
    """JSON or YAML with a line per row, which people can read and tools can compare."""
    if kind == "json":
        entries = (f" {json_line(key)}: {_json_entry(value)}" for key, value in document.items())
        return "{\n" + ",\n".join(entries) + "\n}\n"
    from scnd_cli.formats.strict_yaml import flow_yaml

    lines = []
    for key, value in document.items():
        if isinstance(value, list) and value:
            lines += [f"{key}:", *(f"  - {flow_yaml(row)}" for row in value)]
        else:
            lines.append(f"{key}: {flow_yaml(value)}")
    return "\n".join(lines) + "\n"


def json_line(value: Any) -> str:
    """Strict JSON on one line, with letters beyond ASCII as they are."""
    return json.dumps(value, ensure_ascii=False, allow_nan=False)


def _json_entry(value: Any) -> str:
    if isinstance(value, list) and value:
        return "[\n" + ",\n".join(f"  {json_line(row)}" for row in value) + "\n ]"
    return json_line(value)
