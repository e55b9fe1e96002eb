"""The readers of location-routing files, on small files with the published quirks."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from helpers.running import write
from scnd_cli.core.errors import InputError
from scnd_cli.formats.instances import read_instance

CUSTOMERS = "  1   3   4  2.5\r\n  2  -1   1    6\r\n  3   0   7    1"
DEPOTS = "  1  0  0  10.0  100.0  0.74\r\n  2  5  5  20.0  50.0  0.74\r\n\r\n"
PRODHON = (
    "3\n2\n\n0\t0\n5\t5\n\n3\t4\n-1\t1\n0\t7\n\n8\n\n10\n20\n\n2.5\n6\n1\n\n100\n50\n\n0\n\n1\n"
)
WHOLE = PRODHON.removesuffix("0\n\n1\n") + "1000\n\n0\n"
SCHNEIDER = {
    "customers": [
        {"index": i, "x": x, "y": y, "demand": demand}
        for i, (x, y, demand) in enumerate([(3, 4, 2.5), (-1, 1, 6), (0, 7, 1)], start=2)
    ],
    "depots": [
        {"index": 0, "x": 0, "y": 0, "capacity": 10, "costs": 100},
        {"index": 1, "x": 5, "y": 5, "capacity": 20, "costs": 50},
    ],
    "name": "toy",
    "vehicle_capacity": 8,
    "vehicle_costs": 1000,
}


def barreto(name="ToyCli3x2", depots=DEPOTS):
    if depots:
        write(name.replace("Cli", "Dep"), depots)
    return write(name, CUSTOMERS)


def test_the_formats_agree_and_the_cost_per_unit_is_left_out():
    instance = read_instance(barreto(), None, {"vehicle_capacity": 8})
    assert instance.network().demand.tolist() == [2.5, 6, 1]
    assert instance.network().fixed_cost.tolist() == [100, 50]
    assert read_instance(write("a.dat", PRODHON)).hash == instance.hash
    padded = PRODHON.replace("0\t0\n5\t5", "0 0 0 0.000\n5 5 .0 0.000")
    assert read_instance(write("b.dat", padded)).hash == instance.hash


def test_whole_distances_are_rounded_up():
    instance = read_instance(write("a.dat", WHOLE))
    assert instance.network().distance[3, :2].tolist() == [500, 142]
    assert instance.network().vehicle_cost.tolist() == [1000]
    for named in (None, "schneider"):
        assert read_instance(write("a.json", SCHNEIDER), named).hash == instance.hash


def test_a_published_file_has_its_vehicle_and_names_a_second_one():
    warnings = []
    instance = read_instance(barreto("Gaskell67Cli32x5"), warn=warnings.append)
    assert instance.network().vehicle_capacity.tolist() == [8000]
    assert "its name says 32x5 customers and depots, but there are 3x2" in warnings[0]
    assert "vehicle_capacity=11000" in warnings[1]


@pytest.mark.parametrize(
    ("make", "file_format", "words"),
    [
        (barreto, None, "none is known for this file.*vehicle_capacity=120"),
        (lambda: barreto(depots=None), None, "depot file 'ToyDep3x2' is missing"),
        (lambda: barreto(depots="1 0 0 5 5\n"), None, "ToyDep3x2: line 1: it holds 5 numbers"),
        (lambda: write("ToyDep3x2", DEPOTS), None, "this is a file of depots"),
        (lambda: write("toy", CUSTOMERS), "barreto", "no 'Cli' in its name"),
        (lambda: write("toy", CUSTOMERS + " 9"), "barreto", "line 3: it holds 5 numbers"),
        (lambda: write("toy", PRODHON[:-2] + "2"), None, "2 is not valid here"),
        (lambda: write("toy", PRODHON[:-2]), "prodhon", "announces 22 numbers"),
        (lambda: write("toy", {"depots": []}), None, "lacks a key"),
        (lambda: write("toy", SCHNEIDER | {"depots": [{}]}), None, "depots, row 1, column x"),
    ],
)
def test_a_bad_file(make, file_format, words):
    with pytest.raises(InputError, match=words):
        read_instance(make(), file_format)


@settings(max_examples=100)
@given(st.integers(0, 70), st.text("0123 .-e\n\0x", max_size=4), st.booleans())
def test_a_garbled_file_gives_an_instance_or_a_clear_error(position, junk, prodhon):
    text, faults = PRODHON if prodhon else CUSTOMERS, ()
    path = write(barreto("Perl83Cli12x2"), text[:position] + junk + text[position + 1 :])
    try:
        read_instance(path, "prodhon" if prodhon else "barreto").network()
    except InputError as error:
        faults = error.faults
    assert all(fault.file and fault.fix for fault in faults)
