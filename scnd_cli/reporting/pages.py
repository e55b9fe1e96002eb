"""HTML pages, filled in from templates. Every value is escaped, so a name is never markup."""

from collections.abc import Sequence
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined

from scnd_cli.reporting.grid import Grid
from scnd_cli.reporting.printing.table import printed, spans
from scnd_cli.reporting.printing.words import plain
from scnd_cli.reporting.values import printable


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("scnd_cli.reporting"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters.update(printable=printable, plain=plain)
    environment.globals.update(printed=printed, spans=spans)
    return environment


def page(template: str, **values: object) -> str:
    return _environment().get_template(template).render(**values)


def tables_html(grids: Sequence[Grid], title: str) -> str:
    return page("tables.html", title=title, grids=grids)
