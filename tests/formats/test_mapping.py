"""Mappings: the user's files stay as they are, and give the instance that tidy files would."""

from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from helpers.running import write
from helpers.sheets import SHEETS, errors, folder, load, rows, screened, workbook
from scnd_cli.core.errors import InputError
from scnd_cli.experiment.planning.sources import find_files
from scnd_cli.formats.instances import write_instance

PLACES = "Kind,Code,East,North,Amount\nDC,W,0,0,5\nShop,a,1,0,7\nshop,b,2,0,9\nOffice,o,3,3,\n"
ORDERS = "Day,Shop,SKU,Qty\n1,a,p,0.1\n1,b,q,4\n2,a,q,3\n3,a,p,0.2\n"
BARE = "id,x,y\na,1,0\nb,2,0\nc,3,0\n"


def mapped(mapping, problem="facility-location", **files):
    return folder(f"mapping:\n  {mapping}", problem, **files)


def test_one_table_holds_sites_and_customers():
    mapping = """sites:
    file: places.csv
    where: {Kind: DC}
    columns:
      id: Code
      x: East
      y: North
      fixed_cost: {column: Amount, factor: 12}
      capacity: {constant: 100}
      force: {column: Kind, values: {DC: open}}
  customers:
    file: places.csv
    unless: {Kind: [DC, Office]}
    columns: {id: {column: Code, prefix: S-}, x: East, y: North, demand: Amount}"""
    instance, messages = load(mapped(mapping, customers=None, sites=None, places=PLACES))
    assert rows(instance, "sites", "id", "fixed_cost", "capacity", "force") == [
        ("W", 60, 100, "open")
    ]
    assert rows(instance, "customers", "id", "demand") == [("S-a", 7), ("S-b", 9)]
    assert messages == []


def test_order_lines_are_summed_for_the_customers_or_as_a_table():
    source = "{file: orders.csv, column: Qty, by: Shop, sum: true}"
    path = mapped(f"customers: {{columns: {{demand: {source}}}}}", customers=BARE, orders=ORDERS)
    assert rows(load(path)[0], "customers", "id", "demand") == [("a", 3.3), ("b", 4), ("c", 0)]
    path = mapped("demand: {sum: demand}", "network-design", customers=BARE, orders=ORDERS)
    instance, _ = load(path)
    expected = [("a", "p", 0.3), ("b", "q", 4), ("a", "q", 3)]
    assert rows(instance, "demand", "customer", "product", "demand") == expected
    assert rows(instance, "products", "id") == [("p",), ("q",)]


def test_a_total_of_order_lines_is_not_every_customers_demand():
    files = {"customers": BARE, "orders": ORDERS + "Total,,,7.3\n"}
    instance, messages = load(mapped("demand: {sum: demand}", "network-design", **files))
    assert instance.network().demand.sum() == pytest.approx(7.3)
    assert any("row 6 is left out" in message for message in messages)


def test_a_row_that_narrowly_misses_the_filter():
    sites = "id,x,y,fixed_cost,Kind\nW,0,0,1,DC\nE,1,1,1,DC.\nO,2,2,1,Office\n"
    [warning] = screened(mapped("sites: {where: {Kind: DC}}", sites=sites)).warnings
    assert warning == "sites.csv: row 3 is left out, as 'DC.' is not quite what `where` says"


@settings(max_examples=15)
@given(st.lists(st.tuples(st.sampled_from("abc"), st.integers(0, 9999)), min_size=1, max_size=30))
def test_summed_lines_are_their_totals_in_any_order(lines):
    def hash_of(pairs, mapping):
        text = "id,x,y,demand\n" + "".join(f"{key},0,0,{cents / 100}\n" for key, cents in pairs)
        return load(mapped(mapping, customers=text))[0].hash

    totals = {key: sum(cents for own, cents in lines if own == key) for key, _ in lines}
    assert hash_of(lines, "customers: {sum: demand}") == hash_of(totals.items(), "")


@pytest.mark.parametrize(
    ("problem", "across", "expected"),
    [
        (
            "network-design",
            "product: [Jan, Feb]",
            [("a", "Jan", 1), ("a", "Feb", 2), ("b", "Feb", 4)],
        ),
        ("network-design", "period: {Q2: Feb}", [("a", "Q2", 2), ("b", "Q2", 4)]),
        ("quantity-discount", "period: [Jan, Feb]", [("a", 1, 1), ("a", 2, 2), ("b", 2, 4)]),
    ],
)
def test_demand_with_a_column_for_each_member(problem, across, expected):
    files = {"customers": "id,x,y,Jan,Feb\na,1,0,1,2\nb,2,0,,4\n"}
    if problem == "quantity-discount":
        files |= {
            "suppliers": "id,x,y\nS,0,0",
            "prices": "supplier,from_quantity,unit_price\nS,0,1",
        }
    mapping = f"demand: {{file: customers.csv, across: {{{across}}}}}"
    instance, _ = load(mapped(mapping, problem, **files))
    assert rows(instance, "demand", "customer", across.partition(":")[0], "demand") == expected
    write("net/customers.csv", files["customers"].replace(",4", ",-4"))
    assert "customers.csv: row 3, column 'Feb': -4 is negative" in errors(Path("net"))[0]


def test_columns_are_added_split_counted_and_looked_up():
    mapping = """customers:
    headings: false
    delimiter: space
    range: "2:"
    columns: {id: {count_from: 1}, demand: {add: [column A, column B]}, x: column C, y: column D}
  sites:
    columns:
      x: {file: towns.csv, column: Point, part: 1, by: Town, match: City}
      y: {file: towns.csv, column: Point, part: 2, by: Town, match: City}"""
    files = {"customers": "2 rows\n1  2 5 6\n3\t4 7 8\n", "sites": "id,City\nW,Ulm\n"}
    instance, _ = load(mapped(mapping, towns='Town,Point\nHof,"0,0"\nUlm,"(1.5, 2.5)"', **files))
    assert rows(instance, "customers", "id", "demand", "y") == [("1", 3, 6), ("2", 7, 8)]
    assert rows(instance, "sites", "x", "y") == [(1.5, 2.5)]


@pytest.mark.parametrize(
    ("axes", "text"),
    [
        ("rows: sites, columns: customers", "1,2,3\n4,5,null"),
        ("rows: customers, columns: sites", "1,0;4,0\n2;5\n3;NA"),
    ],
)
@pytest.mark.parametrize("table", ["distances", "outbound"])
def test_a_matrix_without_headings(table, axes, text):
    files = {"sites": "id\n1\n2", "customers": "id,demand\n1,1\n2,1\n3,1", "m": text}
    mapping = f"{table}: {{file: m.csv, headings: false, matrix: {{{axes}}}}}"
    cost = load(mapped(mapping, **files))[0].network().outbound.cost
    assert cost.tolist() == [[1, 2, 3], [4, 5, float("inf")]]
    [error] = errors(mapped(mapping, **files | {"m": "1,2\n3,4"}))
    assert "m.csv: it has 2 rows of 2 cells, but the mapping's `matrix` names" in error


def test_several_sources_make_one_table_and_keep_their_rows():
    mapping = """sites:
    - {file: plants.csv, columns: {group: {constant: plant}}}
    - {file: sites.csv, columns: {group: {constant: dc}}}
  demand: {file: customers.csv}"""
    instance, _ = load(mapped(mapping, "network-design", plants="Plant,x,y\nP,0,0"))
    assert rows(instance, "sites", "id", "group") == [("P", "plant"), ("W", "dc"), ("E", "dc")]
    [error] = errors(mapped(mapping, "network-design", plants="Plant,x,y\nE,0,0"))
    assert error.startswith("net/plants.csv: row 2, and net/sites.csv row 3: id 'E' is repeated")


def test_costs_for_the_whole_demand_of_a_product():
    files = {
        "demand": "customer,product,demand\na,p,4\na,q,6\n",
        "products": "id\np\nq",
        "outbound": "site,customer,product,cost\nW,a,,50\nE,a,p,8\n",
    }
    instance, _ = load(mapped("outbound: {whole_demand: true}", "network-design", **files))
    assert rows(instance, "outbound", "cost") == [(5,), (2,)]


def test_a_mapping_beside_a_workbook_or_elsewhere():
    expected = load(folder())[0].hash
    turned = [["Title"], *map(list, zip(*SHEETS["customers"], strict=True)), ["Notes", "none"]]
    book = workbook(parameters=[["Our", "own"]], customers=None, Data=turned)
    text = "problem: facility-location\nmapping:\n"
    text += "  customers: {sheet: data, range: A2:D6, transposed: true}\n"
    beside = write("net.mapping.yaml", text)
    elsewhere = write("own/study.yaml", text + "source: ../net.xlsx")
    assert {screened(path).hash for path in (book, beside, elsewhere)} == {expected}
    assert screened(beside).name == "net"
    assert find_files("net.*", Path()) == [book]
    with pytest.raises(InputError, match="read through a mapping"):
        write_instance(screened(book), book)


@pytest.mark.parametrize(
    ("mapping", "words"),
    [
        ("site: {}", "instance.yaml: mapping.site (line 3): unknown table 'site'. Did you mean"),
        ("sites: {colums: {}}", "unknown key 'colums'. Did you mean 'columns'"),
        ("sites: {columns: {capcity: x}}", "unknown column 'capcity'. Did you mean 'capacity'"),
        (
            "sites: {columns: {capacity: Kap}}",
            "sites.csv: row 1: the mapping names the column 'Kap'",
        ),
        ("sites: {columns: {id: {factor: 2}}}", "id holds text, so factor does not apply"),
        ("sites: {columns: {capacity: {constant: lots}}}", "'lots', which is not a number"),
        (
            "sites: {file: site.csv}",
            "mapping.sites: unknown file 'site.csv'. Did you mean 'sites.csv'",
        ),
        ("sites: {where: {id: Z}}", "no row meets"),
        ("levels: {columns: {level: L}}", "mapping.levels: no file has its name"),
        (
            "customers: {file: orders.csv, sum: demand, columns: {x: Day, y: Day}}",
            "orders.csv: rows 2 and 4, column Day: these rows are merged, but say 1 and 2",
        ),
        (
            "sites: {columns: {capacity: {file: orders.csv, column: Qty, by: Shop, sum: true}}}",
            "orders.csv: row 2, column Shop: 'a' is not in table sites, so its capacity",
        ),
        (
            "sites: {columns: {capacity: {file: customers.csv, column: demand, by: id}}}",
            "sites.csv: row 2: 'W' is not under 'id' in 'customers.csv'",
        ),
    ],
)
def test_a_bad_mapping(mapping, words):
    assert words in errors(mapped(mapping, orders=ORDERS))[0]
