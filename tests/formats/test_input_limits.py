"""Too large an instance is refused before it is unpacked or built, with the way to allow it."""

import gzip
import struct
from pathlib import Path

import numpy as np
import pytest

import scnd_cli as api
from helpers.location import line
from helpers.running import CASE, case, write
from helpers.sheets import FILES, edit_xml, errors, folder, load, members, workbook, write_archive
from scnd_cli.core.errors import InputError
from scnd_cli.core.parsing import parse_instance
from scnd_cli.experiment.planning.sources import GeneratorSource
from scnd_cli.formats.instances import write_instance

SPACES = " " * 2**20


def padded(path):
    return write_archive(path, members(path) | {"padding.npy": SPACES})


def packed():
    write_instance(parse_instance(line()), Path("i.npz"))
    return Path("i.npz")


def gzipped():
    Path("i.json.gz").write_bytes(gzip.compress(CASE.read_bytes()) + gzip.compress(SPACES.encode()))
    return Path("i.json.gz")


def far_apart(book):
    for row in range(5, 15):
        book["sites"].cell(row, 3000, "note")


@pytest.mark.parametrize(
    "make",
    [
        lambda: write("i.json", CASE.read_text() + SPACES),
        gzipped,
        lambda: padded(packed()),
        lambda: padded(workbook()),
        lambda: workbook(far_apart),
        lambda: folder(**{name: text + "\n" * 2**19 for name, text in FILES.items()}),
        lambda: folder(sites=gzip.compress((FILES["sites"] + "\n" * 2**20).encode())),
    ],
)
def test_the_size_unpacked(make, monkeypatch):
    path = make()
    monkeypatch.setenv("SCND_MAX_INSTANCE_MB", "1")
    [error] = errors(path)
    assert "set the environment variable SCND_MAX_INSTANCE_MB to 2 or more" in error
    monkeypatch.setenv("SCND_MAX_INSTANCE_MB", "2")
    assert load(path)[0].problem.name == "facility-location"


def test_a_zip_file_that_understates_its_size_is_damaged():
    content = bytearray(padded(workbook()).read_bytes())
    struct.pack_into("<I", content, content.rindex(b"PK\x01\x02") + 24, 10)
    Path("net.xlsx").write_bytes(content)
    assert "it is damaged" in errors(Path("net.xlsx"))[0]


def test_a_cell_in_the_last_row_is_read_and_one_in_the_far_corner_is_named():
    path = edit_xml(workbook(), rb' r="([A-E]?)4"', rb' r="\g<1>1048576"')
    assert len(load(path)[0].tables["customers"]) == 3
    [error] = errors(edit_xml(path, b'r="E1048576"', b'r="XFD1048576"'))
    assert "sheet customers: with the blanks up to XFD1048576, the cells take" in error


@pytest.mark.parametrize(
    ("generator", "options"),
    [
        *[
            (name, {"customers": 10**6, "sites": 10**6})
            for name in ("pallet-levels", "pallet-concave", "amiri", "bass", "azad", "orman")
        ],
        ("amiri", {"customers": 1, "sites": 10**6, "suppliers": 10**6}),
        ("random-cities", {"cities": 10**6}),
    ],
)
def test_a_generator_is_refused_before_it_draws(generator, options):
    with pytest.raises(InputError, match=r"make \d,000,000,000,000 .* SCND_MAX_PAIRS"):
        GeneratorSource(generator, options).load()


def factors(count):
    return list(range(1, count + 1))


def levels(count):
    return {"level_capacities": factors(count), "level_costs": factors(count)}


@pytest.mark.parametrize(
    ("generator", "options", "words"),
    [
        (
            "bass",
            {"customers": 10**6, "sites": 1, "periods": 100},
            "100 periods make 100,000,000 rows",
        ),
        ("bass", {"customers": 20_000, "sites": 1000}, "8 periods make 160,000,000"),
        ("bass", {"suppliers": 10**5, "steps": 20}, "20 steps and 8 periods make 1,600,000,000"),
        ("bass", {"suppliers": 10**6, "sites": 1, "steps": 10}, "10 steps make 10,000,000 rows"),
        ("random-cities", {"cities": 5000, "items": 1000}, "1,000 items make 25,000,000,000"),
        ("amiri", {"customers": 10**6, "sites": 50}, "5 levels and 1,000,000 customers make"),
        ("amiri", {"sites": 3000, "suppliers": 3000}, "15,000 supplier_levels make 225,000,000"),
        ("amiri", {"sites": 1, "suppliers": 10**6, **levels(6)}, "6 levels make 6,000,000 rows"),
        ("pallet-levels", {"levels": factors(1000)}, "1,000 levels and 2,976 customers make"),
        ("pallet-concave", {"sites": 10**6}, "133 customers make 133,000,000"),
        ("azad", {"customers": 10**6}, "1,000,000 customers make 12,000,000 rows"),
        ("azad", {"suppliers": 10**6}, "4 steps make 48,000,000 rows"),
        ("azad", {"sites": 10**4, **levels(1000)}, "1,000 levels and 40 customers make"),
        ("yang", {"customers": 10**6}, "1,000,000 customers make 30,000,000 rows"),
        ("orman", {"customers": 10**6}, "the customers are 1,000,000 places"),
        ("schneider", {"sites": 10**6}, "the sites are 1,000,000 places"),
    ],
)
def test_a_generator_counts_all_its_dimensions(generator, options, words, monkeypatch):
    monkeypatch.setattr(np.random, "RandomState", lambda _: pytest.fail("it began to draw"))
    with pytest.raises(InputError, match=f"{words}.* SCND_MAX_"):
        GeneratorSource(generator, options).load()


@pytest.mark.parametrize(
    ("generator", "options", "words", "pairs"),
    [
        ("bass", {"customers": 9, "sites": 2, "suppliers": 2}, "9 customers and 8 periods", 144),
        ("bass", {"customers": 2, "sites": 2, "suppliers": 3}, "12 prices and 8 periods", 192),
        ("random-cities", {"cities": 3, "items": 5}, "3 sites, 3 customers and 5 items", 45),
        ("amiri", {"customers": 60, "sites": 2, "suppliers": 1}, "10 levels and 60 customers", 600),
        ("amiri", {"customers": 2, "sites": 2, "suppliers": 3}, "and 15 supplier_levels", 150),
        ("azad", {"customers": 2, "sites": 2, **levels(1)}, "2 sites and 4 steps", 40),
        ("orman", {"customers": 2, "sites": 7}, "the legs between 7 sites", 49),
    ],
)
def test_a_file_counts_all_its_dimensions(generator, options, words, pairs, monkeypatch):
    write_instance(GeneratorSource(generator, options).load(), path := Path("i.json"))
    monkeypatch.setenv("SCND_MAX_PAIRS", str(pairs))
    load(path)
    monkeypatch.setenv("SCND_MAX_PAIRS", str(pairs - 1))
    [error] = errors(path)
    assert words in error
    assert f"SCND_MAX_PAIRS to {pairs} or more" in error


def test_the_pairs_of_a_file(monkeypatch):
    monkeypatch.setenv("SCND_MAX_PAIRS", "5")
    listed = folder(outbound="site,customer,cost\nW,a,1\n")
    assert "2 sites and 3 customers make 6 site-customer pairs" in errors(listed)[0]
    assert "3 sites and 3 customers" in errors(write("pmed", "3 2 1\n1 2 1\n2 3 1\n"))[0]
    monkeypatch.setenv("SCND_MAX_PAIRS", "6")
    assert len(load(listed)[0].tables["sites"]) == 2
    monkeypatch.setenv("SCND_MAX_PAIRS", "100")
    assert "the legs between 12 customers" in errors(write("i.json", case("perl-12")))[0]


def test_a_method_that_needs_too_large_a_matrix_is_not_applicable(monkeypatch):
    monkeypatch.setenv("SCND_MAX_PAIRS", "5")
    run = api.solve(folder(), "milp")
    assert run.status == "not_applicable"
    assert "make 6 site-customer pairs" in run.message
    assert "SCND_MAX_PAIRS to 6 or more" in run.message
