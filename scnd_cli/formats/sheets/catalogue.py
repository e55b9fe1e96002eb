"""The sheets of an instance: those of one workbook, or the CSV files and workbooks of a folder."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from scnd_cli.core.errors import Warn, bad_input, located, prefixed, show, show_some, unknown
from scnd_cli.formats.encodings import find_encoding
from scnd_cli.formats.files import accessing, check_not_empty
from scnd_cli.formats.sheets.cells import IsExpected, Sheet, spelt_as
from scnd_cli.formats.sheets.delimited import csv_sheet
from scnd_cli.formats.sheets.settings import Settings
from scnd_cli.formats.sheets.xlsx_reading import WorkbookReader
from scnd_cli.formats.unpacking import ZIP, check_size, plain_name, read_unpacked

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")  # Excel's "Unicode Text" ends in .txt.
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")  # The last three get an error.


class Source(NamedTuple):
    """A CSV file, or a workbook's sheet. Without a file, it is in the instance's workbook."""

    file: str = ""
    sheet: str = ""

    def __str__(self) -> str:
        return ", sheet ".join(filter(None, self))


def is_workbook(path: Path) -> bool:
    return plain_name(path).suffix.lower() in WORKBOOK_SUFFIXES


def files_in(folder: Path, suffixes: tuple[str, ...] = TEXT_SUFFIXES) -> dict[str, str]:
    """The files that may be tables, each with its name less the suffixes."""
    with accessing(folder, "read"):
        plain = {path.name: plain_name(path) for path in sorted(folder.iterdir())}
    return {name: path.stem for name, path in plain.items() if path.suffix.lower() in suffixes}


class Catalogue:
    """The sheets that can be opened. File names are relative to `folder`."""

    def __init__(self, folder: Path, warn: Warn, book: WorkbookReader | None = None) -> None:
        self.folder, self.book, self._warn = folder, book, warn
        self._contents: dict[str, bytes] = {}
        self._books: dict[str, WorkbookReader] = {"": book} if book else {}

    @property
    def kind(self) -> str:
        return "sheet" if self.book else "file"

    def titles(self) -> dict[Source, str]:
        """The sources that are found without a mapping, each with its bare name."""
        if self.book:
            return {Source(sheet=title): title for title in self.book.titles}
        return {Source(file): bare for file, bare in files_in(self.folder).items()}

    def load(self, files: Iterable[str]) -> None:
        """Read these files. The size limit is on all together, and is checked before parsing."""
        wanted = [file for file in dict.fromkeys(files) if file and file not in self._contents]
        sizes = [len(content) for content in self._contents.values()]
        for file in wanted:
            with accessing(self.folder / file, "read"):
                sizes.append((self.folder / file).stat().st_size)
        check_size(sum(sizes), "the instance has")
        for file in wanted:
            with located(self.folder / file):
                held = sum(map(len, self._contents.values()))
                self._contents[file] = read_unpacked(self.folder / file, held)

    def workbook(self, file: str) -> WorkbookReader:
        if file not in self._books:
            self.load([file])
            with located(path := self.folder / file):
                warn = prefixed(self._warn, file)
                self._books[file] = WorkbookReader(self._contents[file], warn, str(path))
        return self._books[file]

    def find(self, file: str, sheet: str) -> Source:
        """The source that a mapping names, as it is spelt."""
        if "\0" in file or (file and not (self.folder / file).is_file()):
            known = files_in(self.folder, TEXT_SUFFIXES + WORKBOOK_SUFFIXES)
            raise unknown("file", file, known)
        if not (is_workbook(Path(file)) if file else self.book):
            if sheet:
                fix = "Name a workbook under `file`, or remove `sheet`."
                raise bad_input(f"there is no workbook for the sheet {show(sheet)}", fix)
            return Source(file)
        titles = self.workbook(file).titles
        if not sheet and len(titles) != 1:
            raise bad_input(f"{show(file)} has the sheets {show_some(titles)}", "Add `sheet`.")
        title = sheet if sheet in titles else spelt_as(sheet, titles) or titles[0]
        if title not in titles:
            raise unknown("sheet", sheet, titles)
        return Source(file, title)

    def open(
        self,
        source: Source,
        table: str,
        is_expected: IsExpected,
        settings: Settings,
        delimiter: str = "",
    ) -> Sheet:
        if source.sheet:
            return self.workbook(source.file).sheet(source.sheet)
        self.load([source.file])
        content, path = self._contents[source.file], self.folder / source.file
        with located(path):
            check_not_empty(content)
            if content.startswith(ZIP):
                raise bad_input("it is a workbook, not text", "Save it as CSV.")
            warn = prefixed(self._warn, path.name)
            encoding = find_encoding(content, settings.encoding_of(table), warn)
        exact = settings.exact_text
        return csv_sheet(content, encoding, str(path), is_expected, delimiter, exact=exact)
