"""The layout of a table on a LaTeX page: its type size, column widths, and parts side by side."""

from dataclasses import dataclass
from itertools import accumulate

from scnd_cli.reporting.printing.latex_text import longest_word, width
from scnd_cli.reporting.printing.table import PrintedCell, PrintedTable, spans

BOLD = 1.16  # The width of bold type, against plain.
MARK = 0.5  # Ems, of a mark after a heading.
_MINUS = 0.45  # Ems that a minus sign has more than a hyphen.
_WIDEST_WORD, _WIDEST_HEADING = 16.0, 7.0  # Ems.


@dataclass(frozen=True)
class TypeSize:
    """A size of type. Lengths are in points."""

    command: str
    em: float  # Small sizes of Computer Modern are relatively wider.
    line: float
    padding: float  # On each side of a column.


SIZES = (
    TypeSize("", 10.0, 12.0, 6.0),
    TypeSize(r"\small", 9.25, 11.0, 4.5),
    TypeSize(r"\footnotesize", 8.5, 9.5, 3.5),
)


@dataclass(frozen=True)
class Part:
    """Some columns of a table that fit the page, with the ems to which their text is wrapped."""

    size: TypeSize
    widths: dict[int, float]  # By the column's position in the table.

    @property
    def points(self) -> float:
        return self.span(list(self.widths)) * self.size.em + 2 * self.size.padding

    def span(self, columns: list[int]) -> float:
        """The ems that a heading over these columns has."""
        gaps = (len(columns) - 1) * 2 * self.size.padding / self.size.em
        return sum(self.widths[column] for column in columns) + gaps


def parts_of(table: PrintedTable, text_width: float) -> list[Part]:
    """The whole table in the largest size that fits; else few parts, which repeat the stub."""
    layout = _Layout(table, text_width)
    everything = list(range(len(table.columns)))
    for size, wrap_text in [*((one, False) for one in SIZES), (SIZES[-1], True)]:
        if part := layout.fitted(everything, size, wrap_text=wrap_text):
            return [part]
    return min((layout.split(size) for size in SIZES[1:]), key=len)


class _Layout:
    """The widths that the columns of one table need, and their fitting to a page."""

    def __init__(self, table: PrintedTable, text_width: float) -> None:
        self._table, self._text_width = table, text_width
        self._natural, self._least = [], []
        for index, column in enumerate(table.columns):
            rows = (row for row in table.rows if not (index == 0 and spans_stub(table, row.cells)))
            cells = {(row.cells[index].words, row.cells[index].bold) for row in rows}
            natural = max(
                (_needed(PrintedCell(text, bold=bold)) for text, bold in cells), default=0.0
            )
            word = max((longest_word(text) for text, _ in cells), default=0.0)
            heading = min(_WIDEST_WORD, longest_word(column.heading.words))
            comfortable = min(natural, _WIDEST_WORD, max(word, natural**0.75))
            self._natural.append(max(natural, heading, 1.0))
            self._least.append(max(comfortable if column.is_text else natural, heading, 1.0))

    def fitted(self, columns: list[int], size: TypeSize, *, wrap_text: bool) -> Part | None:
        part = Part(size, {c: (self._least if wrap_text else self._natural)[c] for c in columns})
        self._make_room_for_headings(part)
        if part.points > self._text_width:
            return None
        headings = {c: width(self._table.columns[c].heading.words) for c in columns}
        headings = {column: min(_WIDEST_HEADING, ems) for column, ems in headings.items()}
        for wishes in (self._natural, headings, self._group_wishes(part)):
            lacking = {c: max(0.0, wishes[c] - part.widths[c]) for c in columns}
            spare = (self._text_width - part.points) / size.em
            for column, ems in lacking.items():
                part.widths[column] += ems * min(1.0, spare / (sum(lacking.values()) or 1))
        return part

    def _group_wishes(self, part: Part) -> dict[int, float]:
        """The widths at which the heading of each lowest group has one line."""
        columns, wishes = [self._table.columns[c] for c in part.widths], list[float]()
        for text, count in spans(columns, len(columns[0].groups) - 1) if columns[0].groups else ():
            wishes += [min(_WIDEST_WORD, width(text.words) + MARK) / count] * count
        return dict(zip(part.widths, wishes or [0.0] * len(columns), strict=True))

    def _make_room_for_headings(self, part: Part) -> None:
        """Widen columns to hold the headings of groups, and the names of the last rows."""
        table, columns = self._table, list(part.widths)
        needs = [
            (columns[: table.stub], min(_WIDEST_WORD, longest_word(row.cells[0].words)))
            for row in table.rows
            if spans_stub(table, row.cells)
        ]
        for level in reversed(range(len(table.columns[0].groups))):
            groups = spans([table.columns[c] for c in columns], level)
            for (text, count), end in zip(groups, accumulate(n for _, n in groups), strict=True):
                needed = min(_WIDEST_WORD, longest_word(text.words)) + MARK * bool(text.mark)
                needs.append((columns[end - count : end], needed))
        for own, needed in needs:
            part.widths[own[-1]] += max(0.0, needed - part.span(own))

    def split(self, size: TypeSize) -> list[Part]:
        """The table in parts of about equal width, with groups of columns kept together."""
        table = self._table
        stub, units = list(range(table.stub)), self._units(size)
        packings = (self._packed(stub, units, size, most) for most in range(1, len(units) + 2))
        return [
            self.fitted(own, size, wrap_text=True) or self._squeezed(own, size)
            for own in min(packings, key=len)
        ]

    def _units(self, size: TypeSize) -> list[list[int]]:
        table, units = self._table, list[list[int]]()
        stub, figures = list(range(table.stub)), table.columns[table.stub :]
        depth = len(figures[0].groups) if figures else 0
        counts = [count for _, count in spans(figures, depth - 1)] if depth else [1] * len(figures)
        for count, end in zip(counts, accumulate(counts), strict=True):
            own = list(range(table.stub + end - count, table.stub + end))
            together = self.fitted(stub + own, size, wrap_text=True)
            units += [own] if together else [[column] for column in own]
        return units

    def _packed(
        self, stub: list[int], units: list[list[int]], size: TypeSize, most: int
    ) -> list[list[int]]:
        parts, count = [list(stub)], 0
        for unit in units:
            if count and (count == most or not self.fitted(parts[-1] + unit, size, wrap_text=True)):
                parts, count = [*parts, list(stub)], 0
            parts[-1] += unit
            count += 1
        return parts

    def _squeezed(self, columns: list[int], size: TypeSize) -> Part:
        """The last resort: the widest columns are cut to one width, and words are broken."""
        room = (self._text_width - 2 * size.padding * len(columns)) / size.em
        widths = {}
        for number, column in enumerate(sorted(columns, key=self._least.__getitem__)):
            widths[column] = min(self._least[column], room / (len(columns) - number))
            room -= widths[column]
        return Part(size, {column: widths[column] for column in columns})


def spans_stub(table: PrintedTable, cells: list[PrintedCell]) -> bool:
    """Whether a row's name has the whole stub to itself, as that of a last row has."""
    return table.stub > 1 and not any(cell.words for cell in cells[1 : table.stub])


def _needed(cell: PrintedCell) -> float:
    return (width(cell.words) + _MINUS * str(cell).startswith("-")) * (BOLD if cell.bold else 1)
