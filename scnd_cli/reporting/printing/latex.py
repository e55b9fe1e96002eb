"""Tables as LaTeX that fits its page, for pdflatex with booktabs and no other package."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from scnd_cli.reporting.grid import Grid
from scnd_cli.reporting.printing.latex_layout import BOLD, MARK, Part, parts_of, spans_stub
from scnd_cli.reporting.printing.latex_text import escape_latex, latex_words, wrapped
from scnd_cli.reporting.printing.table import PrintedCell, PrintedTable, Row, printed, spans
from scnd_cli.reporting.printing.words import Words, words

# In points, of a plain `article`. Its pages on A4 are a little longer than on US letter.
_TEXT_WIDTH, _TEXT_HEIGHT = 345.0, 550.0
_RULE, _BETWEEN_PARTS, _CAPTION_LINE, _NOTE_LINE = 6.0, 12.0, 12.0, 9.5
_FLOATS_IN_A_ROW = 12  # LaTeX can hold back only a few dozen.
_FEWEST_ROWS = 4  # Of a part at the end of a page.


@dataclass(frozen=True)
class _Lines:
    """Some lines of a tabular, with their height in points and their marks."""

    code: list[str]
    height: float
    marks: frozenset[str] = frozenset()


@dataclass
class _Block:
    """One tabular: a part's headings, and some of its rows."""

    part: Part
    head: _Lines
    rows: list[_Lines] = field(default_factory=list)


def latex(grids: Sequence[Grid]) -> str:
    """A float for each table. One that is longer than a page goes on in further floats."""
    floats = [one for grid in grids for one in _Writer(printed(grid)).floats()]
    for number in range(_FLOATS_IN_A_ROW, len(floats), _FLOATS_IN_A_ROW):
        floats[number] = "\\clearpage\n" + floats[number]
    return "\n".join(floats)


def tabular(grids: Sequence[Grid]) -> str:
    """The bare tabulars, without a float or a caption. The notes are their last rows."""
    return "\n".join(_Writer(printed(grid)).bare() for grid in grids)


class _Writer:
    """The LaTeX of one table."""

    def __init__(self, table: PrintedTable) -> None:
        self._table, spec = table, table.spec
        page = _TEXT_WIDTH, _TEXT_HEIGHT
        self._width, self._height = page[::-1] if spec.latex == "sidewaystable" else page
        self._width = spec.text_width or self._width
        self._parts = parts_of(table, self._width - 1)
        self._label = spec.label or "tab:" + re.sub(r"[^A-Za-z0-9.-]+", "-", spec.name)

    def floats(self) -> list[str]:
        if self._table.spec.latex == "longtable":
            return [self._longtable(n, block) for n, block in enumerate(self._blocks())]
        return [self._float(number, page) for number, page in enumerate(self._pages())]

    def bare(self) -> str:
        *others, last = self._blocks()
        notes = [
            rf"\multicolumn{{{len(last.part.widths)}}}{{l}}{{\footnotesize {line}}} \\"
            for mark, note in self._notes([*others, last])
            for line in self._note_lines(mark, note, last.part.points - 2 * last.part.size.padding)
        ]
        code = [*map(self._tabular, others), self._tabular(last, notes)]
        if not last.part.size.command:
            return code[0] + "\n"
        return (
            f"{{{_sized(last.part)}\\noindent\n" + "\\par\\medskip\\noindent\n".join(code) + "}\n"
        )

    def _blocks(self) -> list[_Block]:
        return [
            _Block(part, self._head(part), [self._row(part, row) for row in self._table.rows])
            for part in self._parts
        ]

    def _pages(self) -> list[list[_Block]]:
        """The blocks of each page. A part starts on one only if it ends there, or fits none."""
        blocks = self._blocks()
        caption = len(wrapped(words("Table 100: ", self._table.caption), self._width / 11)) + 3
        room = self._height - caption * _CAPTION_LINE
        pages: list[list[_Block]] = [[]]
        for block in blocks:
            first = block.rows if self._height_of([block]) <= room else block.rows[:_FEWEST_ROWS]
            if (
                pages[-1]
                and self._height_of([*pages[-1], _Block(block.part, block.head, first)]) > room
            ):
                pages.append([])
            pages[-1].append(_Block(block.part, block.head))
            for row in block.rows:
                pages[-1][-1].rows.append(row)
                if len(pages[-1][-1].rows) > 1 and self._height_of(pages[-1]) > room:
                    pages.append([_Block(block.part, block.head, [pages[-1][-1].rows.pop()])])
        return pages

    def _height_of(self, blocks: list[_Block]) -> float:
        notes = sum(len(self._note_lines(*one, self._note_width)) for one in self._notes(blocks))
        own = (line.height for block in blocks for line in (block.head, *block.rows))
        return sum(own) + len(blocks) * _BETWEEN_PARTS + notes * _NOTE_LINE

    @property
    def _note_width(self) -> float:
        return max(0.7 * self._width, *(part.points for part in self._parts))

    def _notes(self, blocks: Iterable[_Block]) -> list[tuple[str, Words]]:
        """The notes of the marks in these blocks, and then the table's own."""
        used = {mark for block in blocks for own in (block.head, *block.rows) for mark in own.marks}
        marked = [(mark, words(note)) for mark, note in self._table.marks.items() if mark in used]
        return marked + [("", note) for note in self._table.notes]

    def _note_lines(self, mark: str, note: Words, points: float) -> list[str]:
        lines = list(map(latex_words, wrapped(note, points / 8.5 - 2 * MARK)))
        return [rf"\textsuperscript{{{mark}}}\," * bool(mark) + lines[0], *lines[1:]]

    def _notes_box(self, blocks: list[_Block]) -> list[str]:
        """The notes as a paragraph, in which LaTeX breaks the lines."""
        notes = [
            rf"\textsuperscript{{{mark}}}\," * bool(mark) + _breakable(note) + r"\par"
            for mark, note in self._notes(blocks)
        ]
        start = rf"\parbox{{{self._note_width:.0f}pt}}{{\footnotesize\raggedright"
        return [r"\par\smallskip", start, *notes, "}"] if notes else []

    def _caption(self, number: int) -> str:
        text = _breakable(self._table.caption)
        if not number:
            return rf"\caption{{{text}}}\label{{{self._label}}}"
        return rf"\caption[]{{{text} (Continued.)}}"

    def _float(self, number: int, blocks: list[_Block]) -> str:
        kind = self._table.spec.latex
        lines = [
            rf"\begin{{{kind}}}" + "[!htbp]" * (kind == "table"),
            r"\centering\sloppy" + r"\addtocounter{table}{-1}" * bool(number),
            self._caption(number),
            rf"\vspace{{4pt}}{_sized(blocks[0].part)}",
            "\\par\\medskip\n".join(map(self._tabular, blocks)),
            *self._notes_box(blocks),
            rf"\end{{{kind}}}",
        ]
        return "\n".join([*lines, ""])

    def _longtable(self, number: int, block: _Block) -> str:
        lines = [
            r"\addtocounter{table}{-1}" * bool(number) + "{" + _sized(block.part),
            rf"\setlength{{\LTcapwidth}}{{\linewidth}}\begin{{longtable}}{{{self._alignment(block)}}}",
            *(self._caption(number) + r" \\", *block.head.code, r"\endfirsthead"),
            *(self._caption(1) + r" \\", *block.head.code, r"\endhead", r"\bottomrule\endfoot"),
            *(line for row in block.rows for line in row.code),
            r"\end{longtable}\centering",
            *self._notes_box([block]),
            r"\par}",
        ]
        return "\n".join([*lines, ""])

    def _alignment(self, block: _Block) -> str:
        return "".join("l" if self._table.columns[c].is_text else "r" for c in block.part.widths)

    def _tabular(self, block: _Block, last: Sequence[str] = ()) -> str:
        rows = [line for row in block.rows for line in row.code]
        rows = rows[1:] if rows and not rows[0].endswith(r"\\") else rows  # A rule under a rule.
        start = rf"\begin{{tabular}}{{{self._alignment(block)}}}"
        return "\n".join([start, *block.head.code, *rows, r"\bottomrule", *last, r"\end{tabular}"])

    def _head(self, part: Part) -> _Lines:
        positions = list(part.widths)
        columns = [self._table.columns[position] for position in positions]
        code, lines = [r"\toprule"], 0
        for level in range(len(columns[0].groups)):
            cells, rules, first, most = [], "", 0, 0
            for text, count in spans(columns, level):
                room = part.span(positions[first : first + count]) - MARK * bool(text.mark)
                content, own = _cell(text, room, "c", "b", overhang=False)
                cells.append(rf"\multicolumn{{{count}}}{{c}}{{{content}}}")
                rules += rf"\cmidrule(lr){{{first + 1}-{first + count}}}" if text.words else ""
                first, most = first + count, max(most, own)
            code, lines = code + [_line(cells), rules] * bool(rules), lines + most + 1
        headings = [
            _cell(column.heading, part.widths[position], "l" if column.is_text else "r", "b")
            for position, column in zip(positions, columns, strict=True)
        ]
        code += [_line(content for content, _ in headings), r"\midrule"]
        height = (lines + max(count for _, count in headings)) * part.size.line + 3 * _RULE
        return _Lines(code, height, frozenset(one.mark for c in columns for one in c.groups))

    def _row(self, part: Part, row: Row) -> _Lines:
        table, stub = self._table, list(range(self._table.stub))
        cells = [
            _cell(row.cells[c], ems, "l" if table.columns[c].is_text else "r", "t")
            for c, ems in part.widths.items()
        ]
        if spans_stub(table, row.cells):
            content, count = _cell(row.cells[0], part.span(stub), "l", "t")
            cells[: table.stub] = [(rf"\multicolumn{{{table.stub}}}{{l}}{{{content}}}", count)]
        above = {"rule": [r"\midrule"], "space": [r"\addlinespace[2pt]"], "": []}[row.rule]
        height = max(count for _, count in cells) * part.size.line + _RULE * len(above)
        marks = frozenset(row.cells[column].mark for column in part.widths)
        return _Lines([*above, _line(content for content, _ in cells)], height, marks)


def _sized(part: Part) -> str:
    return rf"{part.size.command}\setlength{{\tabcolsep}}{{{part.size.padding:g}pt}}"


def _line(cells: Iterable[str]) -> str:
    return " & ".join(cells) + r" \\"


def _cell(
    text: PrintedCell, ems: float, side: str, baseline: str, *, overhang: bool = True
) -> tuple[str, int]:
    """A cell's code and its number of lines. A mark overhangs, so that digits stay aligned."""
    if isinstance(text.value, int | float):
        lines = [re.sub("^-", "$-$", escape_latex(str(text)))]
    else:
        room = ems / (BOLD if text.bold else 1) + 1e-6
        lines = list(map(latex_words, wrapped(text.words, room)))
    lines = [rf"\textbf{{{line}}}" if text.bold else line for line in lines]
    if text.mark:
        mark = rf"\textsuperscript{{{text.mark}}}"
        lines[-1] += rf"\rlap{{{mark}}}" if overhang else mark
    if len(lines) == 1:
        return lines[0], 1
    stacked = r"\\ ".join(lines)
    return rf"\begin{{tabular}}[{baseline}]{{@{{}}{side}@{{}}}}{stacked}\end{{tabular}}", len(lines)


def _breakable(text: Words) -> str:
    """Text for a paragraph, with spaces put into any word that might not fit on a line."""
    return " ".join(map(latex_words, wrapped(text, 20.0)))
