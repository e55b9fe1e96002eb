"""Captions, headings and names as a config gives them: text, in which only {math: ...} is LaTeX."""

import re
from itertools import accumulate
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator

from scnd_cli.core.options import Name, listed, or_empty


def _check_formula(formula: str) -> None:
    """Refuse the slips that would spoil the rest of a LaTeX table."""
    bare = re.sub(r"\\.", "", formula)
    depths = [0, *accumulate((char == "{") - (char == "}") for char in bare)]
    if min(depths) < 0 or depths[-1]:
        raise ValueError("Match the braces of the formula")
    if not formula.strip() or not formula.isprintable() or re.search(r"[$%#&\\]", bare):
        raise ValueError(r"Give a formula on one line without $ signs, and write % as \%")


def _checked(given: Any) -> Any:
    for part in listed(given):
        if isinstance(part, dict) and list(part) == ["math"] and isinstance(part["math"], str):
            _check_formula(part["math"])
        elif isinstance(part, bool) or not isinstance(part, str | int | float):
            raise ValueError("Give text, {math: FORMULA}, or a list of both")
    return given


Wording = Annotated[Any, AfterValidator(_checked)]
Wordings = Annotated[dict[Name, Wording], BeforeValidator(or_empty)]
