"""Tables of pairs, with IDs along both edges."""

import pytest

from helpers.sheets import errors, folder, load, workbook

LIST = "site,customer,cost\nW,a,1.5\nW,b,2\nW,c,3\nE,a,4\nE,c,6\n"
NUMBERED = {"customers": "id,demand\n1,5\n2,5\n", "sites": "id\n1\n2\n"}


@pytest.mark.parametrize(
    "text",
    [
        ",a,b,c\nW,1.5,2,3\nE,4,,6\n",
        "site,c,b,a\nE,6,,4\nW,3,2,1.5\n",
        "EUR/t;W;E\na;1,5;4\nb;2\nc;3;6\n",
        "Costs\n\n,,To\n,,a,b,c\n,W,1.5,2,3\n\n,E,4,,6\n",
        "name,id,a,b,c\nWest,W,1.5,2,3\nEast,E,4,,6\n",
        "id,name,a,b,c,Total\n,,Köln,Ulm,Hof\nW,West,1.5,2,3,6.5\nE,East,4,,6,10\nSum,,5.5,2,9,\n",
    ],
)
def test_a_matrix_is_its_list(text):
    expected = load(folder(outbound=LIST))[0].hash
    assert load(folder(outbound=text))[0].hash == expected


def test_a_workbooks_ids_may_be_numbers():
    tables = {"customers": [["id", "demand"], *([n, 1] for n in (1, 2, 3))], "sites": [["id"], [1]]}
    instance, _ = load(workbook(outbound=[[None, 1, 2, 3], [1, 3, 1, 2]], **tables))
    assert instance.network().outbound.cost.tolist() == [[3, 1, 2]]


@pytest.mark.parametrize(
    ("table", "corner", "expected"),
    [
        ("outbound", "Site", [[5, 6], [7, 8]]),
        ("outbound", "Customers / Sites", [[5, 7], [6, 8]]),
        ("distances", "", [[5, 6], [7, 8]]),
        ("distances", "to \\ from", [[5, 7], [6, 8]]),
        ("distances", "customer \\ site", [[5, 7], [6, 8]]),
    ],
)
def test_the_corner_tells_what_the_ids_cannot(table, corner, expected):
    instance, _ = load(folder(**NUMBERED, **{table: f"{corner},1,2\n1,5,6\n2,7,8\n"}))
    assert instance.network().outbound.cost.tolist() == expected


def test_costs_that_fit_both_ways_are_ambiguous_unless_symmetric():
    [error] = errors(folder(**NUMBERED, outbound=",1,2\n1,5,6\n2,7,8\n"))
    assert "outbound.csv: row 1: the matrix is ambiguous" in error
    assert "top left corner" in error
    assert len(load(folder(**NUMBERED, outbound=",1,2\n1,5,6\n2,6,8\n"))[0].tables["outbound"]) == 4


def test_half_a_matrix_of_distances_holds_both_ways():
    text = ",W,E,a,b,c\nW,0\nE,9,0\na,1,4,0\nb,2,5,9,0\nc,3,6,9,9,0\n"
    network = load(folder(distances=text))[0].network()
    assert network.outbound.cost.tolist() == [[1, 2, 3], [4, 5, 6]]


def test_errors_name_the_cell_or_the_edge():
    found = errors(folder(outbound="Costs\n,a,B,c,c\nW,x,2,3\nN,4,5,-6\n"))
    expected = [
        "row 2: the columns D and E are both 'c'",
        "row 3, column 'a': 'x' is not a finite number",
        "row 4, column 'c': -6 is negative",
        "row 4: 'N' is not an id in table sites",
        "column 'B': 'B' is not an id in table customers. Add it there, or correct it. Did you",
    ]
    for line, start in zip(found, expected, strict=True):
        assert line.startswith(f"net/outbound.csv: {start}")


def test_a_list_with_other_headings_is_not_taken_for_a_matrix():
    [error] = errors(folder(distances="here,there,far\nW,a,1\nE,b,2\n"))
    assert "no header, here ('here', 'there', 'far')" in error


def delays(**files):
    tables = {
        "customers": "id,demand,due\na,1,1\nb,1,1\n",
        "sites": "id\nW\n",
        "suppliers": "id\nS",
    }
    return folder(problem="delivery-delay", inbound=",W\nS,2\n", **tables, **files)


def test_a_table_of_two_values_takes_a_matrix_for_each():
    listed = load(delays(outbound="site,customer,cost,time\nW,a,1,3\nW,b,2,4\n"))[0]
    assert listed.tables["inbound"].numbers("from_quantity").tolist() == [0]
    costs = ",a,b\nW,1,2\n"
    assert load(delays(outbound=costs, outbound_time=",W\nb,4\na,3\n"))[0].hash == listed.hash
    assert "Add one named outbound_time" in errors(delays(outbound=costs))[0]
    [lacking, negative] = errors(delays(outbound_cost=costs, outbound_time=",W\n\nb,-4\n"))
    assert "outbound_cost.csv: row 2, column 'a': outbound_time has no time" in lacking
    assert "outbound_time.csv: row 3, column 'W': -4 is negative" in negative
