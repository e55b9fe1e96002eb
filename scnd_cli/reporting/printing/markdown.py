"""A table as Markdown, in which a user's names stay text."""

import re

from scnd_cli.reporting.grid import Grid
from scnd_cli.reporting.printing.table import Column, PrintedCell, printed
from scnd_cli.reporting.printing.words import plain
from scnd_cli.reporting.values import printable

# An underscore between two letters or digits is no emphasis.
_MARKUP = re.compile(r"[\\`*\[\]<>|&~$#]|(?<![^\W_])_|_(?![^\W_])")


def escape_markdown(text: str) -> str:
    return _MARKUP.sub(lambda found: "\\" + found[0], printable(text))


def _cell(cell: PrintedCell) -> str:
    text = escape_markdown(str(cell))
    return (f"**{text}**" if cell.bold else text) + f"<sup>{cell.mark}</sup>" * bool(cell.mark)


def _heading(column: Column) -> str:
    return ", ".join(filter(None, map(_cell, (*column.groups, column.heading))))


def markdown(grid: Grid) -> str:
    table = printed(grid)
    rows = [map(_heading, table.columns), *(map(_cell, row.cells) for row in table.rows)]
    lines = ["| " + " | ".join(row) + " |" for row in rows]
    lines.insert(1, "|" + "".join(":--|" if one.is_text else "--:|" for one in table.columns))
    notes = [f"\n<sup>{mark}</sup> {escape_markdown(note)}" for mark, note in table.marks.items()]
    notes += [f"\n{escape_markdown(plain(note))}" for note in table.notes]
    return "\n".join([f"# {escape_markdown(plain(table.caption))}", "", *lines, *notes, ""])
