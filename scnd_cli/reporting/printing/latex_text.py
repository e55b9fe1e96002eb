"""Text in LaTeX: its escaping for pdflatex's default fonts, its width and its line breaks."""

import re
from functools import lru_cache

from pylatexenc.latexencode import (
    RULE_DICT,
    UnicodeToLatexConversionRule,
    UnicodeToLatexEncoder,
    get_builtin_uni2latex_dict,
)

from scnd_cli.reporting.printing.words import Math, Words, plain
from scnd_cli.reporting.values import printable

_LIGATURE = re.compile(r"(?<=-)(?=-)|(?<=[!?`])(?=`)|(?<=')(?=')|(?<=,)(?=,)")
# The characters that pdflatex's default fonts have. Any other would stop it.
_IN_DEFAULT_FONTS = re.compile(r"(?![«»ÐðÞþĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲų])[ -ž–—‘’“”…€]")  # noqa: RUF001
_CORRECTIONS = {
    **{char: f"{{{char}}}" for char in "[]*"},  # After the end of a row they would be its options.
    "|": r"\textbar",
    '"': r'\texttt{"}',
    "Ű": r"\H{U}",  # pylatexenc gives these two a single accent.
    "ű": r"\H{u}",
}
_MACROS = {
    code: macro
    for code, macro in get_builtin_uni2latex_dict().items()
    if _IN_DEFAULT_FONTS.match(chr(code))
} | {ord(char): macro for char, macro in _CORRECTIONS.items()}
_ENCODER = UnicodeToLatexEncoder(
    conversion_rules=[UnicodeToLatexConversionRule(RULE_DICT, _MACROS)],
    unknown_char_policy=lambda char: f"{{[}}U+{ord(char):04X}{{]}}",
    unknown_char_warning=False,
)
# Of Computer Modern at 10 points, in ems, and rounded up within each class.
_WIDTHS = {
    char: width
    for chars, width in {
        "il.,:;!'`[]|": 0.28,
        " -fj": 0.34,
        "I()rst": 0.40,
        "cez": 0.45,
        "0123456789ago/*$?_^~\N{EN DASH}": 0.50,
        "bdhnpukqvxySJ": 0.56,
        "EFLPZ": 0.69,
        "m%#": 0.84,
        "MW\N{EM DASH}\N{HORIZONTAL ELLIPSIS}": 1.2,
    }.items()
    for char in chars
}
_OTHER_WIDTH, _CODE_WIDTH, _MATH_FACTOR = 0.79, 4.8, 1.4


@lru_cache(maxsize=4096)
def escape_latex(text: str) -> str:
    if re.fullmatch(r"(?:[A-Za-z0-9 .()/:+=]|,(?!,))*", text):  # The encoder is slow.
        return text
    return "{}".join(map(_ENCODER.unicode_to_latex, _LIGATURE.split(printable(text))))


def latex_words(text: Words) -> str:
    return "".join(f"${part}$" if isinstance(part, Math) else escape_latex(part) for part in text)


def width(text: Words) -> float:
    """The width of a text in ems, rather too large than too small."""
    return sum(
        _MATH_FACTOR * _width(plain((part,))) if isinstance(part, Math) else _width(part)
        for part in text
    )


def _width(text: str) -> float:
    return sum(
        _WIDTHS.get(char) or (_OTHER_WIDTH if _IN_DEFAULT_FONTS.match(char) else _CODE_WIDTH)
        for char in printable(text)
    )


def longest_word(text: Words) -> float:
    return max(map(width, _unbroken(text)), default=0.0)


def wrapped(text: Words, most: float) -> list[Words]:
    """Lines of at most so many ems. A longer word is broken anywhere, but a formula never."""
    if width(text) <= most:
        return [text]
    lines: list[Words] = []
    for word in _unbroken(text):
        if lines and width((*lines[-1], " ", *word)) <= most:
            lines[-1] += (" ", *word)
            continue
        lines.append(())
        letters = [one for part in word for one in ([part] if isinstance(part, Math) else part)]
        for piece in word if width(word) <= most else letters:
            if lines[-1] and width((*lines[-1], piece)) > most:
                lines.append(())
            lines[-1] += (piece,)
    return list(map(_merged, lines))


def _unbroken(text: Words) -> list[Words]:
    found: list[Words] = [()]
    for part in text:
        first, *rest = [part] if isinstance(part, Math) else part.split(" ")
        found[-1] += (first,)
        found += [(one,) for one in rest]
    return [word for word in found if any(word)]


def _merged(line: Words) -> Words:
    """With neighbouring pieces of text as one, so that escaping sees letters that would join."""
    parts: list[str] = []
    for piece in line:
        if parts and not isinstance(piece, Math) and not isinstance(parts[-1], Math):
            parts[-1] += piece
        else:
            parts.append(piece)
    return tuple(parts)
