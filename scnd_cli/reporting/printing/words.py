"""Words: text for print, in which some parts may be mathematics."""

import re
from functools import cache
from typing import Any

from scnd_cli.core.options import listed
from scnd_cli.experiment.titles import spell


class Math(str):
    """A formula in LaTeX, without its dollar signs."""


Words = tuple[str, ...]


def words(*parts: Any) -> Words:
    """Words made of text, other Words, and wording from a config, whose parts get spaces."""
    found: list[str] = []
    for part in parts:
        if isinstance(part, tuple):
            found += part
            continue
        for number, one in enumerate(listed(part)):
            text = Math(one["math"]) if isinstance(one, dict) else spell(one)
            is_joined = number == 0 or found[-1].endswith(("(", " ")) or re.match(r"[ ,.;:)]", text)
            found += [text] if is_joined else [" ", text]
    return tuple(filter(None, found))


def joined(separator: str, parts: list[Words]) -> Words:
    return words(*(one for part in parts if part for one in (separator, part)))[1:]


def plain(text: Words) -> str:
    """Words as plain text, with the nearest characters for each formula."""
    return "".join(_characters(part) if isinstance(part, Math) else part for part in text)


@cache
def _characters(formula: str) -> str:
    from pylatexenc.latex2text import LatexNodes2Text

    return str(LatexNodes2Text().latex_to_text(f"${formula}$")).strip()


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]
