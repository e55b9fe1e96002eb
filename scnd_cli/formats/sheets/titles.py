"""The matching of sheets and files to a problem's tables, by our own names and the usual words."""

from collections.abc import Callable, Collection, Mapping, Sequence

from scnd_cli.core.errors import DataWarning, Fault, Note, Warn, show
from scnd_cli.core.ignored_costs import names_a_cost
from scnd_cli.core.schema import TableSchema
from scnd_cli.formats.sheets.catalogue import Source
from scnd_cli.formats.sheets.cells import fold, resembling
from scnd_cli.formats.sheets.columns import BY_MAPPING
from scnd_cli.formats.sheets.headings import parse_heading
from scnd_cli.formats.sheets.matrix_layout import MatrixLayout
from scnd_cli.formats.sheets.vocabulary import table_words


def sheet_names(schemas: Sequence[TableSchema]) -> dict[str, tuple[TableSchema, str | None]]:
    """The names that sheets may have. `outbound_time` is a matrix of that table's one column."""
    names: dict[str, tuple[TableSchema, str | None]] = {}
    for schema in schemas:
        names[schema.name] = schema, None
        if (layout := MatrixLayout.of(schema)) and len(layout.values) > 1:
            names |= {f"{schema.name}_{value}": (schema, value) for value in layout.values}
    return names


def is_hidden(bare: str) -> bool:
    return bare.startswith(("_", "#", ".", "~"))


def title_word(bare: str) -> str:
    """A name such as `2. Warehouses (2026)` without its number, year or unit."""
    return parse_heading(bare).word.strip("0123456789")


class FreeSheets:
    """The sheets or files that no table has taken yet. `kind` is what they are called."""

    def __init__(self, titles: Mapping[Source, str], kind: str, warn: Warn) -> None:
        self._free = {source: bare for source, bare in titles.items() if not is_hidden(bare)}
        self._kind, self._warn = kind, warn
        self.faults: list[Fault] = []

    def take_own(self, names: Collection[str]) -> dict[str, Source]:
        """The source of each of these names that has one of that name."""
        taken = {}
        for name in names:
            found = [source for source, bare in self._free.items() if fold(bare) == fold(name)]
            if found:
                taken[name] = self._first(
                    found, f"are both {name}", "Remove or rename one of them."
                )
        return taken

    def take_usual(self, table: str, fits: Callable[[Source], bool]) -> Source | None:
        """The source whose name is a usual word for this table, if it `fits`."""
        for words in table_words(table):
            called = (source for source, bare in self._free.items() if title_word(bare) in words)
            if found := list(filter(fits, called)):
                fix = f"Which is it? Rename that one to {table}. {BY_MAPPING}"
                if len(found) == 1:
                    self._warn(Note(f"reading the {self._kind} {show(str(found[0]))} as {table}"))
                return self._first(found, f"may each be {table}", fix)
        return None

    def _first(self, found: Sequence[Source], clash: str, fix: str) -> Source:
        for source in found:
            del self._free[source]
        if len(found) > 1:
            listed = " and ".join(show(str(source)) for source in found)
            self.faults.append(Fault(f"the {self._kind}s {listed} {clash}", fix))
        return found[0]

    def report_rest(self, tables: Sequence[str], absent: Collection[str]) -> None:
        """Warn of each sheet that is left. A near miss of an absent table's name is a fault."""
        for source, bare in self._free.items():
            subject = f"the {self._kind} {show(str(source))}"
            if source.file.lower().removesuffix(".gz").endswith(".txt"):
                continue  # It is more often a note than a misnamed table.
            if like := resembling(bare, absent, 0.85):
                fix = f"Did you mean {like!r}? Rename it, or begin its name with _ to ignore it."
                self.faults.append(Fault(f"{subject} is not a table", fix))
                continue
            word, wanted = title_word(bare), (*absent, "sites", "suppliers")
            usual = any(word in words for table in wanted for words in table_words(table)[:2])
            kind = DataWarning if usual or names_a_cost(bare) else str
            self._warn(kind(f"{subject} is ignored. The tables are: {', '.join(tables)}"))
