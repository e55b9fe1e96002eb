"""`scnd import`: from untidy files to a mapping that reads them."""

import shutil
from pathlib import Path

import pytest

from helpers.running import scnd, write
from helpers.sheets import folder, optimum, rows, screened, workbook
from scnd_cli.core.bundled import bundled
from scnd_cli.core.errors import InputError, ignore
from scnd_cli.experiment.planning.sources import FileSource
from scnd_cli.formats.importing.drafting import draft_mapping

STORES = "Store,x,y,Qty\na,1,0,10\nb,9,0,20\nc,8,0,5\n"
BARE = "Store,x,y\na,1,0\nb,9,0\nc,8,0\n"
DEPOTS = "Depot,x,y,Rent\nW,0,0,100\nE,10,0,120\n"
OPTIMUM = 120 + 90 + 20 + 10  # With the eastern depot alone.


def drafted(path, out=None, problem=None):
    def load(file, warn):
        return FileSource(file, None, {}).load(warn)

    return draft_mapping(Path(path), out, problem, load, ignore)


def data(**files):
    for name, text in files.items():
        write(f"data/{name}.csv", text)
    return Path("data")


@pytest.mark.parametrize(
    ("files", "problem"),
    [
        ({"stores": STORES, "depots": DEPOTS}, "facility-location"),
        ({"table1": STORES, "table2": DEPOTS.replace("Rent", "Cost")}, "facility-location"),
        (
            {
                "nodes": "Name;Type;x;y;Demand;Fixed cost\nW;DC;0;0;;100\nE;DC;10;0;;120\n"
                "a;Store;1;0;10;\nb;Store;9;0;20;\nc;Store;8;0;5;\n"
            },
            "facility-location",
        ),
        (
            {
                "stores": BARE,
                "depots": DEPOTS,
                "sales": "Store,SKU,Qty\na,p,4\na,p,6\nb,q,20\nc,p,5\n",
            },
            "facility-location",
        ),
        (
            {"stores": BARE, "depots": DEPOTS, "demand": "Store,Red,Blue\na,4,6\nb,20,\nc,0,5\n"},
            "network-design",
        ),
        (
            {
                "demand": "Store,Demand\na,10\nb,20\nc,5\n",
                "depots": "Depot\nW\nE\n",
                "fixed_costs": ",2027\nW,100\nE,120\n",
                "km": "1,9,8\n9,1,2\n",
            },
            "facility-location",
        ),
        (
            {
                "stores": STORES,
                "depots": DEPOTS,
                "rates": "To,From,EUR\na,W,1\nb,W,9\nc,W,8\na,E,9\nb,E,1\nc,E,2\n",
            },
            "facility-location",
        ),
        (
            {"plan": ",a,b,c,Fixed cost\nW,1,9,8,100\nE,9,1,2,120\nDemand,10,20,5,\n"},
            "facility-location",
        ),
        (
            {
                "demand": "10\n20\n5\n",
                "fixed_cost": "100\n120\n",
                "capacity": "50\n50\n",
                "cost": "1,9\n9,1\n8,2\n",
            },
            "facility-location",
        ),
    ],
)
def test_one_network_in_many_forms(files, problem):
    result = drafted(data(**files))
    assert (result.proposal.problem.name, result.needs, result.proposal.unused) == (problem, [], [])
    assert optimum(screened("data"))[0] == OPTIMUM


@pytest.mark.parametrize(
    ("plants", "problem"),
    [("Plant,x,y\nP,10,0\n", "two-stage"), ("Plant,x,y,Unit cost\nP,10,0,0\n", "network-design")],
)
def test_the_problem_is_the_plainest_that_uses_every_figure(plants, problem):
    drafted(data(stores=STORES, depots=DEPOTS, plants=plants))
    instance = screened("data")
    assert instance.problem.name == problem
    assert optimum(instance, "milp" if problem == "network-design" else "m41")[0] == OPTIMUM


def test_products_that_the_demand_does_not_name_do_not_multiply_it():
    plants = "Plant,x,y,handling_egp_per_carton\nP,10,0,2\n"
    result = drafted(data(stores=STORES, depots=DEPOTS, plants=plants, products="SKU\np\nq\n"))
    assert [sheet.title for sheet in result.proposal.unused] == ["products"]
    assert optimum(screened("data"))[0] == OPTIMUM + 2 * 35


def test_a_workbook_is_left_as_it_is_and_its_text_stays_text():
    sheets = {
        "Read me": [["Ask before sharing"]],
        "Shops #1": [["Volumes"], [], ["Shop\nname: x", "x", "y", "Demand (000s)"], ["a", 1, 0, 2]],
    }
    book = workbook(parameters=None, customers=None, **sheets)
    before = book.read_bytes()
    shown = scnd("import", book).stdout
    assert "Wrote net.mapping.yaml" in shown
    assert book.read_bytes() == before
    assert rows(screened(book), "customers", "id", "demand") == [("a", 2000)]
    with pytest.raises(InputError, match="exists already"):
        drafted(book)
    assert screened(drafted(book, Path("own/other.yaml")).instance).hash == screened(book).hash


def test_what_is_lacking_is_said_in_the_mapping():
    result = drafted(data(stores=BARE, depots=DEPOTS))
    assert "# Still needed: the column of 'stores.csv' that is demand" in result.file.read_text()


def test_an_index_of_the_users_is_kept():
    path = folder("parameters: {outbound_rate: 2}", customers=None, sites=DEPOTS, data=STORES)
    index = (path / "instance.yaml").read_text()
    assert drafted(path).file == path / "instance.mapping.yaml"
    assert (path / "instance.yaml").read_text() == index
    assert screened(path).parameters.outbound_rate == 2


def test_the_tutorials_workbook_keeps_its_names_and_sites_in_use_and_has_one_period():
    book = shutil.copy(bundled("instances") / "company" / "company.xlsx", "company.xlsx")
    drafted(book)
    found, ours = screened(Path(book)), screened(bundled("instances") / "company" / "company.xlsx")
    for table, column in (("customers", "name"), ("sites", "existing")):
        assert sorted(rows(found, table, "id", column)) == sorted(rows(ours, table, "id", column))
    assert found.tables["demand"].rows() == ours.tables["demand"].rows()


@pytest.mark.parametrize(
    ("rent", "quarters", "periods"),
    [("Rent per year", 4, 0), ("Rent per quarter", 4, 4), ("Rent per year", 3, 3), ("Rent", 4, 4)],
)
def test_quarters_are_added_up_only_to_a_year_that_the_sites_count_by(rent, quarters, periods):
    sales = "".join(f"Q{n},{store},5\n" for n in range(1, quarters + 1) for store in "abc")
    path = data(
        stores=BARE, depots=DEPOTS.replace("Rent", rent), sales=f"Quarter,Store,Qty\n{sales}"
    )
    drafted(path, problem="network-design")
    demand = screened(path).tables["demand"]
    assert len(demand.text("period").labels) == periods
    assert demand.numbers("demand").sum() == 15 * quarters


def test_a_mapping_on_another_drive_names_its_data_in_full(monkeypatch):
    def across_drives(*_):
        raise ValueError("path is on mount 'C:', start on mount 'D:'")

    source = Path(data(stores=STORES, depots=DEPOTS))
    with monkeypatch.context() as patch:
        patch.setattr("os.path.relpath", across_drives)
        result = drafted(source, Path("own/other.yaml"))
    assert source.absolute().as_posix() in result.file.read_text()
    assert optimum(screened(result.instance))[0] == OPTIMUM


def test_a_sheet_that_is_read_twice_is_reported_once():
    book = shutil.copy(bundled("instances") / "company" / "company.xlsx", "company.xlsx")
    shown = scnd("import", book).stdout
    assert "Facilities and Facilities" not in shown
    assert shown.count("its rows have this type") == 1
