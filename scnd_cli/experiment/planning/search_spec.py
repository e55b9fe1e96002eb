"""The specification of a search for a method's options, as a config's `tune` gives it."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from scnd_cli.core.options import Name, Options, Seed

Measure = Literal["objective", "gap", "seconds"]


class OptionRange(Options):
    """The values that an option may take: numbers from `low` to `high`, or `choices`."""

    low: int | float | None = None
    high: int | float | None = None
    log: bool = Field(False, description="draw each order of magnitude equally often")
    choices: list[Any] = []

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if self.choices and self.model_fields_set == {"choices"}:
            return self
        if self.choices or self.low is None or self.high is None:
            raise ValueError("Give a list of choices, or a range such as {low: 1, high: 10}")
        if self.low >= self.high:
            raise ValueError("Give a `low` below `high`")
        if self.log and self.low <= 0:
            raise ValueError("With `log`, give a `low` above 0")
        return self


def _expand_choices(value: object) -> object:
    return {"choices": value} if isinstance(value, list) else value


class Search(Options):
    """Which options of which method to search, for what, and for how long."""

    method: Name | None = Field(None, description="its label or name; by default the only one")
    options: dict[Name, Annotated[OptionRange, BeforeValidator(_expand_choices)]] = Field(
        min_length=1, description="for each, a list of choices, or {low: 1, high: 10}"
    )
    measure: Measure = Field("objective", description="what to minimise")
    trials: int = Field(32, ge=1, le=10_000, description="the settings to try")
    batch: int = Field(8, ge=1, le=1000, description="the settings that are drawn at a time")
    seed: Seed = Field(1, description="of the search itself")
