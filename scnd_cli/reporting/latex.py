"""Result tables as LaTeX, for pdflatex with booktabs and no other package."""

import re

from pylatexenc.latexencode import (
    RULE_DICT,
    UnicodeToLatexConversionRule,
    UnicodeToLatexEncoder,
    get_builtin_uni2latex_dict,
)

from scnd_cli.reporting.grid import Cell, Grid, Key
from scnd_cli.reporting.text import printable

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


def escape_latex(text: str) -> str:
    return "{}".join(map(_ENCODER.unicode_to_latex, _LIGATURE.split(printable(text))))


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
