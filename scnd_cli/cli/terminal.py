"""Terminal output: results on stdout, all else on stderr. A user's text is never markup."""

import os
import shlex
import subprocess
import sys
from collections.abc import Collection, Iterable, Sequence

from rich.cells import cell_len
from rich.console import Console
from rich.style import Style

from scnd_cli.core.errors import Note
from scnd_cli.reporting.grid import Grid
from scnd_cli.reporting.printing.table import PrintedCell, printed, spans
from scnd_cli.reporting.printing.words import plain
from scnd_cli.reporting.values import printable

_UNLIMITED = 1 << 60
_GUTTER = 3
_BOLD = Style(bold=True)


def say(text: str = "") -> None:
    """Print a line of results, on stdout."""
    sys.stdout.write(printable(text) + "\n")


def tell(text: str) -> None:
    """Print a line that is no result, on stderr."""
    sys.stderr.write(printable(text) + "\n")


def warn(text: str) -> None:
    tell(f"{'note' if isinstance(text, Note) else 'warning'}: {text}")


def say_first(lines: Sequence[str], most: int, kind: str = "", *, in_json: bool = False) -> None:
    """Print the first lines, each after their `kind`, and then the number of the others."""
    start = f"{kind}: " if kind else ""
    for line in lines[:most]:
        say(start + line)
    if len(lines) > most:
        hint = ", which --json lists" if in_json else ""
        say(f"{start}... and {len(lines) - most:,} more{hint}")


def show_table(
    headings: Sequence[str],
    rows: Iterable[Sequence[str]],
    *,
    left: int = 1,
    groups: Sequence[int] = (),
    bold: Collection[tuple[int, int]] = (),
) -> None:
    """Print a table, whose first `left` columns name the rows. A heading may have several lines.

    No figure is ever cut short: a table too wide for the terminal goes on below, in parts that
    repeat the naming columns. `groups` gives the sizes of the groups of other columns that stay
    together, and `bold` the row and column of each bold cell.
    """
    body = [[printable(cell) for cell in row] for row in rows]
    titles = [[printable(line) for line in heading.split("\n")] for heading in headings]
    widths = [
        max(map(cell_len, [*lines, *(row[column] for row in body)])) + _GUTTER
        for column, lines in enumerate(titles)
    ]
    room = Console().width if sys.stdout.isatty() else _UNLIMITED
    parts, first = [list(range(left))], left
    for size in groups or [1] * (len(headings) - left):
        group, first = list(range(first, first + size)), first + size
        if len(parts[-1]) > left and sum(widths[c] for c in parts[-1] + group) - _GUTTER > room:
            parts.append(list(range(left)))
        parts[-1] += group
    depth = max(map(len, titles))
    head = list(zip(*([""] * (depth - len(lines)) + lines for lines in titles), strict=True))
    strong = {*bold, *((row - depth, column) for row in range(depth) for column in range(first))}
    strong = strong if Console().color_system else set()

    def write(number: int, row: Sequence[str], part: list[int]) -> None:
        """Print a row. It is padded by hand, as rich takes a millisecond a cell."""
        cells = []
        for column in part:
            padding = " " * (widths[column] - _GUTTER - cell_len(row[column]))
            text = _BOLD.render(row[column]) if (number, column) in strong else row[column]
            cells.append(text + padding if column < left else padding + text)
        sys.stdout.write((" " * _GUTTER).join(cells).rstrip() + "\n")

    rule = "\N{BOX DRAWINGS LIGHT HORIZONTAL}" if "utf" in Console().encoding else "-"
    for part in parts:
        for number, row in enumerate([*head, *body], start=-depth):
            write(number, row, part)
            if number == -1:
                say(rule * (sum(widths[column] for column in part) - _GUTTER))
        say()


def show_grid(grid: Grid) -> None:
    """Print a results table, with each remark beside its cell and the notes below."""
    table = printed(grid, on_screen=True)
    columns, depth = table.columns, len(table.columns[0].groups)
    titles = [[printable(str(column.heading))] for column in columns]
    for level in reversed(range(depth)):
        names = [
            own for text, n in spans(columns, level) for own in [text, *[PrintedCell()] * (n - 1)]
        ]
        for lines, name in zip(titles, names, strict=True):
            lines.insert(0, printable(str(name)) + f" [{name.mark}]" * bool(name.mark))
    rows = [row.cells for row in table.rows]
    say(f"{grid.name}: {plain(table.caption)}" if grid.spec else grid.name)
    show_table(
        ["\n".join(lines) for lines in titles],
        (list(map(_with_remark, cells)) for cells in rows),
        left=table.stub,
        groups=[width for _, width in spans(columns[table.stub :], depth - 1)] if depth else (),
        bold={(r, c) for r, cells in enumerate(rows) for c, cell in enumerate(cells) if cell.bold},
    )
    marks = dict.fromkeys(one.mark for column in columns for one in column.groups if one.mark)
    notes = [*(f"[{mark}] {table.marks[mark]}" for mark in marks), *map(plain, table.notes)]
    for note in [*notes, ""] if notes else ():
        say(note)


def _with_remark(cell: PrintedCell) -> str:
    if cell.value is None:
        return cell.remark or str(cell).replace("\N{EN DASH}", "-")
    return f"{cell} ({cell.remark})" if cell.remark else str(cell)


def show_pairs(pairs: Iterable[tuple[str, str]]) -> None:
    listed = list(pairs)
    width = max(len(name) for name, _ in listed)
    for name, value in listed:
        say(f"{name:<{width}}  {value}".rstrip())
    say()


def command_line(*words: object) -> str:
    """A command to type, quoted for this system's shell."""
    texts = [str(word) for word in words]
    return subprocess.list2cmdline(texts) if os.name == "nt" else shlex.join(texts)


def duration(seconds: float) -> str:
    for unit, size in (("days", 86_400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:,.1f} {unit}"
    return f"{seconds:.3g} s"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
