"""The specification of a result table, as a config or the command line gives it."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, model_validator

from scnd_cli.core.options import Name, Names, Options, Values, listed
from scnd_cli.experiment.planning.wording import Wording, Wordings

_Digits = Annotated[int, Field(ge=0, le=12)]
_Order = Literal["ascending", "descending"] | list[Any]


class View(Options):
    """What tables and figures share: which runs they show, and in which words and units."""

    name: Name
    where: Values = {}
    references: bool = True
    target_gap: float = Field(0.01, ge=0, lt=1)
    shift: float | None = Field(None, gt=0)
    caption: Wording | None = None
    headings: Wordings = {}
    names: Wordings = {}
    units: Wordings = {}
    scale: dict[Name, Annotated[float, Field(gt=0)]] = {}
    order: dict[Name, _Order] = {}


class TableSpec(View):
    """One table: its kind, rows, columns, values and layout. See docs/reference/tables.md."""

    kind: Literal["summary", "paired", "regression", "what-if", "designs", "savings", "regret"] = (
        "summary"
    )
    rows: Names = ["instance"]
    columns: Names = ["method"]
    values: Names = Field(["gap", "seconds"], min_length=1)
    only: dict[Name, Names] = {}  # By value: the methods under which it is shown.
    average: bool = False
    average_by: Names = []
    footer: Names = []
    bold: bool = False
    against: Name | None = None  # The method that all others are paired with, or the base case.
    factors: Names = []  # Of a regression; by default all that instances sweep.
    label: Annotated[str, Field(pattern=r"^[A-Za-z0-9:._/+-]+$")] | None = None
    digits: _Digits | dict[Name, _Digits] = {}
    notes: Annotated[list[Wording], BeforeValidator(listed)] = []
    latex: Literal["table", "sidewaystable", "longtable"] = "table"
    text_width: float | None = Field(None, ge=150, le=5000)  # In points.

    @model_validator(mode="before")
    @classmethod
    def _statistics_span_instances(cls, given: Any) -> Any:
        if isinstance(given, dict) and given.get("kind", "summary") != "summary":
            return {"rows": [], "values": ["objective"], **given}
        return given
