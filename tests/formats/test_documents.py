"""JSON and YAML, in and out."""

from pathlib import Path

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from helpers.location import line
from helpers.running import CASE, write
from scnd_cli.core.errors import InputError
from scnd_cli.core.parsing import parse_instance
from scnd_cli.formats.instances import read_instance, write_instance
from scnd_cli.formats.strict_yaml import flow_yaml, parse_yaml


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *[("1e-4", 1e-4), ("1E3", 1000), ("-.5", -0.5), ("12", 12), ("true", True), ("~", None)],
        *[
            (word, word)
            for word in ("NO", "off", "010", "08", "1:30", "2026-13-45", "0x1F", ".nan")
        ],
        *[("'12'", "12"), ("!!str 12", "12")],
    ],
)
def test_plain_values(text, value):
    assert parse_yaml(f"key: {text}") == {"key": value}


def test_ids_keep_their_spelling():
    text = "problem: facility-location\ncustomers: [{id: a, demand: 010}]\nsites:\n"
    ids = ["NO", "010", "10", "1.10", "1.1", "1e3"]
    instance = read_instance(write("i.yaml", text + "".join(f"  - id: {one}\n" for one in ids)))
    assert instance.tables["sites"].text("id").tolist() == ids
    assert instance.tables["customers"].numbers("demand").tolist() == [10]


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("i.yaml", "a: 1\nb:\n  c: 1\n  c: 2", "line 4: duplicate key 'c', first on line 3"),
        ("i.yaml", "a: &x [1]\nb: *x", "alias"),
        ("i.yaml", "a: !!python/object:os.system x", "tag"),
        ("i.yaml", "a: " + "[" * 50 + "]" * 50, "nested"),
        ("i.yaml", "a:\n\t- b", "line 2, column 1"),
        ("i.yaml", "a: 1\n---\nb: 2", "2 YAML documents"),
        ("i.yaml", "a: \x00", "not valid YAML"),
        ("i.json", '{"a": 1, "a": 2}', "duplicate key 'a'"),
        ("i.json", '{"a": 1,\n}', "line"),
        ("i.json", "[" * 100_000, "nested"),
        ("i.json", " ", "empty"),
        ("i.npz", "junk", "damaged"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_file(name, content, words):
    with pytest.raises(InputError, match=f"{name}: .*{words}"):
        read_instance(write(name, content))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_saved_on_windows(encoding):
    Path("i.json").write_text(CASE.read_text(), encoding=encoding, newline="\r\n")
    assert read_instance(Path("i.json")).hash == read_instance(CASE).hash


_IDS = st.text(min_size=1) | st.sampled_from(
    ["NO", "1e3", "010", "null", "~", "True", "a: b", "😀"]
)


@given(
    st.lists(_IDS, min_size=1, unique=True),
    st.floats(0, 1e15),
    st.sampled_from(["json", "yaml", "npz"]),
)
def test_every_container_keeps_the_content(ids, number, suffix):
    instance = parse_instance(
        line(name=ids[0], sites=[{"id": one, "capacity": number} for one in ids])
    )
    write_instance(instance, Path(f"i.{suffix}"))
    again = read_instance(Path(f"i.{suffix}"))
    assert (again.hash, again.name) == (instance.hash, ids[0])


@given(_IDS | st.floats(allow_nan=False, allow_infinity=False))
def test_other_programs_read_our_yaml_alike(value):
    assert yaml.safe_load(flow_yaml({"key": value})) == {"key": value}
