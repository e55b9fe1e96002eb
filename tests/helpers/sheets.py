"""Small folders and workbooks, written as a user's program would and not by our own writers."""

import re
import shutil
import zipfile
from pathlib import Path

import pytest
from openpyxl import Workbook

from helpers.running import solve
from scnd_cli.core.errors import InputError
from scnd_cli.experiment.planning.sources import FileSource
from scnd_cli.formats.instances import read_instance
from scnd_cli.formats.sheets.xlsx_writing import OutputSheet, workbook_bytes

FILES = {
    "customers": "id,name,x,y,demand\na,Köln,1,0,1250.5\nb,München,4.25,0,20\nc,,9,-1,30\n",
    "sites": "id,x,y,capacity,force\nW,0,0,4000,open\nE,10,0,,\n",
}
SHEETS = {
    "parameters": [["problem", "facility-location"]],
    "customers": [
        ["id", "name", "x", "y", "demand"],
        ["a", "Köln", 1, 0, 1250.5],
        ["b", "München", 4.25, 0, 20],
        ["c", None, 9, -1, 30],
    ],
    "sites": [["id", "x", "y", "capacity", "force"], ["W", 0, 0, 4000, "open"], ["E", 10, 0]],
}


def folder(index="", problem="facility-location", **files):
    """FILES, with some replaced by text or bytes, or left out as None."""
    shutil.rmtree(path := Path("net"), ignore_errors=True)
    path.mkdir()
    (path / "instance.yaml").write_text(f"problem: {problem}\n{index}")
    for name, content in (FILES | files).items():
        if content is not None:
            data = content.encode() if isinstance(content, str) else content
            (path / (name if "." in name else f"{name}.csv")).write_bytes(data)
    return path


def workbook(finish=None, **sheets):
    """SHEETS, likewise. `finish` may change the book before it is saved."""
    book = Workbook()
    book.remove(book.active)
    for name, rows in (SHEETS | sheets).items():
        if rows is not None:
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
    if finish:
        finish(book)
    book.save(path := Path("net.xlsx"))
    return path


def members(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def write_archive(path, contents):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in contents.items():
            archive.writestr(name, content)
    return path


def edit_xml(path, pattern, replacement):
    return write_archive(
        path, {name: re.sub(pattern, replacement, xml) for name, xml in members(path).items()}
    )


def load(path, **settings):
    """The instance, and the warnings."""
    instance = read_instance(path, None, settings, (warnings := []).append)
    instance.network()
    return instance, warnings


def errors(path, **settings):
    with pytest.raises(InputError) as caught:
        load(path, **settings)
    return str(caught.value).split("\n")


def screened(path, **settings):
    """The instance as a command loads it, with its `warnings`."""
    return FileSource(Path(path), None, settings).load()


def optimum(instance, method="milp"):
    """The cost and the open sites."""
    context = solve({**instance.header(), **instance.tables}, method, gap_tolerance=0)
    return round(context.objective, 2), sorted(row["site"] for row in context.solution["sites"])


def rows(instance, table, *columns):
    return [tuple(row.get(name) for name in columns) for row in instance.tables[table].rows()]


def tables_workbook(tables):
    """The content of a workbook with a sheet for each list of rows, by our own writer."""
    sheets = []
    for name, rows in tables.items():
        keys = list(dict.fromkeys(key for row in rows for key in row))
        sheets.append(OutputSheet(name, [keys, *([row.get(key) for key in keys] for row in rows)]))
    return workbook_bytes(sheets)
