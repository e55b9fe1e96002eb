"""Results go to stdout, all else to stderr. Nothing here reads a user's text as markup."""

import sys
from collections.abc import Iterable, Sequence

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from scnd_cli.reporting.text import printable

_UNLIMITED = 100_000
_GUTTER = 3


def say(text: str = "") -> None:
    sys.stdout.write(printable(text) + "\n")


def tell(text: str) -> None:
    sys.stderr.write(printable(text) + "\n")


def warn(text: str) -> None:
    tell(f"warning: {text}")


def show_table(
    headings: Sequence[str], rows: Iterable[Sequence[str]], *, left: int = 1, step: int = 1
) -> None:
    """The first `left` columns name the rows. A heading may have several lines.

    No figure is ever cut short: a table too wide for the terminal goes on below, in parts that
    repeat the naming columns and keep each `step` of the others together.
    """
    body = [[printable(cell) for cell in row] for row in rows]
    titles = [[printable(line) for line in heading.split("\n")] for heading in headings]
    widths = [
        max(map(cell_len, [*lines, *(row[column] for row in body)])) + _GUTTER
        for column, lines in enumerate(titles)
    ]
    room = Console().width if sys.stdout.isatty() else _UNLIMITED
    parts = [list(range(left))]
    for first in range(left, len(headings), step):
        group = list(range(first, first + step))
        if len(parts[-1]) > left and sum(widths[c] for c in parts[-1] + group) - _GUTTER > room:
            parts.append(list(range(left)))
        parts[-1] += group
    for part in parts:
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
        for column in part:
            table.add_column(
                Text("\n".join(titles[column])), justify="left" if column < left else "right"
            )
        for row in body:
            table.add_row(*(Text(row[column]) for column in part))
        Console(width=_UNLIMITED).print(table)
        say()


def show_pairs(pairs: Iterable[tuple[str, str]]) -> None:
    listed = list(pairs)
    width = max(len(name) for name, _ in listed)
    for name, value in listed:
        say(f"{name:<{width}}  {value}".rstrip())
    say()


def duration(seconds: float) -> str:
    for unit, size in (("days", 86_400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:,.1f} {unit}"
    return f"{seconds:.3g} s"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
