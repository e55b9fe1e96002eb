"""Today's network as it is recorded: in quantities, with a column `open`, or by the customers."""

import json
from pathlib import Path

import pytest

import scnd_cli
from helpers.running import scnd, write
from helpers.sheets import folder, screened, workbook
from scnd_cli.core.errors import InputError, ignore
from scnd_cli.experiment.running.pricing import price
from scnd_cli.formats.sheets.recorded import from_instance

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

SITES = "id,name,x,y,fixed_cost\nW,West,0,0,100\nE,East,10,0,200\nN,North,5,9,400\n"
CUSTOMERS = "id,x,y,demand,Current DC\na,1,0,10,W\nb,4,0,20,East\n"
TODAY = 100 + 200 + 10 * 1 + 20 * 6
BOTH = [["site"], ["W"], ["E"]]
PRODUCTS = {"products": "id\np\nq", "demand": "customer,product,demand\na,p,4\na,q,6\nb,p,20\n"}


def network(problem="facility-location", **files):
    own = PRODUCTS if problem == "network-design" else {}
    return screened(
        folder(problem=problem, **{"sites": SITES, "customers": CUSTOMERS, **own, **files})
    )


def plan(**sheets):
    return workbook(**dict.fromkeys(["parameters", "customers", "sites"]) | sheets)


@pytest.mark.parametrize("problem", ["facility-location", "network-design"])
@pytest.mark.parametrize(
    "sheets",
    [
        {"sites": BOTH, "outbound": [["site", "customer"], ["W", "a"], ["E", "b"]]},
        {
            "sites": BOTH,
            "outbound": [
                ["site", "customer", "share", "quantity"],
                ["W", "a", 1, 3],
                ["E", "b", "100%"],
            ],
        },
        {
            "Warehouses": [["DC", "Open?"], ["W", "Yes"], ["E", True], ["N", "no"]],
            "Flows": [["Origin", "Store"], ["W", "a"], ["E", "b"]],
        },
        {
            "sites": [["id"], ["W"], ["E"], ["N"]],
            "Stores": [["Store", "Served by"], ["a", "W"], ["b", "E"]],
        },
    ],
)
def test_ways_to_record_one_network(problem, sheets):
    verdict = scnd_cli.verify(network(problem), plan(**sheets))
    assert (verdict.violations, verdict.objective) == ([], TODAY)


def test_shipments_add_up_in_any_container():
    flows = [("W", "a", 4), ("W", "a", 6), ("E", "b", 20), ("N", "b", 0)]
    sites = [{"site": label, "open": label != "N"} for label in "WEN"]
    lanes = [dict(zip(("site", "customer", "quantity"), row, strict=True)) for row in flows]
    write("plan/sites.csv", "site,open\nW,x\nE,x\nN,\n")
    write(
        "plan/outbound.csv", "site,customer,Qty\n" + "".join(f"{a},{b},{n}\n" for a, b, n in flows)
    )
    tables, instance = {"sites": sites, "outbound": lanes}, network()
    for solution in (tables, write("plan.json", tables), Path("plan")):
        verdict = scnd_cli.verify(instance, solution)
        assert (verdict.violations, verdict.objective) == ([], TODAY)


def test_flows_alone_under_any_name():
    lines = [["Warehouse", "Store", "Units"], ["W", "a", 10], ["E", "b", 15], ["E", "b", 5]]
    text = "".join(",".join(map(str, line)) + "\n" for line in lines)
    for path in (plan(Sheet1=lines), write("baseline.csv", text)):
        verdict = scnd_cli.verify(network(), path)
        assert (verdict.violations, verdict.objective) == ([], TODAY)
    assert not scnd_cli.verify(network(), plan(Sheet1=lines[:-1])).feasible
    assert scnd_cli.verify(network(), write("keep.csv", "Warehouse\nW\n")).objective == 190


def test_quantities_count_against_the_demand_of_their_period():
    files = {
        "suppliers": "id,x,y\nS,0,0",
        "prices": "supplier,from_quantity,unit_price\nS,0,0",
        "demand": "customer,period,demand\na,1,4\na,2,6\n",
    }
    flows = [["site", "customer", "period", "quantity"], ["W", "a", 1, 4], ["W", "a", 2, 3]]
    inbound = [["supplier", "site", "period", "quantity"], ["S", "W", 1, 4], ["S", "W", 2, 3]]
    book = plan(sites=BOTH[:2], outbound=flows, inbound=inbound)
    [violation] = scnd_cli.verify(network("quantity-discount", **files), book).violations
    assert "0.5" in violation


@pytest.mark.parametrize(
    ("cell", "words"), [("maybe", "'maybe' is neither yes nor no"), (None, "it is blank")]
)
def test_an_unclear_open(cell, words):
    with pytest.raises(InputError, match=f"sheet sites, row 3, column open: {words}"):
        scnd_cli.verify(network(), plan(sites=[["site", "open"], ["W", "yes"], ["E", cell]]))


def test_the_customers_column_is_todays_network_and_changes_no_hash():
    without = network(customers="id,x,y,demand\na,1,0,10\nb,4,0,20\n").hash
    assert "does not say which site serves" in scnd("verify", "net", code=2).stderr
    assert network().hash == without
    assert json.loads(scnd("verify", "net", "--json").stdout)["objective"] == TODAY
    assert scnd_cli.verify(network(), Path("net/customers.csv")).objective == TODAY
    with pytest.raises(InputError, match="row 2, column Current DC: 'V' is not a site"):
        from_instance(network(customers=CUSTOMERS.replace(",W", ",V")), ignore)


@pytest.mark.parametrize(
    ("problem", "files", "extra"),
    [
        (
            "facility-location",
            {"levels": "site,level,capacity,fixed_cost\nW,a,5,1\nW,b,10,100\nE,a,99,200"},
            0,
        ),
        ("network-design", {"production": "site\nN", "transfers": "from,cost\nN,2"}, 400 + 2 * 30),
    ],
)
def test_what_the_column_leaves_open_is_filled_in(problem, files, extra):
    instance = network(problem, **files)
    priced = price(instance, from_instance(instance, ignore), fill=True, time_limit=10)
    assert (priced.status, priced.verdict.objective) == ("feasible", pytest.approx(TODAY + extra))


def test_a_site_marked_no_is_not_part_of_todays_network():
    sites = "id,x,y,fixed_cost,existing\nW,0,0,100,Yes\nE,10,0,200,no\nN,5,9,400,\nS,1,1,,big\n"
    levels = "site,level,fixed_cost\nS,small,1\nS,big,2\n"
    customers = "id,x,y\na,1,0\nb,4,0"
    instance = network("network-design", sites=sites, levels=levels, customers=customers)
    assert from_instance(instance, ignore) == {
        "sites": [{"site": "W"}, {"site": "S", "level": "big"}]
    }
