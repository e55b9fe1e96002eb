"""The content of a file of tables, in each format."""

from collections.abc import Sequence

from scnd_cli.reporting.csv_files import table_csv
from scnd_cli.reporting.grid import Grid
from scnd_cli.reporting.printing.latex import latex, tabular
from scnd_cli.reporting.printing.markdown import markdown

SUFFIXES = {".md": "markdown", ".csv": "csv", ".tex": "latex", ".html": "html", ".xlsx": "xlsx"}


def table_content(grids: Sequence[Grid], table_format: str, title: str) -> bytes:
    """The tables in one format, as UTF-8 whatever the locale, since other programs read it."""
    if table_format == "xlsx":
        from scnd_cli.reporting.workbook import workbook

        return workbook(grids)
    if table_format == "html":
        from scnd_cli.reporting.pages import tables_html

        return tables_html(grids, title).encode()
    if table_format in ("latex", "tabular"):
        return (latex if table_format == "latex" else tabular)(grids).encode()
    return "\n".join(map(markdown if table_format == "markdown" else table_csv, grids)).encode()
