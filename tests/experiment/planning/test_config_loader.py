"""Any config gives a plan or a clear error, at once; and the schema agrees with the loader."""

import copy
import json
from contextlib import suppress
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from jsonschema import Draft202012Validator

from helpers.location import line
from helpers.plugins import EAST
from helpers.running import scnd, write
from scnd_cli.api.session import Request, open_session
from scnd_cli.core.bundled import bundled
from scnd_cli.core.errors import InputError, ignore
from scnd_cli.experiment.planning.config_file import ConfigFile
from scnd_cli.experiment.planning.json_schema import config_schema
from scnd_cli.formats.documents import read_document

SOUND = {
    "name": "n",
    "plugins": [{"file": "mine.py", "depends": "line.json"}],
    "instances": [
        {"files": ["line.json"], "parameters": {}, "sweep": {"open_sites": [1, 2]}},
        {"generator": "pallet-levels", "options": {"customers": 3, "sites": 2}, "time_limit": 1},
    ],
    "methods": [
        "east",
        {"name": "milp", "warm_start": "east", "sweep": [{"name": "a", "stop_gap": 0.1}]},
        {
            "name": "own",
            "command": ["{python}", "{instance}", "{solution}", "{x}"],
            "options": {"x": 1},
            "problem": "facility-location",
        },
    ],
    "seeds": "1..1",
    "tables": [{"name": "t", "rows": "instance", "values": ["gap"], "where": {"seed": 1}}],
    "profiles": {"quick": {"methods.0.time_limit": 1}, "empty": None},
}
WORDS = st.sampled_from(
    ["", "*", "milp", "name", "seed", "x", "a.0", "${", "~x", "\0", "\ud800", "{x}", "_x", "json"]
)
VALUES = st.recursive(
    st.sampled_from([None, True, -1, 0, 2, 0.5, 1e308, 10**30]) | WORDS,
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(WORDS, inner, max_size=2),
    max_leaves=3,
)


def plan(content, name="grid.yaml", overrides=None):
    write("line.json", line())
    write("mine.py", EAST)
    with open_session(
        Request(config=write(name, content), overrides=overrides or {}, dry_run=True), ignore
    ) as session:
        return session.campaign.jobs


def places(holder):
    for key in holder if isinstance(holder, dict) else range(len(holder)):
        yield holder, key
        if isinstance(holder[key], dict | list):
            yield from places(holder[key])


@cache
def validator():
    Draft202012Validator.check_schema(schema := config_schema())
    return Draft202012Validator(schema)


@settings(max_examples=250)
@given(st.data())
def test_any_value_anywhere(data):
    document = copy.deepcopy(SOUND)
    spots = list(places(document))
    holder, key = spots[data.draw(st.integers(0, len(spots) - 1))]
    if isinstance(holder, dict) and data.draw(st.booleans()):
        key = data.draw(WORDS)
    holder[key] = data.draw(VALUES)
    with suppress(InputError):
        assert plan(document, "grid.json")


def test_half_a_character_in_a_commands_option_is_refused():
    document = copy.deepcopy(SOUND)
    document["methods"][2]["options"]["x"] = {"\ud800": None}
    with pytest.raises(InputError, match="is not valid text"):
        plan(document, "grid.json")


@settings(max_examples=100)
@given(st.integers(0, 400), st.integers(0, 5), st.text("[]{}:,-&*!|>'\"#\n\t \\%?0e.", max_size=4))
def test_any_damage_to_the_text(at, cut, text):
    sound = json.dumps(SOUND)
    with suppress(InputError):
        assert plan(sound[:at] + text + sound[at + cut :])


KEYS = st.sampled_from(
    [*SOUND, "0", "1", "-1", "options", "sweep", "warm_start", "quick", "scale", "cluster"]
)


@settings(max_examples=250)
@given(st.lists(KEYS | WORDS, min_size=1, max_size=5), VALUES)
def test_any_key_can_be_set(path, value):
    with suppress(InputError):
        assert plan(SOUND, "grid.json", {".".join(path): value})


@pytest.mark.parametrize("key", ["a." * 5000 + "a", "." * 5000], ids=["words", "dots"])
def test_a_key_with_thousands_of_dots(key):
    for document, overrides in ((SOUND, {key: 1}), (SOUND | {"profiles": {"p": {key: 1}}}, {})):
        with pytest.raises(InputError, match=r"^.{,200}5,001 levels.*SCND_MAX_CONFIG_LEVELS"):
            plan(document, "grid.json", overrides)


@pytest.mark.parametrize(
    ("content", "name", "words"),
    [
        ("#" * 2**20 + "\n{}", "grid.yaml", "2 MB, and the limit is 1.*SCND_MAX_CONFIG_MB"),
        ("a: " + "[" * 40 + "]" * 40, "grid.yaml", "SCND_MAX_CONFIG_LEVELS"),
        ('{"a": ' + "[" * 40 + "]" * 40 + "}", "grid.json", "41 levels.*SCND_MAX_CONFIG_LEVELS"),
        (
            {
                "instances": [{"generator": "amiri", "sweep": {"seed": [*range(1000)]}}] * 2,
                "seeds": [*range(501)],
            },
            "grid.yaml",
            "1,002,000 runs.*SCND_MAX_RUNS",
        ),
    ],
    ids=["size", "depth", "depth in JSON", "runs"],
)
def test_a_limit_says_how_to_raise_it(content, name, words):
    with pytest.raises(InputError, match=words):
        plan(content, name)


def test_a_raised_limit_lets_it_through(monkeypatch):
    monkeypatch.setenv("SCND_MAX_CONFIG_MB", "3")
    assert ConfigFile(write("grid.yaml", "#" * 2**21 + "\n" + json.dumps(SOUND))).config.name == "n"


def test_the_schema_takes_every_shipped_config_and_the_short_forms():
    assert len(plan(SOUND)) == 9
    for document in (SOUND, *map(read_document, bundled("configs").rglob("*.yaml"))):
        validator().validate(document)


@pytest.mark.parametrize(
    "slip", [{"time_limt": 1}, {"seeds": "a"}, {"methods": [{"lable": 1}]}, {"instances": []}]
)
def test_the_schema_finds_slips(slip):
    assert not validator().is_valid(SOUND | slip)


def test_the_commands_for_editors_and_shells():
    schema = scnd("schema", "--plugin", write("mine.py", EAST)).stdout
    assert "east" in json.loads(schema)["$defs"]["MethodEntry"]["anyOf"][0]["examples"]
    asking = {"_SCND_COMPLETE": "complete_bash", "COMP_WORDS": "scnd run --sh", "COMP_CWORD": "2"}
    assert scnd(env=asking).stdout.split() == ["--shard"]
