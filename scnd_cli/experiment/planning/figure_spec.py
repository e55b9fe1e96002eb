"""The specification of a figure, as a config or the command line gives it."""

from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from scnd_cli.core.options import Name, Names, listed
from scnd_cli.experiment.planning.table_spec import View
from scnd_cli.experiment.planning.wording import Wording

WIDTHS = {"column": 84.0, "text": 120.0, "page": 174.0}  # In millimetres.


def _rising(ends: tuple[float, float]) -> tuple[float, float]:
    if ends[0] >= ends[1]:
        raise ValueError("Give the lower end first")
    return ends


_Millimetres = Annotated[float, Field(ge=40, le=600)]
_Range = Annotated[tuple[float, float], AfterValidator(_rising)]


class FigureSpec(View):
    """One figure: its kind, axes, series and size. docs/reference/figures.md explains each."""

    kind: Literal["line", "bar", "box", "scatter", "convergence", "profile", "costs", "map"]
    x: Names = []
    y: Names = []
    series: Names | None = None
    value: Name = "objective"  # What a scatter of two methods compares.
    log: Annotated[list[Literal["x", "y"]], BeforeValidator(listed)] = []
    x_range: _Range | None = None
    y_range: _Range | None = None
    x_label: Wording | None = None
    y_label: Wording | None = None
    width: Literal["column", "text", "page"] | _Millimetres = "column"
    height: _Millimetres | None = None
    parts: dict[Name, Names] = {}  # Of the cost, to be joined under a name.
    share: bool = False

    @property
    def millimetres(self) -> float:
        return WIDTHS[self.width] if isinstance(self.width, str) else self.width
