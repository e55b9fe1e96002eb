"""What calamine does not report of a workbook, read from the workbook's XML.

calamine gives a blank for an error such as #N/A and for a formula without a saved value, and a
blank capacity means unlimited. It also drops the zeros of an ID such as 01067.
"""

import posixpath
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

from scnd_cli.core.errors import show
from scnd_cli.core.tables import SpeltNumber
from scnd_cli.formats.sheets.cells import Cell, InvalidCell

RECALCULATE = "Open the workbook in a spreadsheet program and save it, or type the value."
_LEADING_ZEROS = re.compile(r"00+")
_WHOLE_NUMBER = re.compile(r"-?[0-9]{1,299}")
_FLOAT_DIGITS = 15  # A longer whole number may lose digits as a float.


@dataclass
class SheetDetails:
    """A sheet's extent, and the cells to put in place of calamine's, by row and column from 1."""

    height: int = 0
    width: int = 0
    cells: dict[tuple[int, int], Cell] = field(default_factory=dict)
    formula_results: set[str | None] = field(default_factory=set)  # The first two that differ.


class WorkbookXml:
    """The XML parts of a workbook, in the usual namespaces or the strict ones."""

    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        book = self._related("")["officeDocument"]
        parts = self._related(book)
        self._sheets = {
            sheet.get("name"): parts.get(value, "")
            for sheet in self._root(book).iterfind("{*}sheets/{*}sheet")
            for key, value in sheet.items()
            if key.endswith("}id")
        }
        has_styles = parts.get("styles") in archive.namelist()
        self._digits = _padded_digits(self._root(parts["styles"])) if has_styles else {}

    def _root(self, part: str) -> Element:
        return fromstring(self._archive.read(part))

    def _related(self, part: str) -> dict[str, str]:
        """The parts that one refers to, each by its ID and by its type."""
        folder, name = posixpath.split(part)
        return {
            key: posixpath.normpath(posixpath.join("/", folder, link.attrib["Target"])).lstrip("/")
            for link in self._root(posixpath.join(folder, "_rels", f"{name}.rels"))
            for key in (link.attrib["Id"], posixpath.basename(link.attrib["Type"]))
        }

    def details(self, title: str) -> SheetDetails:
        details = SheetDetails()
        for row, column, cell in self._filled_cells(self._sheets[title]):
            details.height, details.width = max(details.height, row), max(details.width, column)
            namespace = cell.tag.removesuffix("c")
            value, formula = cell.findtext(namespace + "v"), cell.findtext(namespace + "f")
            if formula is not None and len(details.formula_results) < 2:
                details.formula_results.add("0" if value in ("0.0", "-0") else value)
            if (correction := self._correction(cell, value, formula)) is not None:
                details.cells[row, column] = correction
        return details

    def _filled_cells(self, part: str) -> Iterator[tuple[int, int, Element]]:
        """Each filled cell with its row and column. One without an address follows the last."""
        from openpyxl.utils.cell import coordinate_to_tuple  # openpyxl is slow to import.

        row = 0
        with self._archive.open(part) as source:
            for _, element in iterparse(source):
                if element.tag.endswith("}row"):
                    row, column = int(element.get("r", row + 1)), 0
                    for cell in element:
                        address = cell.get("r")
                        row, column = coordinate_to_tuple(address) if address else (row, column + 1)
                        if len(cell):
                            yield row, column, cell
                    element.clear()

    def _correction(self, cell: Element, value: str | None, formula: str | None) -> Cell | None:
        kind = cell.get("t", "n")
        if not value and formula is not None and kind not in ("str", "inlineStr"):
            problem = f"the formula {show('=' + (formula or '...'))} has no saved value"
            return InvalidCell(problem, RECALCULATE)
        if value and kind == "e":
            fix = "Mend its formula, or type the value."
            return InvalidCell(f"{show(value)} is a spreadsheet error", fix)
        digits = self._digits.get(cell.get("s", "0"), 0)
        if value and kind == "n" and (digits or len(value) > _FLOAT_DIGITS):
            return SpeltNumber(value.zfill(digits)) if _WHOLE_NUMBER.fullmatch(value) else None
        return None


def _padded_digits(styles: Element) -> dict[str, int]:
    """The cell styles that show leading zeros, as for a postal code, and to how many digits."""
    digits = {
        number_format.get("numFmtId"): len(code)
        for number_format in styles.iterfind("{*}numFmts/{*}numFmt")
        if _LEADING_ZEROS.fullmatch(code := number_format.get("formatCode", ""))
    }
    formats = (style.get("numFmtId") for style in styles.iterfind("{*}cellXfs/{*}xf"))
    return {str(style): digits[own] for style, own in enumerate(formats) if own in digits}
