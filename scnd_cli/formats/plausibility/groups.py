"""The check of groups: two spellings of one group would silently be two groups."""

from collections.abc import Iterator

from scnd_cli.core.errors import show
from scnd_cli.core.instance import Instance
from scnd_cli.formats.sheets.cells import fold


def spelt_alike(instance: Instance) -> Iterator[str]:
    """Warn of groups that differ only in case, in spacing or by a final full stop."""
    for name, table in instance.tables.items():
        spellings: dict[str, list[str]] = {}
        for group in table.text("group").labels:
            spellings.setdefault(fold(group).rstrip("."), []).append(group)
        for alike in (own for own in spellings.values() if len(own) > 1):
            yield (
                f"table {name}: {' and '.join(map(show, alike))} are different groups, so a row "
                "for one does not hold for the other. If they are one, spell them alike"
            )
