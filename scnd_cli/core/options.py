"""Validated sets of named values: parameters, options, limits and the parts of a config."""

from collections.abc import Mapping
from typing import Annotated, Any, Self, get_args

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
    field_validator,
)
from pydantic_core import ErrorDetails

from scnd_cli.core.errors import Fault, InputError, bad_input, raise_any, show, suggest
from scnd_cli.core.tables import as_text

LARGEST_SEED = 2_000_000_000  # The largest that every solver takes.
_MISSING = "this key is missing"


def _refuse_boolean(value: object) -> object:
    """The validator that refuses true and false, which pydantic would read as 1 and 0."""
    if isinstance(value, bool):
        raise ValueError("Give a number or a name, not true or false")
    return value


def _number_as_text(value: object) -> object:
    return as_text(value) if isinstance(value, int | float) else value


Name = Annotated[str, BeforeValidator(_number_as_text), Field(min_length=1)]
Seed = Annotated[int, BeforeValidator(_refuse_boolean), Field(ge=0, le=LARGEST_SEED)]


class Options(BaseModel):
    """A validated, immutable set of named values, in which an unknown key is an error.

    Subclass it with typed, described fields.
    """

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    @field_validator("*", mode="before")
    @classmethod
    def _booleans_only_where_declared(cls, value: object, info: ValidationInfo) -> object:
        annotation = cls.model_fields[info.field_name or ""].annotation
        return value if bool in (annotation, *get_args(annotation)) else _refuse_boolean(value)

    @classmethod
    def parse(cls, values: object, place: str = "") -> Self:
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            faults = (_explain(detail, cls, values, place) for detail in error.errors())
            raise InputError(*faults) from None

    @classmethod
    def check_some(cls, values: Mapping[str, Any], place: str = "") -> None:
        """Validate values that will be joined by others."""
        try:
            cls.parse(values, place)
        except InputError as error:
            raise_any([fault for fault in error.faults if fault.problem != _MISSING])

    def plain(self) -> dict[str, Any]:
        try:
            return self.model_dump(mode="json")
        except UnicodeEncodeError as error:  # A JSON file can escape half of a surrogate pair.
            raise bad_input(f"{show(error.object)} is not valid text", "Type it again.") from None

    def changed(self) -> dict[str, Any]:
        """The values that differ from their defaults."""
        return self.model_dump(mode="json", exclude_defaults=True)


class Seeded(Options):
    """A seed, so that it is validated like one in a config."""

    seed: Seed


def _explain(detail: ErrorDetails, model: type[Options], values: object, place: str) -> Fault:
    path = detail["loc"]
    where = ".".join(str(part) for part in (place, *path) if part != "") + line_of(values, *path)
    if detail["type"] in ("extra_forbidden", "invalid_key"):
        keys = _model_at(model, path[:-1]).model_fields
        return Fault(f"unknown key {show(path[-1])}", suggest(path[-1], keys), where)
    if detail["type"] == "missing":
        return Fault(_MISSING, f"Add {path[-1]!r}.", where)
    if detail["type"] in ("model_type", "dict_type"):
        fix = "Give a mapping of keys to values"
    else:
        fix = detail["msg"].removeprefix("Value error, ").replace("Input should", "It should")
    return Fault(f"{show(detail['input'])} is not valid", f"{fix}.", where)


def _model_at(model: type[Options], path: tuple[int | str, ...]) -> type[Options]:
    """The model that validates the mapping at the end of a path."""
    for key in path:
        inner = [model.model_fields[key].annotation] if key in model.model_fields else []
        while inner:
            kind = inner.pop()
            if isinstance(kind, type) and issubclass(kind, Options):
                model = kind
            inner.extend(get_args(kind))
    return model


class LinedDict(dict[str, Any]):
    """A mapping that remembers on which line of its file each key stood."""

    def __init__(self, *items: Any) -> None:
        super().__init__(*items)
        self.lines: dict[str, int] = {}


def line_of(document: Any, *path: int | str) -> str:
    """' (line 7)' for the deepest key of a path that has a line, or nothing."""
    line = None
    for key in path:
        if isinstance(document, LinedDict):
            line = document.lines.get(str(key), line)
        if isinstance(document, Mapping):
            document = document.get(key)
        elif isinstance(document, list) and isinstance(key, int) and key < len(document):
            document = document[key]
    return f" (line {line})" if line else ""


def listed(value: object) -> list[Any]:
    """A list as it is, and anything else as a list of one."""
    return value if isinstance(value, list) else [value]


def or_empty(value: object) -> object:
    """A mapping that YAML has left blank, as an empty one."""
    return {} if value is None else value


def distinct(values: list[Any]) -> list[Any]:
    """The validator that refuses a list with repeated values."""
    if len(set(values)) < len(values):
        raise ValueError("Give each value once")
    return values


Values = Annotated[dict[str, Any], BeforeValidator(or_empty)]
Names = Annotated[list[Name], BeforeValidator(listed), AfterValidator(distinct)]
