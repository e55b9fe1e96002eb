"""The specification of a result table, as a config or the command line gives it."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from scnd_cli.core.options import Name, Options


def listed(value: object) -> list[Any]:
    return value if isinstance(value, list) else [value]


def or_empty(value: object) -> object:
    return {} if value is None else value


def distinct(values: list[Any]) -> list[Any]:
    if len(set(values)) < len(values):
        raise ValueError("Give each value once")
    return values


Values = Annotated[dict[str, Any], BeforeValidator(or_empty)]
Names = Annotated[list[Name], BeforeValidator(listed), AfterValidator(distinct)]


class TableSpec(Options):
    """One table: its kind, rows, columns, values and filters. docs/tables.md explains each."""

    name: Name
    kind: Literal["summary", "paired", "regression", "what-if"] = "summary"
    rows: Names = ["instance"]
    columns: Names = ["method"]
    values: Names = Field(["gap", "seconds"], min_length=1)
    where: Values = {}
    average: bool = False
    bold: bool = False
    references: bool = True
    target_gap: float = Field(0.01, ge=0, lt=1)
    shift: float | None = Field(None, gt=0)
    against: Name | None = None  # The method that all others are paired with, or the base case.
    factors: Names = []  # Of a regression; by default all that instances sweep.

    @model_validator(mode="before")
    @classmethod
    def _statistics_span_instances(cls, given: Any) -> Any:
        if isinstance(given, dict) and given.get("kind") in ("paired", "regression", "what-if"):
            return {"rows": [], "values": ["objective"], **given}
        return given
