"""The readers tbed1, cpmp, tsplib and ufllib, on small files with the published quirks."""

import gzip
import shutil
from itertools import combinations
from pathlib import Path

import pytest

from helpers.running import solve, write
from scnd_cli.core.errors import InputError
from scnd_cli.formats.instances import read_instance, write_instance

TBED1 = "2\t3\n\n1\t2\n4\n\n50\t60\n\n75.5\t0\n\n1\t2\t3\t5\n6\t7.25\t\n"
HOLMBERG = "2 3\n50 75\n60 0\n1 2 4\n1 4 12\n5 12 28\n"
CPMP = " 4   2 \r\n 0 0 10 6 \r\n 1 1 10 6 \r\n 3 4 10 4 \r\n -3 0 10 2 \r\n\r\n"
TSPLIB = (
    "NAME : four\nCOMMENT : TYPE : 4 points\nTYPE : TSP\nDIMENSION: 4\nEDGE_WEIGHT_TYPE : EUC_2D\n"
    "NODE_COORD_SECTION\n1 0.1 0\n2 2.1e+00 2\n4 -2.9 0\n3 4.1 0\nEOF\n"
)
UFLLIB = "FILE: two sites.txt\n2 3 0 \n1 30 1 2 999 \n2 20 999 6 7 \n"
FILES = {"tbed1": TBED1, "cpmp": CPMP, "tsplib": TSPLIB, "ufllib": UFLLIB}


def read(text, file_format=None, name="file", warn=lambda _: None, **settings):
    needed = {"open_sites": 2} if file_format == "tsplib" or text.startswith("NAME") else {}
    return read_instance(write(name, text), file_format, needed | settings, warn)


def optimum(instance, method="best"):
    return solve(instance.header() | dict(instance.tables), method, gap_tolerance=0).objective


@pytest.mark.parametrize("name", FILES)
def test_the_format_is_detected_and_the_hash_outlasts_a_conversion(name):
    instance = read(FILES[name])
    assert instance.hash == read(FILES[name], name).hash
    for copy in map(Path, ("copy.json", "copy")):
        write_instance(instance, copy)
        assert read_instance(copy).hash == instance.hash


@pytest.mark.parametrize("text", [TBED1, "2 3\n1 2 4\n50 60\n75.5 0\n1 2 3\n5 6 7.25\n"])
def test_tbed1_has_costs_per_unit_and_split_demand(text):
    network = read(text).network()
    assert not network.single_source
    assert network.demand.tolist() == [1, 2, 4]
    assert network.levels.capacity.tolist() == [50, 60]
    assert network.levels.fixed_cost.tolist() == [75.5, 0]
    assert network.outbound.cost.tolist() == [[1, 2, 3], [5, 6, 7.25]]
    assert read(text, single_source=True).network().single_source


@pytest.mark.parametrize("separator", [" ", "\n"])
def test_tbed1_without_its_layout_is_read_only_by_name(separator):
    text = separator.join(TBED1.split())
    with pytest.raises(InputError, match="ambiguous"):
        read(text)
    assert read(text, "tbed1").hash == read(TBED1).hash


@pytest.mark.parametrize("method", ["best", "strong"])
def test_cpmp_charges_the_distance_whatever_the_demand(method):
    """The first two points are the closest, but too large to share a site."""
    assert optimum(read(CPMP), method) == pytest.approx(3 + 13**0.5)
    assert optimum(read(CPMP, name="cpmp07.txt"), method) == pytest.approx(3 + 3)


def test_only_the_first_twenty_cpmp_files_are_rounded_down():
    Path("cpmp20.txt.gz").write_bytes(gzip.compress(CPMP.encode()))
    rounded = read_instance(Path("cpmp20.txt.gz"))
    assert rounded.hash == read(CPMP, distance_rounding="down").hash
    real = read(CPMP, name="cpmp01.txt", distance_rounding="none")
    assert real.hash == read(CPMP, name="cpmp21.txt").hash != rounded.hash


def test_a_renamed_cpmp_file_is_known_by_its_checksum(data):
    if not (original := data / "cpmp/cpmp01.txt").exists():
        pytest.skip("cpmp is not in SCND_DATA")
    assert read_instance(Path(shutil.copy(original, "mine"))).hash == read_instance(original).hash


def test_tsplib_rounds_down_and_keeps_no_table_of_pairs():
    """In floating point, 4.1 - 0.1 is just below 4."""
    instance = read(TSPLIB)
    assert set(instance.tables) == {"customers", "sites"}
    cost = instance.network().outbound.cost
    assert cost.tolist() == [[0, 2, 4, 3], [2, 0, 2, 5], [4, 2, 0, 7], [3, 5, 7, 0]]
    least = min(cost[list(pair)].min(axis=0).sum() for pair in combinations(range(4), 2))
    assert optimum(instance) == least
    assert read(TSPLIB.removesuffix("EOF\n")).hash == instance.hash


def test_tsplib_needs_the_number_of_medians():
    with pytest.raises(InputError, match="--set open_sites=10"):
        read_instance(write("four.tsp", TSPLIB))


def test_ufllib_has_no_capacities():
    assert optimum(read(UFLLIB)) == 30 + 20 + 1 + 2 + 7
    assert read(UFLLIB.partition("\n")[2], "ufllib").hash == read(UFLLIB).hash


def test_yaml_that_begins_with_a_keyword_is_still_yaml():
    text = "FILE: mine\nproblem: facility-locatoin\n"
    with pytest.raises(InputError, match="Did you mean 'facility-location'"):
        read(text)


@pytest.mark.parametrize("name", FILES)
def test_no_cut_goes_unnoticed(name):
    """A cut within the last number cannot be told from a missing line break, so it is a warning."""
    text = FILES[name].removesuffix("EOF\n").rstrip()
    for size in range(len(text)):
        warnings = []
        try:
            read(text[:size], name, warn=warnings.append)
        except InputError:
            continue
        assert size > len(text) - len(text.split()[-1])
        assert "cut off" in warnings[0]


@pytest.mark.parametrize(
    ("name", "other"), [(name, other) for name in FILES for other in FILES if name != other]
)
def test_a_file_of_another_format_is_refused(name, other):
    with pytest.raises(InputError, match="file: "):
        read_instance(write("file", FILES[other]), name, {"open_sites": 2})


@pytest.mark.parametrize(
    ("text", "file_format", "words"),
    [
        (HOLMBERG, "tbed1", "those of the format .*holmberg, not tbed1"),
        (TBED1, "holmberg", "those of the format tbed1, not holmberg"),
        (TBED1, "orlib-cap", "those of the format tbed1, not orlib-cap"),
        (TBED1[:-7], "tbed1", "announces 15 numbers, but the file holds 14"),
        (CPMP.replace("3 4 10 4", "3 4 10"), "cpmp", "line 4: it holds 3 numbers, where a point"),
        (CPMP.replace("3 4 10 4", "3 4 10 0"), None, "line 4: the point has no demand"),
        (CPMP.replace("4   2", "4   5"), None, "5 medians among 4 points"),
        (TSPLIB.replace("EUC_2D", "GEO"), None, "line 5: its EDGE_WEIGHT_TYPE is 'GEO'"),
        (TSPLIB.replace(": TSP", ": CVRP"), None, "line 3: its TYPE is 'CVRP'"),
        (TSPLIB.replace("N: 4", "N: 5"), None, "announces 5 points, but the file holds 4"),
        (TSPLIB.replace("N: 4", "N: four"), None, "line 4: 'four' is not a count"),
        (TSPLIB.replace("DIMENSION: 4\n", ""), None, "the number of points is not given"),
        (TSPLIB.replace("\n3 4.1", "\n2 4.1"), None, "line 10: the number '2' is repeated"),
        (TSPLIB[:40], None, "it has no NODE_COORD_SECTION"),
        (UFLLIB.replace("3 0", "3 50"), None, "line 2: '50' stands where the header ends in 0"),
        (UFLLIB.replace("2 999 \n2 20", "2 \n2 20 1"), None, "'20' stands where site 2 should"),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_a_bad_file(text, file_format, words):
    with pytest.raises(InputError, match=f"file: .*{words}"):
        read(text, file_format)
