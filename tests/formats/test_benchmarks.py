"""The benchmark readers: on small files with the published quirks, and on the real ones."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from helpers.running import read_csv, solve, write
from scnd_cli.cli.arguments import assignments
from scnd_cli.core.bundled import bundled
from scnd_cli.core.errors import InputError
from scnd_cli.formats.instances import read_instance

# One instance of 3 sites and 5 customers, three ways.
ORLIB = (
    " 3 5 \n 50 7500. \n 60 .00000 \n 70 9 \n 1 \n 1 5 \n 9 \n 2 \n 4 12 20 \n"
    " 4 \n 12 28 44 \n 5 \n 20 40 60 \n 3 \n 0 3 6 \n"
)
HOLMBERG = (
    "3 5\r\n50 7500.\r\n60 0.\r\n70 9.\r\n1 2 4 5 3\r\n"
    "1 4 12\r\n20 0\r\n5 12 28 40 3\r\n9 20 44 60 6\r\n"
)
DIAZ = "5 3\n1 5 9\n4 12 20\n12 28 44\n20 40 60\n0 3 6\n1 2 4 5 3\n7500 0 9\n50 60 70\n"
PMED = " 4 4 2 \n 1 2 1 \n 2 3 0 \n 3 4 2 \n 2 1 5 \n"


def read(text, file_format=None, **settings):
    return read_instance(write("file", text), file_format, settings)


@pytest.mark.parametrize(
    ("text", "single_source"),
    [(ORLIB, False), (HOLMBERG, True), (HOLMBERG + "\0\0\0 17 4", True), (DIAZ + "\x1a\n", True)],
)
def test_the_format_is_detected_and_costs_become_unit_costs(text, single_source):
    network = read(text).network()
    assert network.single_source == single_source
    assert network.demand.tolist() == [1, 2, 4, 5, 3]
    assert network.levels.capacity.tolist() == [50, 60, 70]
    assert network.levels.fixed_cost.tolist() == [7500, 0, 9]
    assert network.outbound.cost.tolist() == [[1, 2, 3, 4, 0], [5, 6, 7, 8, 1], [9, 10, 11, 12, 2]]


def test_a_repeated_edge_takes_its_last_length_and_a_length_of_0_is_an_edge():
    network = read(PMED).network()
    assert network.open_sites == 2
    assert network.outbound.cost[0].tolist() == [0, 5, 5, 7]


def test_the_word_capacity_needs_a_setting():
    text = (
        ORLIB.replace("\n 50 ", "\n capacity ")
        .replace("\n 60 ", "\n capacity ")
        .replace("\n 70 ", "\n capacity ")
    )
    with pytest.raises(InputError, match=r"line 2: .*--set capacity=8000"):
        read(text)
    assert read(text, capacity=8).network().levels.capacity.tolist() == [8] * 3
    assert read(text, uncapacitated=True).hash == read(ORLIB, uncapacitated=True).hash


def test_the_layout_tells_formats_apart_when_rows_are_equally_long():
    assert not read("2 3\n9 1\n9 2\n1\n3 4\n2\n5 6\n3\n7 8\n").network().single_source
    with pytest.raises(InputError, match="ambiguous"):
        read("2 3\n9 1\n9 2\n1 3 4\n2 5 6\n3 7 8\n")


def test_an_ambiguous_file_is_never_guessed():
    text = " ".join(ORLIB.split())
    with pytest.raises(InputError, match=r"ambiguous: it could be orlib-cap or holmberg.*--format"):
        read(text.replace(" ", "\n"))
    with pytest.raises(InputError, match="ambiguous"):
        read(text)
    assert read(text, "orlib-cap").hash == read(ORLIB).hash


@pytest.mark.parametrize(
    ("text", "file_format", "words"),
    [
        (ORLIB[:-4], None, "fit the header of no known format"),
        (ORLIB[:-4], "orlib-cap", "announces 28 numbers, but the file holds 27"),
        (ORLIB.replace("28", "nan"), None, "line 11: 'nan' is not valid"),
        (ORLIB.replace("28", "-28"), None, "'-28' is not valid"),
        (HOLMBERG.replace("1 2 4 5", "1 0 4 5"), None, "customer 2: it has no demand"),
        (PMED.replace("3 4 2", "3 5 2"), None, "line 4: there is no node 5"),
        (PMED.replace("3 4 2", "3 1 2"), None, "do not connect"),
        ("99999999999 1 1\n1 2 3", None, "do not connect"),
        ("x y", "holmberg", "'x' is not a count"),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_a_bad_file(text, file_format, words):
    with pytest.raises(InputError, match=f"file: .*{words}"):
        read(text, file_format)


@settings(max_examples=200)
@given(
    st.sampled_from([ORLIB, HOLMBERG, DIAZ, PMED]),
    st.integers(0, 90),
    st.text("0123 .-e\n\0x", max_size=4),
)
def test_a_garbled_file_gives_an_instance_or_a_clear_error(text, position, junk):
    faults = ()
    try:
        read(text[:position] + junk + text[position + 1 :]).network()
    except InputError as error:
        faults = error.faults
    assert all(fault.file == "file" and fault.fix for fault in faults)


REFERENCE = [
    row for row in read_csv(bundled("instances") / "reference.csv") if row["instance_hash"]
]
SOLVED = {
    "orlib_cap": {"cap41.txt", "cap124.txt", "cap131.txt"},
    "orlib_pmed": {"pmed1.txt", "pmed2.txt"},
    "holmberg": {"p2", "p43", "p47"},
    "diaz_fernandez": {"p2", "p43"},
    "cpmp": {"cpmp02.txt", "SJC1.dat"},
    "tbed1": {"i300_6"},
    "tsplib": {"rl1304.tsp"},
}
QUICK = [
    row
    for row in REFERENCE
    if row["file"] in SOLVED.get(row["set"], ())
    and (row["set"] == "orlib_cap" or row["settings"] in ("", "open_sites=5"))
]


def published(data, row):
    path = data / row["set"] / row["file"]
    if not path.exists():
        pytest.skip(f"{row['set']}/{row['file']} is not in SCND_DATA")
    return read_instance(path, None, assignments(row["settings"].split(), "settings"))


@pytest.mark.parametrize("name", sorted({row["set"] for row in REFERENCE}))
def test_every_published_file_is_found_by_its_content(data, name, monkeypatch):
    monkeypatch.setenv("SCND_MAX_PAIRS", "200000000")  # For usa13509, which is only hashed.
    for row in REFERENCE:
        if row["set"] == name:
            assert published(data, row).hash == row["instance_hash"], row["file"]


@pytest.mark.parametrize("row", QUICK, ids=lambda row: row["file"])
def test_best_reaches_the_published_optimum(data, row):
    instance = published(data, row)
    context = solve(instance.header() | dict(instance.tables), "best", gap_tolerance=0)
    assert context.objective == pytest.approx(float(row["value"]), abs=0.01)
    assert context.bound == pytest.approx(context.objective)


@pytest.mark.filterwarnings("error")
def test_a_cost_per_unit_beyond_all_numbers_is_refused():
    with pytest.raises(InputError, match="too large"):
        read(DIAZ.replace("1 2 4 5 3", "1e-320 2 4 5 3"))
