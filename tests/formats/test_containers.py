"""Workbooks and folders hold the same content as JSON, whatever the IDs and numbers are."""

from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import load_workbook

from helpers.location import line
from helpers.running import CASE, OPTIMA, case, scnd, write
from helpers.sheets import tables_workbook
from scnd_cli.core.errors import InputError
from scnd_cli.core.parsing import parse_instance
from scnd_cli.core.schema import TableSchema, TextColumn
from scnd_cli.formats.instances import is_instance_folder, read_instance, write_instance
from scnd_cli.formats.sheets.solutions import read_tables

AWKWARD = [
    *("007", "7", "1.10", "1e3", "NA", "TRUE", "#N/A", "=1+1", "'=1", "-5", "@a", '="x"', "Total"),
    *(" a", "a ", " ", "a,b", "a;b", 'a"b', "a\nb", "a\r\nb", "\x00", "_x0041_", "id", "cost"),
    *("Köln", "Ko\u0308ln", "😀", "sep=;", "1,250", "value", "problem"),
]


@pytest.mark.parametrize("matrices", [False, True])
@pytest.mark.parametrize("target", ["net.xlsx", "net"])
@pytest.mark.parametrize("name", OPTIMA)
def test_every_problem_goes_there_and_back(name, target, matrices):
    instance = parse_instance(case(name))
    write_instance(instance, Path(target), matrices=matrices)
    again = read_instance(Path(target), warn=(warnings := []).append)
    assert (again.hash, again.name, warnings) == (instance.hash, instance.name, [])


@settings(max_examples=60)
@given(
    ids=st.lists(
        st.text(min_size=1) | st.sampled_from(AWKWARD), min_size=1, max_size=4, unique=True
    ),
    number=st.floats(0, 1e15) | st.sampled_from([1.125, 0.1 + 0.2]),
    target=st.sampled_from(["net.xlsx", "net"]),
    matrices=st.booleans(),
)
def test_any_id_and_number_is_kept(ids, number, target, matrices):
    instance = parse_instance(
        line(
            name=ids[-1],
            sites=[{"id": one, "name": ids[0], "capacity": number} for one in ids],
            customers=[{"id": one, "demand": number} for one in ids],
            outbound=[
                {"site": site, "customer": customer, "cost": number / (1 + at)}
                for at, site in enumerate(ids)
                for customer in ids
            ],
        )
    )
    write_instance(instance, Path(target), matrices=matrices)
    again = read_instance(Path(target))
    assert (again.hash, again.name) == (instance.hash, instance.name)


def test_text_stays_text():
    instance = parse_instance(line(sites=[{"id": one} for one in AWKWARD]))
    for target in map(Path, ("net.xlsx", "net")):
        write_instance(instance, target)
        assert read_instance(target).hash == instance.hash
    cells = [cell for [cell] in load_workbook("net.xlsx")["sites"]]
    assert {(cell.data_type, cell.number_format) for cell in cells} == {("s", "@")}
    assert "\n'=1+1\n" in Path("net/sites.csv").read_text(encoding="utf-8")


@pytest.mark.parametrize("target", ["net.xlsx", "net"])
def test_half_a_character_is_refused_as_no_sheet_can_keep_it(target):
    with pytest.raises(InputError, match="is not a character"):
        write_instance(parse_instance(line(sites=[{"id": "a\ud800"}])), Path(target))


def test_no_sheet_has_the_name_that_excel_reserves():
    Path("s.xlsx").write_bytes(tables_workbook({"History": [{"id": "a"}]}))
    assert load_workbook("s.xlsx").sheetnames == ["History_"]
    schema = TableSchema("history", (TextColumn("id"),))
    assert read_tables(Path("s.xlsx"), [schema])["history"].rows() == [{"id": "a"}]


def test_a_solution_goes_through_a_workbook():
    problem = parse_instance(case("perl-12")).problem
    routes = [["1", "02"], ["a,b", "c"], ["7"]]
    solution = {"routes": [{"site": "007", "customers": stops} for stops in routes]}
    Path("s.xlsx").write_bytes(
        tables_workbook({"summary": [{"cost": 1.5}], "sites": [], **solution})
    )
    tables = read_tables(Path("s.xlsx"), problem.solution_tables, (warnings := []).append)
    assert tables["routes"].lists("customers") == routes
    assert (tables["routes"].text("site").labels, list(tables), warnings) == (
        ("007",),
        ["routes"],
        [],
    )


@pytest.mark.parametrize(
    ("files", "words"),
    [
        (["instance.yaml", "Levels.csv"], "'Levels.csv', which would become part of the instance"),
        (["sites.csv"], "'sites.csv', which would be replaced"),
    ],
)
def test_writing_a_folder_loses_nothing(files, words):
    paths = [write(f"net/{file}", "mine") for file in files]
    with pytest.raises(InputError, match=words):
        write_instance(parse_instance(line()), Path("net"))
    assert {path: path.read_text() for path in Path("net").iterdir()} == dict.fromkeys(
        paths, "mine"
    )


def test_the_index_stands_for_its_folder_unless_it_is_whole():
    instance = parse_instance(line())
    write_instance(instance, Path("net"))
    assert [is_instance_folder(Path(path)) for path in ("net", ".", "no")] == [True, False, False]
    assert read_instance(Path("net/instance.yaml")).hash == instance.hash
    write("net/instance.yaml", case())
    assert read_instance(Path("net/instance.yaml")).hash == read_instance(CASE).hash


def test_convert_and_generate():
    scnd("generate", "azad", "customers=4", "sites=3", "--out", "a.xlsx", "--matrices")
    scnd("convert", "a.xlsx", "b")
    assert "outbound_time" in load_workbook("a.xlsx").sheetnames
    assert read_instance(Path("b")).hash == read_instance(Path("a.xlsx")).hash
    assert "it is the input" in scnd("convert", "b", "b", code=2).stderr
