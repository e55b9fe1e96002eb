"""The usual words for headings, sheets and files."""

import pytest

from helpers.sheets import FILES, SHEETS, errors, folder, load, rows, screened, workbook
from scnd_cli.core.errors import InputError, Note

SITES = "id,x,y,{}\nW,0,0,7,8\nE,10,0,7,8\n"


@pytest.mark.parametrize(
    ("heading", "column"),
    [
        ("Fixed cost ($/yr)", "fixed_cost"),
        ("annual_fixed_cost_usd", "fixed_cost"),
        ("FixedCosts", "fixed_cost"),
        ("Opening cost", "fixed_cost"),
        ("Capacity [pallets]", "capacity"),
        ("Warehouse capacity per year", "capacity"),
        ("Handling cost", "unit_cost"),
        ("Cost (€/pallet)", "unit_cost"),
        ("Fixed cost per m2", None),
        ("Capacity (%)", None),
    ],
)
def test_a_heading_of_sites(heading, column):
    instance, [message] = load(folder(sites=SITES.format(f"{heading},name")))
    assert instance.tables["sites"].columns.keys() - {"id", "x", "y", "name"} == {column} - {None}
    assert isinstance(message, Note) == bool(column)


@pytest.mark.parametrize("lon", ["Longitude", "long", "LNG", "Store longitude (deg)"])
def test_their_words_throughout_give_our_instance(lon):
    ours = {
        "customers": "id,name,lat,lon,demand\na,Aa,50,8,3\n",
        "sites": "id,lat,lon\nW,51,9\n",
        "outbound": "site,customer,cost\nW,a,2\n",
        "distances": "from,to,distance\nW,a,5\n",
    }
    theirs = {
        "Stores": f"Our stores\nStore No.;Store;Latitude;{lon};Qty\na;Aa;50;8;3\n",
        "2 Warehouses": "DC,Latitude,Longitude\nW,51,9\n",
        "Transport costs": "Store,Origin,Cost per unit\na,W,2\n",
        "distance_matrix": "Origin,Destination,km\nW,a,5\n",
    }
    expected = load(folder(**ours))[0].hash
    instance, notes = load(folder(customers=None, sites=None, **theirs))
    assert instance.hash == expected
    assert all(isinstance(note, Note) for note in notes)
    assert "reading the file 'Stores.csv' as customers" in notes


def test_our_own_names_win():
    sites = "id,x,y,DC,Latitude,Longitude,capacity,Cap\nW,0,0,other,50,8,5000,1\n"
    instance, _ = load(folder(sites=sites, depots="id\nD"))
    assert instance.tables["sites"].rows() == [{"id": "W", "x": 0, "y": 0, "capacity": 5000}]


def test_an_opening_cost_stays_one_where_the_problem_has_it():
    files = {"sites": SITES.format("Setup cost,Rent"), "demand": "Store,Qty\na,1\n"}
    instance, _ = load(folder(problem="network-design", **files))
    assert rows(instance, "sites", "opening_cost", "fixed_cost") == [(7, 8)] * 2


@pytest.mark.parametrize(
    ("files", "words"),
    [
        (
            {"sites": SITES.format("Rent,Opening cost")},
            "'Rent' and 'Opening cost' may each be fixed_cost",
        ),
        ({"sites": "Warehouse,DC,x,y\nW,V,0,0"}, "'Warehouse' and 'DC' may each be id"),
        ({"sites": None, "dcs": FILES["sites"], "depots": FILES["sites"]}, "may each be sites"),
    ],
)
def test_two_words_that_fit_are_a_question(files, words):
    [error] = errors(folder(**files))
    assert words in error
    assert "Which is it?" in error


def test_sheets_by_their_words_and_a_sheet_that_only_sounds_like_a_table():
    path = workbook(sites=None, DCs=SHEETS["sites"], Lanes=[["Ask Pat about these"]])
    instance, messages = load(path)
    assert instance.hash == load(folder())[0].hash
    assert "the sheet 'Lanes' is ignored" in messages[-1]


@pytest.mark.parametrize(
    ("headings", "demand", "words"),
    [
        ("Fixed cost ($000),name", "demand", "count in 1,000s"),
        ("Rent per month,name", "Annual demand", "different periods"),
        ("Fixed cost,Capacity (pallets)", "Demand (kg)", "different units"),
        ("Fixed cost,Labour cost", "demand", "'Labour cost' is ignored"),
        ("Fixed cost,Opening cost", "demand", "'Opening cost' is ignored"),
    ],
)
def test_a_heading_that_changes_the_cost_is_a_data_warning(headings, demand, words):
    customers = FILES["customers"].replace("demand", demand)
    [warning] = screened(folder(sites=SITES.format(headings), customers=customers)).warnings
    assert words in warning


@pytest.mark.parametrize(("row", "advised"), [(",km,km,t", True), ("z,1,0,t", False)])
def test_a_row_of_units_under_the_headings_is_named(row, advised):
    with pytest.raises(InputError, match="row 2, column demand") as refusal:
        screened(folder(customers=f"id,x,y,demand\n{row}\na,1,0,10\nb,4,0,20\n"))
    assert ("If this row holds units" in str(refusal.value)) == advised
