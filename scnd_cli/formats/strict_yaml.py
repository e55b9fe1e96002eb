"""A strict YAML reader: `1e-4` is a number, `NO` and `010` are text, and no key may repeat.

PyYAML parses; only the meaning of plain values is ours. Building from its events
also keeps deep nesting and aliases from exhausting memory.
"""

import json
import re
from collections.abc import Iterator
from typing import Any

import yaml

from scnd_cli.core.errors import InputError, bad_input, show
from scnd_cli.core.input_limits import CONFIG_DEPTH
from scnd_cli.core.options import LinedDict
from scnd_cli.core.tables import SpeltNumber
from scnd_cli.formats.files import position

_WHOLE = re.compile(r"0|-?[1-9][0-9]{0,99}")
_NUMBER = re.compile(r"[-+]?((0|[1-9][0-9]*)(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?")
_WORDS = {
    spelling: value
    for word, value in (("", None), ("~", None), ("null", None), ("true", True), ("false", False))
    for spelling in (word, word.title(), word.upper())
}
_BARE = re.compile(r"[A-Za-z][A-Za-z0-9_-]*")
_OLD_BOOLEANS = ("y", "n", "yes", "no", "on", "off")  # To other programs that read our files.
_UNPRINTABLE = re.compile("[\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]")


def parse_yaml(text: str) -> Any:
    try:
        events = yaml.parse(text, Loader=getattr(yaml, "CSafeLoader", yaml.SafeLoader))
        documents = [
            _build(next(events), events, 0, CONFIG_DEPTH.value)
            for event in events
            if isinstance(event, yaml.DocumentStartEvent)
        ]
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark
        place = position(text, mark.line + 1, mark.column + 1) if mark else ""
        fix = "Check the indentation (spaces, not tabs), brackets and quotes."
        raise bad_input(f"not valid YAML: {error.problem}", fix, place) from None
    except (yaml.YAMLError, UnicodeError) as error:
        problem = f"not valid YAML: {str(error).splitlines()[0]}"
        raise bad_input(problem, "Save the file as plain UTF-8 text.") from None
    except RecursionError:
        raise bad_input("it is nested too deeply", "Flatten it.") from None
    if len(documents) > 1:
        raise bad_input(f"it holds {len(documents)} YAML documents", "Keep one, without '---'.")
    return documents[0] if documents else None


def _fault(event: Any, problem: str, fix: str) -> InputError:
    return bad_input(problem, fix, f"line {event.start_mark.line + 1}")


def _build(event: Any, events: Iterator[Any], depth: int, deepest: float) -> Any:
    if isinstance(event, yaml.AliasEvent):
        raise _fault(event, f"the alias *{event.anchor} is not supported", "Write the value out.")
    if event.tag not in (None, "tag:yaml.org,2002:str"):
        raise _fault(event, f"the tag {show(event.tag)} is not supported", "Remove it.")
    if isinstance(event, yaml.ScalarEvent):
        return event.value if event.style or event.tag else _plain_value(event.value)
    if depth >= deepest:
        CONFIG_DEPTH.check(depth + 1, "it is nested to", f"line {event.start_mark.line + 1}")
    if isinstance(event, yaml.MappingStartEvent):
        return _build_mapping(events, depth + 1, deepest)
    items = []
    while not isinstance(item := next(events), yaml.SequenceEndEvent):
        items.append(_build(item, events, depth + 1, deepest))
    return items


def _build_mapping(events: Iterator[Any], depth: int, deepest: float) -> LinedDict:
    mapping = LinedDict()
    while not isinstance(key := next(events), yaml.MappingEndEvent):
        if not isinstance(key, yaml.ScalarEvent):
            raise _fault(key, "a key is not plain text", "Put the key, or the value, in quotes.")
        if key.value in mapping:
            problem = f"duplicate key {show(key.value)}, first on line {mapping.lines[key.value]}"
            raise _fault(key, problem, "Remove one of the two.")
        mapping[key.value] = _build(next(events), events, depth, deepest)
        mapping.lines[key.value] = key.start_mark.line + 1 if key.start_mark else 0
    return mapping


def _plain_value(text: str) -> Any:
    if text in _WORDS:
        return _WORDS[text]
    if _WHOLE.fullmatch(text):
        return int(text)
    return SpeltNumber(text) if _NUMBER.fullmatch(text) else text


def flow_yaml(value: Any) -> str:
    """A scalar or flat mapping on one line, which YAML 1.1 and 1.2 read alike."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {flow_yaml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, str):
        if _BARE.fullmatch(value) and value.lower() not in (*_WORDS, *_OLD_BOOLEANS):
            return value
        quoted = json.dumps(value, ensure_ascii=False)
        return _UNPRINTABLE.sub(lambda found: f"\\u{ord(found[0]):04x}", quoted)
    text = json.dumps(value)
    return text.replace("e", ".0e") if isinstance(value, float) and "." not in text else text
