"""CSV files and workbooks as people save them: the clean result, or an error that says why not."""

import datetime
import gzip
from pathlib import Path

import pytest

from helpers.running import scnd, write
from helpers.sheets import FILES, SHEETS, edit_xml, errors, folder, load, workbook

WORKBOOKS = Path(__file__).with_name("workbooks")
CUSTOMERS = FILES["customers"]
GERMAN = "id;name;x;y;demand\na;Köln;1;0;1.250,5\nb;München;4,25;0;20\nc;;9;-1;30\n"
SAVED = {
    "semicolons": CUSTOMERS.replace(",", ";"),
    "tabs": CUSTOMERS.replace(",", "\t"),
    "declared delimiter": "sep=:\n" + CUSTOMERS.replace(",", ":"),
    "decimal commas": GERMAN,
    "spaced thousands": GERMAN.replace("1.250", "1\u202f250"),
    "swiss thousands": CUSTOMERS.replace("1250", "1'250"),
    "quoted thousands": CUSTOMERS.replace("1250.5", '"$1,250.50"'),
    "other signs": CUSTOMERS.replace("-1", "\u22121").replace("20", "\uff12\uff10"),
    "percent": CUSTOMERS.replace("4.25", "425%"),
    "crlf": CUSTOMERS.replace("\n", "\r\n"),
    "cr": CUSTOMERS.replace("\n", "\r"),
    "bom": CUSTOMERS.encode("utf-8-sig"),
    "utf-16": CUSTOMERS.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CUSTOMERS.encode("utf-16-be"),
    "decomposed": CUSTOMERS.replace("ö", "o\u0308"),
    "title": "Customers, 2026\nID;4711\n\n" + GERMAN,
    "empty rows": CUSTOMERS.replace("\n", "\n,,,,\n  \n\n"),
    "padding": CUSTOMERS.replace(",", " , "),
    "headings": CUSTOMERS.replace("id,name,x,y,demand", "\u0130D,Name,X, Y,DE MAND"),
    "trailing delimiters": CUSTOMERS.replace("\n", ",\n").replace("demand,", "demand"),
    "kept as text": CUSTOMERS.replace("a,K", '="a",K'),
    "gzip": gzip.compress(CUSTOMERS.encode()),
}


@pytest.fixture
def clean():
    instance, _ = load(folder())
    assert instance.tables["customers"].rows()[0] == {
        "id": "a",
        "name": "Köln",
        "x": 1,
        "y": 0,
        "demand": 1250.5,
    }
    return instance.hash


@pytest.mark.parametrize("way", SAVED)
def test_a_csv_file_as_it_is_saved(way, clean):
    instance, warnings = load(folder(customers=SAVED[way]))
    assert (instance.hash, warnings) == (clean, [])


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"customers": GERMAN.encode("cp1252")}, "is read as cp1252, as in 'Köln'"),
        ({"customers": CUSTOMERS + "Total,,,,1300.5\n"}, "row 5 is left out"),
        ({"customers": CUSTOMERS.replace("\n", ",note\n")}, "ignoring the extra column 'note'"),
        ({"customers": "," + CUSTOMERS.replace("\n", "\n0,")}, "column A is ignored"),
        ({"customers": GERMAN.replace("\n", ";Weight (t, net)\n")}, "column 'Weight (t, net)'"),
        ({"notes": "a,b"}, "the file 'notes.csv' is ignored"),
        ({"levels": "site,level\n"}, "table levels has no rows"),
    ],
)
def test_what_is_assumed_or_left_out_is_said(files, words, clean):
    instance, [warning] = load(folder(**files))
    assert instance.hash == clean
    assert words in warning


def test_names_and_keywords_in_any_case(clean):
    files = {"sites": None, "Sites.TXT": FILES["sites"].replace("open", " OPEN"), "a.txt": "hello"}
    instance, warnings = load(folder(problem="Facility Location", **files))
    assert (instance.hash, warnings) == (clean, [])


@pytest.mark.parametrize("heading", ["capcity", "Capacity (%)", "spare capacity"])
def test_a_misspelt_optional_column(heading):
    _, [warning] = load(folder(sites=FILES["sites"].replace("capacity", heading)))
    assert warning == f"sites.csv: column {heading!r} is ignored. Did you mean 'capacity'?"


def test_a_warning_reaches_the_user_once():
    folder(sites=FILES["sites"].replace("capacity", "capcity"))
    config = {"name": "c", "instances": [{"files": "net"}], "methods": ["milp"]}
    assert scnd("run", write("c.yaml", config)).stderr.count("Did you mean 'capacity'") == 1


def demands(delimiter, *cells, x="1"):
    rows = [("id", "x", "y", "demand"), *((f"c{n}", x, "0", one) for n, one in enumerate(cells))]
    return "".join(delimiter.join(f'"{cell}"' for cell in row) + "\n" for row in rows)


@pytest.mark.parametrize(
    ("text", "index", "expected", "warned"),
    [
        (demands(",", "1.250"), "", 1.25, False),
        (demands(",", "1,250", "2.5"), "", 1250, False),
        (demands(",", "1,250", "2,000,000"), "", 1250, False),
        (demands(",", "12,50,000"), "", 1250000, False),
        (demands(";", "1,250", "0,125"), "", 1.25, False),
        (demands(";", "1.250", "2,5"), "", 1250, False),
        (demands(";", "1.250", x="2,5"), "", 1250, True),
        (demands(",", "1.250", x="2,5"), "", 1250, True),
        (demands(",", "1,250", x="2.5"), "", 1250, True),
        (demands(";", "1,250"), "decimal: point", 1250, False),
        (demands(";", "1,250"), "parameters: {decimal: ','}", 1.25, False),
        (demands(",", "1.250"), "decimal: {customers: comma}", 1250, False),
    ],
)
def test_what_settles_the_decimal_mark(text, index, expected, warned):
    instance, warnings = load(folder(index, customers=text))
    assert instance.tables["customers"].numbers("demand")[0] == expected
    assert bool(warnings) == warned


@pytest.mark.parametrize(("delimiter", "number"), [(",", "1,250"), (";", "1,250"), ("\t", "1.250")])
def test_an_ambiguous_number_names_its_setting(delimiter, number):
    path = folder(customers=demands(delimiter, "7", number))
    [error] = errors(path)
    assert f"row 3, column demand: '{number}' is ambiguous" in error
    assert "--set decimal=" in error
    found = {load(path, decimal=mark)[0].network().demand[1] for mark in ("point", "Comma")}
    assert found == {1.25, 1250}


def named_sites(names, page):
    return folder(sites="".join(["id,x,y\n", *(f"{name},0,0\n" for name in names)]).encode(page))


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp1252", "Zürich;São Paulo;Málaga;Logroño"),
        ("cp1250", "Łódź;Wrocław;Kraków"),
        ("cp1250", "Plzeň;Přerov"),
        ("cp1252", "Forlì;Cefalù"),
        ("cp1252", "Acme®;José m²"),
        ("cp1252", "Malmö;Västerås;Forlì"),
        ("cp1252", "España"),
        ("cp1252", "Köln;1\xa0250"),
        ("cp1252", "ä"),
        ("cp850", "Köln;München"),
        ("cp1254", "İstanbul;Şanlıurfa;Muğla"),  # noqa: RUF001
        ("cp1251", "Москва;Тверь"),
        ("cp932", "東京;大阪"),
        ("mac_roman", "Köln;Zürich"),
        ("cp1252", "Dock \N{EN DASH} North;5 €"),
    ],
)
def test_a_code_page_is_detected_file_by_file(page, names):
    instance, [warning] = load(named_sites(names.split(";"), page))
    assert instance.tables["sites"].text("id").tolist() == names.split(";")
    assert instance.tables["customers"].text("name").at(0) == "Köln"
    assert warning.startswith("sites.csv: it is not UTF-8, and is read as")


@pytest.mark.parametrize(("page", "name"), [("cp1252", "Liège"), ("cp1250", "Ličge")])
def test_a_doubtful_word_is_shown_and_the_setting_decides(page, name):
    path = named_sites(["Köln", name], page)
    instance, [warning] = load(path)
    assert f"as in {instance.tables['sites'].text('id').at(1)!r}. Else set `encoding`" in warning
    instance, warnings = load(path, encoding=page)
    assert (instance.tables["sites"].text("id").at(1), warnings) == (name, [])


def test_a_code_page_shows_far_down_a_file():
    names = [*(f"site number {n}" for n in range(12_000)), "München"]
    assert load(named_sites(names, "cp1252"))[0].tables["sites"].text("id").at(-1) == "München"


def test_a_byte_that_the_encoding_lacks_is_named():
    [error] = errors(folder(sites=b"\xef\xbb\xbfid,x,y\nK\xf6ln,0,0\n"))
    assert "sites.csv: line 2: the byte 0xF6 is not UTF-8" in error


def test_all_errors_come_at_once_with_the_users_rows():
    found = errors(
        folder(
            "parameters:\n  open_sites: many\nnmae: x",
            customers="Title\n\nID;X;Y;Demand\na;1;0;-5\n\nb;left;0;\na;1;0;2\n",
            sites="id,x,y,force\nW,0,0,opne\nE,0,1,250,\n",
            levels="site,levle\nN,1\n",
            outbond="",
        )
    )
    expected = [
        "net/instance.yaml: line 4: unknown key 'nmae'. Did you mean 'name'?",
        "net: the file 'outbond.csv' is not a table. Did you mean 'outbound'?",
        "net/instance.yaml: parameters.open_sites (line 3): 'many' is not valid.",
        "net/customers.csv: row 6, column X: 'left' is not a finite number. Give",
        "net/customers.csv: row 4, column Demand: -5 is negative. Give 0 or more.",
        "net/customers.csv: row 6, column Demand: it is blank. Give the demand.",
        "net/customers.csv: rows 4 and 7: id 'a' is repeated.",
        "net/sites.csv: row 3: 'E,0,1,250,' has 5 cells, and the header 4. Put quotes",
        "net/sites.csv: row 2, column force: 'opne' is not valid. Did you mean 'open'?",
        "net/sites.csv: row 3, column force: '250' is not valid.",
        "net/levels.csv: row 1: the column 'level' is not among 'site', 'levle'. Rename 'levle'",
        "net/levels.csv: row 2, column site: 'N' is not an id in table sites.",
    ]
    assert [line[: len(start)] for line, start in zip(found, expected, strict=True)] == expected


def test_faults_beyond_those_named_are_counted():
    lanes = "".join(f"{site},c{n},1\n" for site in ("w", "e") for n in range(150))
    found = errors(
        folder(customers=demands(",", *["x"] * 150), outbound="site,customer,cost\n" + lanes)
    )
    assert "column demand: 50 more rows have this fault" in found[100]
    assert "row 152, column site: 'e' is not an id in table sites, here and 149 more" in found[-1]


@pytest.mark.parametrize(
    ("files", "words"),
    [
        (
            {"customers": "\n\n" + CUSTOMERS.replace("9,-1", "9,")},
            "csv: row 6, column y: it is blank",
        ),
        ({"customers": CUSTOMERS.replace("b,", '"b,')}, "csv: row 3: a quoted cell does not end"),
        ({"customers": demands(";", "1,5", "2.5", "3,5")}, "row 3, .*'2.5' needs a decimal point"),
        ({"customers": demands(";", "1,25,0")}, "'1,25,0' is not a finite number"),
        ({"customers": demands(";", "1e999")}, "'1e999' is not a finite number"),
        ({"index": "decimal: comma", "customers": demands(",", "2.5")}, "setting `decimal`"),
        ({"index": "encoding: rot13"}, "instance.yaml: encoding: 'rot13' is not valid"),
        ({"index": "decimal: {site: comma}"}, "Did you mean 'sites'"),
        ({"index": "sites: [{id: W}]"}, "table sites is both here and in a file"),
        ({"sites": "id,x,y,ID\nW,0,0,E"}, "row 1: the columns A and D are both 'id'"),
        ({"sites": "W,0,0"}, "sites.csv: row 1: there is no header"),
        ({"sites": "W;0;0\nE;1;1"}, r"no header, here \('W', '0', '0'\)"),
        ({"sites": None}, "table sites: it is missing or empty. Put it in sites.csv"),
        ({"sites": ""}, "sites.csv: the file is empty"),
        ({"Sites.tsv": "id\nW"}, "'Sites.tsv' and 'sites.csv' are both sites"),
    ],
)
def test_a_bad_folder(files, words):
    with pytest.raises(ValueError, match=words) as caught:
        load(folder(**files))
    assert len(caught.value.faults) == 1


def test_what_is_no_instance_is_named():
    assert "a CSV file is one table" in errors(folder() / "sites.csv")[0]
    assert "not a folder with instance.yaml" in errors(Path())[0]
    Path("old.xls").write_bytes(b"\xd0\xcf\x11\xe0 and so on")
    assert "old .xls workbook" in errors(Path("old.xls"))[0]
    assert "no sheet `parameters`" in errors(workbook(parameters=None))[0]


def with_demand(value):
    head, first, *rest = SHEETS["customers"]
    return [head, [*first[:-1], value], *rest]


@pytest.mark.parametrize(
    "sheets",
    [
        {},
        {"customers": with_demand(" 1.250,5")},
        {"customers": [["Our customers"], [], *([None, *row] for row in SHEETS["customers"])]},
        {"sites": None, " SITES ": SHEETS["sites"], "_scratch": [["=1/0"]]},
        {"parameters": [["Made", "today"], ["Name", "Value"], ["PROBLEM", "Facility Location"]]},
        {"parameters": [["outbound rate", "Problem"], ["1,0", "facility_location"]]},
        {"parameters": [["problem", "which", "facility-location"], ["single_source", "", "No"]]},
    ],
)
def test_a_workbook_as_it_is_saved(sheets, clean):
    instance, warnings = load(workbook(**sheets))
    assert (instance.hash, warnings) == (clean, [])


def test_a_formula_counts_by_its_saved_value(clean):
    path = workbook(customers=with_demand("=1250+0.5"))
    [error] = errors(path)
    assert "sheet customers, row 2, column demand: the formula '=1250+0.5' has no saved" in error
    assert load(edit_xml(path, rb"</f><v ?(/>|></v>)", b"</f><v>1250.5</v>"))[0].hash == clean
    _, [warning] = load(edit_xml(path, rb"</f><v>1250.5", b"</f><v>0"))
    assert "every formula has the saved value 0" in warning


def test_a_formula_is_never_taken_for_a_blank_unless_it_gives_one():
    path = workbook(sites=[["id", "x", "y", "capacity"], ["W", 0, 0, '=""']])
    assert "has no saved value" in errors(path)[0]
    assert "capacity" not in load(edit_xml(path, rb'"><f>', b'" t="str"><f>'))[0].tables["sites"]


def test_all_errors_of_a_workbook_come_at_once():
    parameters = [["problem", "facility-location"], ["open_sites", 1.5], ["outbound_rate", "1,250"]]
    found = errors(
        workbook(
            lambda book: book["sites"].merge_cells("D2:D3"),
            parameters=[*parameters, ["single_sorce", True], ["Open Sites", 2]],
            customers=[["id", "demand"], [datetime.date(2026, 1, 2), "#N/A"], ["b", True]],
        )
    )
    expected = [
        "parameters, row 4: unknown parameter 'single_sorce'. Did you mean 'single_source'?",
        "parameters, row 5: 'open_sites' is repeated, first in row 2",
        "parameters, row 3, outbound_rate: '1,250' is ambiguous",
        "parameters, row 2, open_sites: 1.5 is not valid",
        "customers, row 2, column id: '2026-01-02' is a date",
        "customers, row 2, column demand: '#N/A' is a spreadsheet error",
        "customers, row 3, column demand: TRUE is not a number",
        "sites, row 3, column capacity: it is merged with D2",
    ]
    for line, start in zip(found, expected, strict=True):
        assert line.startswith(f"net.xlsx: sheet {start}")


def test_ids_are_what_the_sheet_shows():
    def finish(book):
        book["sites"]["A2"].number_format = "00000"
        book["levels"].merge_cells("A2:A3")

    sites = [["id", "x", "y"], [1067, 0, 0], [7.0, 1, 1]]
    levels = [["site", "level"], ["01067", 1], [None, 2], ["7", 1]]
    instance, _ = load(workbook(finish, sites=sites, levels=levels))
    assert instance.tables["levels"].text("site").tolist() == ["01067", "01067", "7"]


def test_a_false_size_of_a_sheet_cuts_nothing_off(clean):
    path = edit_xml(workbook(), rb'<dimension ref="[^"]*"', b'<dimension ref="A1:A1"')
    assert load(path)[0].hash == clean


@pytest.mark.parametrize("name", ["strict", "font-family", "empty-fill", "filter-nonblanks"])
def test_valid_workbooks_in_unusual_forms(name):
    instance, warnings = load(WORKBOOKS / f"{name}.xlsx")
    assert (instance.hash, warnings) == ("1d41243c4a9804f25bdb", [])


@pytest.mark.parametrize(
    ("pattern", "replacement"),
    [
        (rb"schemas.openxmlformats.org/spreadsheetml/2006", b"purl.oclc.org/ooxml/spreadsheetml"),
        (rb'(<row|<c) r="\w+"', rb"\1"),
    ],
    ids=["strict", "without addresses"],
)
def test_errors_and_leading_zeros_are_found_in_any_form(pattern, replacement):
    def finish(book):
        book["sites"]["A2"].number_format = "00000"

    sites = [["id", "x", "y", "capacity"], [1067, 0, 0, 9], [1067, 1, 1, "#N/A"], ["01067", 2, 2]]
    customers = SHEETS["customers"][:2]
    found = errors(
        edit_xml(workbook(finish, sites=sites, customers=customers), pattern, replacement)
    )
    assert "row 3, column capacity: '#N/A' is a spreadsheet error" in found[0]
    assert "rows 2 and 4: id '01067' is repeated" in found[1]


def test_a_long_number_as_an_id_keeps_its_digits():
    path = edit_xml(workbook(sites=[["id", "x", "y"], [77, 0, 0]]), b">77<", b">12345678901234567<")
    assert load(path)[0].tables["sites"].text("id").labels == ("12345678901234567",)
