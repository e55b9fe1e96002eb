"""Tables for pdflatex, with booktabs and no other package."""

import re
import unicodedata

from scnd_cli.reporting.grid import Cell, Grid, Key
from scnd_cli.reporting.text import printable

_SYMBOLS = {
    **{char: f"\\{char}" for char in "&%$#_{}"},
    **{char: f"{{{char}}}" for char in "[]*"},  # After the end of a row they would be its options.
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r'\texttt{"}',
    "\N{NO-BREAK SPACE}": "~",
}
_LIGATURE = re.compile(r"(?<=-)(?=-)|(?<=[!?`])(?=`)|(?<=')(?=')|(?<=,)(?=,)")
# The characters beyond ASCII that pdflatex's default fonts have.
_KNOWN = set("ßøØłŁæÆœŒı–—‘’“”…°£€×±µ§©")  # noqa: RUF001
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327",
        "`'^~=u.\"rHvdc",
        strict=True,
    )
)


def _character(char: str) -> str:
    if char in _SYMBOLS:
        return _SYMBOLS[char]
    if char.isascii() or char in _KNOWN:
        return char
    letter, *marks = list(unicodedata.normalize("NFD", char))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{letter}}}"
    return f"{{[}}U+{ord(char):04X}{{]}}"  # Any other would stop pdflatex.


def escape_latex(text: str) -> str:
    pieces = _LIGATURE.split(unicodedata.normalize("NFC", printable(text)))
    return "{}".join("".join(map(_character, piece)) for piece in pieces)


def _cell(cell: Cell) -> str:
    text = escape_latex(cell.text)
    if isinstance(cell.value, int | float) and text.startswith("-"):
        text = f"$-${text[1:]}"
    return f"\\textbf{{{text}}}" if cell.bold else text


def _line(cells: list[str]) -> str:
    return " & ".join(cells) + r" \\"


def _rows(rows: list[tuple[Key, list[Cell]]]) -> list[str]:
    return [_line([*map(escape_latex, key), *map(_cell, cells)]) for key, cells in rows]


def _groups(grid: Grid) -> list[str]:
    titles, rules, first = [""] * len(grid.row_fields), "", len(grid.row_fields) + 1
    for name, width in grid.groups:
        titles.append(f"\\multicolumn{{{width}}}{{c}}{{{escape_latex(name)}}}")
        rules += f"\\cmidrule(lr){{{first}-{first + width - 1}}}" if name else ""
        first += width
    return [_line(titles), rules] if grid.groups else []


def latex(grid: Grid) -> str:
    headings = [*grid.row_fields, *(value for _, value in grid.columns)]
    lines = [
        r"\begin{table}[htbp]",
        r"\centering",
        f"\\caption{{{escape_latex(grid.name)}}}",
        f"\\begin{{tabular}}{{{'l' * len(grid.row_fields)}{'r' * len(grid.columns)}}}",
        r"\toprule",
        *_groups(grid),
        _line([escape_latex(heading) for heading in headings]),
        r"\midrule",
        *_rows(grid.rows),
        *([r"\midrule", *_rows(grid.footer)] if grid.footer else []),
        r"\bottomrule",
        r"\end{tabular}",
        *(f"\\par{{\\footnotesize {escape_latex(note)}\\par}}" for note in grid.notes),
        r"\end{table}",
    ]
    return "\n".join([*lines, ""])
