"""An instance's index: `instance.yaml` in a folder, or a mapping file beside it or a workbook."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from scnd_cli.core.errors import Warn, bad_input, gathering, located, show, unknown
from scnd_cli.core.instance import HEADER
from scnd_cli.core.options import line_of
from scnd_cli.core.parsing import problem_of
from scnd_cli.core.problem import Problem
from scnd_cli.core.registry import problem_names
from scnd_cli.formats.documents import parse_document
from scnd_cli.formats.encodings import decode
from scnd_cli.formats.files import read_bytes
from scnd_cli.formats.sheets.catalogue import Catalogue
from scnd_cli.formats.sheets.cells import fold, spelt_as
from scnd_cli.formats.sheets.document import SheetDocument
from scnd_cli.formats.sheets.mapping import InstanceMapping
from scnd_cli.formats.sheets.reading import Reading
from scnd_cli.formats.sheets.settings import Settings
from scnd_cli.formats.sheets.tables import TableReader
from scnd_cli.formats.sheets.titles import sheet_names
from scnd_cli.formats.unpacking import plain_name, read_unpacked

MAPPING_SUFFIX = ".mapping.yaml"
MAPPING, SOURCE = "mapping", "source"
_HAS_MAPPING = re.compile(b"^mapping:", re.MULTILINE)


def mapping_beside(path: Path) -> Path:
    """Where the mapping of a workbook, or of an instance.yaml, lies."""
    return path.with_name(plain_name(path).stem + MAPPING_SUFFIX)


def refuse_mapped(path: Path) -> None:
    """Refuse to write an instance where a mapping would then be applied to it, or be lost."""
    own = path.suffix.lower() in (".yaml", ".yml") and path.is_file()
    if mapping_beside(path).is_file() or (own and _HAS_MAPPING.search(read_bytes(path))):
        raise bad_input("it is read through a mapping", "Give the output another name.")


def named_problem(written: Any) -> Problem:
    if isinstance(written, Mapping) and "problem" in written:
        written = {"problem": spelt_as(written["problem"], problem_names())}
    return problem_of(written)


@dataclass
class Index:
    """What is known before the tables are read. Each file that is added overrides the earlier."""

    document: SheetDocument = field(default_factory=SheetDocument)
    settings: Settings = field(default_factory=Settings)
    mapping: InstanceMapping = field(default_factory=InstanceMapping)

    def add(self, path: Path) -> None:
        with located(path):
            written = parse_document(decode(read_unpacked(path)), "yaml")
            inherited = "problem" in self.document and isinstance(written, Mapping)
            problem = named_problem({**self.document, **written} if inherited else written)
            self._add_settings(written, problem)
            if MAPPING in written:
                schemas = {name: own for name, (own, _) in sheet_names(problem.tables).items()}
                self.mapping = InstanceMapping.parse(written[MAPPING], schemas)
        document = self.document
        document.file = str(path)
        known = (*HEADER, *Settings.model_fields, *(schema.name for schema in problem.tables))
        for key in (key for key in written if key not in (MAPPING, SOURCE)):
            with gathering(document.faults), located(path):
                if key not in known:
                    raise unknown("key", key, (*known, MAPPING), line_of(written, key).strip(" ()"))
                earlier, value = document.get(key), written[key]
                both = isinstance(earlier, Mapping) and isinstance(value, Mapping | None)
                document[key] = {**earlier, **(value or {})} if earlier and both else value
        document["problem"] = problem.name

    def _add_settings(self, written: dict[str, Any], problem: Problem) -> None:
        own: dict[str, Any] = {}
        for holder in (written.get("parameters"), written):  # A config has them as parameters.
            if isinstance(holder, dict):
                own |= {key: holder.pop(key) for key in Settings.model_fields if key in holder}
        self.settings = Settings.parse(own).over(self.settings)
        tables = [schema.name for schema in problem.tables]
        for key, by_table in self.settings:
            for name in by_table if isinstance(by_table, dict) else ():
                if name not in map(fold, tables):
                    raise unknown("table", name, tables, key)

    def read_tables(self, catalogue: Catalogue, given: Settings, warn: Warn) -> SheetDocument:
        """Read the tables into the document. The settings that are `given` override its own."""
        document, problem = self.document, problem_of(self.document)
        reading = Reading(catalogue, given.over(self.settings), warn, problem)
        reader = TableReader(problem.tables, self.mapping, reading, dict(document))
        for name, draft in reader.read().items():
            with gathering(document.faults), located(document.file):
                if name in document:
                    problem_text = f"table {name} is both here and in a {catalogue.kind}"
                    raise bad_input(problem_text, "Remove one of them.")
            document[name] = draft
        document.faults += reader.faults
        for name, sources in self.mapping.tables.items():
            if len(whole := {source.whole_demand for source in sources}) > 1:
                fix = "Give it to all of the table's sources, or to none."
                raise bad_input(f"only some of {show(name)} has `whole_demand`", fix, MAPPING)
            document.whole_demand += [sheet_names(problem.tables)[name][0].name] * (True in whole)
        return document
