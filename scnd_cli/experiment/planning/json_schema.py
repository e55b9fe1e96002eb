"""The JSON Schema of configs, from the same models that validate them."""

from typing import Any

from scnd_cli.core import registry
from scnd_cli.core.options import Options
from scnd_cli.experiment.planning.config import SEED_RANGE, Config
from scnd_cli.formats.instances import FORMATS

_Schema = dict[str, Any]
# Under any other key, a single item may stand for a list of one.
_ALWAYS_LISTS = ("instances", "tables", "figures", "command", "train", "test")
_WITH_SHORT_FORM = ("MethodEntry", "PluginFileEntry", "WarmStart")  # A word may stand for these.


def config_schema() -> _Schema:
    """The schema, which accepts every valid config and suggests the names that are known now."""
    schema = Config.model_json_schema()
    models = schema["$defs"]
    for model in (schema, *models.values()):
        for name, field in model["properties"].items():
            model["properties"][name] = _with_short_forms(name, field)
    problems = registry.problem_names()
    methods = {
        (name, problem): registry.find_method(problem, name)
        for problem in problems
        for name in registry.method_names(problem)
    }
    generators = {
        name: registry.find_generator(name)
        for problem in problems
        for name in registry.generator_names(problem)
    }
    method_names = sorted({name for name, _ in methods})
    instance = models["InstanceEntry"]
    instance["properties"]["generator"]["examples"] = sorted(generators)
    instance["properties"]["format"]["examples"] = list(FORMATS)
    instance["allOf"] = [
        _options_if("generator", name, [generator.options, problem.parameters])
        for name, (problem, generator) in generators.items()
    ]
    models["MethodEntry"]["allOf"] = [
        _options_if("name", name, [one.options for key, one in methods.items() if key[0] == name])
        for name in method_names
    ]
    for name in _WITH_SHORT_FORM:
        word: _Schema = {"type": "string"}
        if "name" in (fields := models[name]["properties"]):
            word["examples"] = fields["name"]["examples"] = method_names
        models[name] = {"anyOf": [word, models[name]]}
    models["OptionRange"] = {"anyOf": [{"type": "array"}, models["OptionRange"]]}
    schema["required"].remove("name")
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema, "title": "scnd"}


def _with_short_forms(name: str, field: _Schema) -> _Schema:
    """A field's schema, widened to the short forms that the models' validators accept."""
    notes = {key: field[key] for key in ("description", "default") if key in field}
    kind = {key: value for key, value in field.items() if key not in (*notes, "title")}
    if "anyOf" in kind:
        return notes | {"anyOf": [_with_short_forms(name, one) for one in kind["anyOf"]]}
    if name == "command":
        kind["items"] = {}
    elif "items" in kind and name not in _ALWAYS_LISTS:
        item = _with_short_forms(name, kind["items"])
        if name in ("seeds", "changes", "sites"):
            item = {"anyOf": [item, {"type": "string", "pattern": SEED_RANGE}]}
        kind = {"anyOf": [kind | {"items": item}, item]}
    elif kind.get("type") == "string" and "minLength" in kind:
        kind["type"] = ["string", "number"]
    elif kind.get("type") == "object":
        kind["type"] = ["object", "null"]
        if isinstance(inner := kind.get("additionalProperties"), dict):
            kind["additionalProperties"] = _with_short_forms(name, inner)
    return notes | kind


def _options_if(key: str, name: str, models: list[type[Options]]) -> _Schema:
    options = {
        option: {"description": field.description or ""}
        for model in models
        for option, field in model.model_fields.items()
    }
    return {
        "if": {"properties": {key: {"const": name}}, "required": [key]},
        "then": {"properties": {"options": {"properties": options}}},
    }
