"""Units: the parameters that say how a network's figures are labelled, and decide no solution."""

import math
import re
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from scnd_cli.core.options import Name, Options
from scnd_cli.core.tables import as_text

_USUAL_BANDS = "50, 100, 250, 500"


def _as_bands(given: Any) -> str:
    """Service bands as sorted text, which a cell of a workbook can hold."""
    parts = given if isinstance(given, list | tuple) else re.split(r"[\s,;]+", str(given).strip())
    try:
        bands = sorted({float(part) for part in parts})
    except (TypeError, ValueError):
        bands = []
    if not bands or not all(0 < band < math.inf for band in bands):
        raise ValueError("Give distances above 0, such as 50, 100, 250")
    return ", ".join(map(as_text, bands))


_Label = Annotated[Name, Field(max_length=40)]


class Units(Options):
    """The labels of an instance's figures, and its service bands. They are no part of its hash."""

    currency: _Label | None = Field(None, description="a label for costs, such as EUR")
    quantity_unit: _Label | None = Field(None, description="a label, such as pallets")
    distance_unit: _Label | None = Field(None, description="a label, such as km")
    period_unit: _Label | None = Field(None, description="a label, such as year")
    service_bands: Annotated[str, BeforeValidator(_as_bands)] = Field(
        _USUAL_BANDS, description="distances, for the share of demand that is served within each"
    )


class ScaledDistances(Units):
    """The parameters that every problem with distances has."""

    distance_scale: float = Field(1.0, gt=0, le=1e9, description="multiplies every distance")


def units_of(parameters: Options) -> dict[str, str]:
    """The labels that are set. A plug-in's problem has them if its parameters extend `Units`."""
    own = Units.model_fields if isinstance(parameters, Units) else ()
    return {name: value for name, value in parameters.changed().items() if name in own}


def bands_of(units: dict[str, str]) -> list[str]:
    return units.get("service_bands", _USUAL_BANDS).split(", ")


def cost_unit(units: dict[str, str], periods: int) -> str:
    """The unit of a cost, such as EUR/year. That of several periods is a total, such as EUR."""
    per = f"/{units['period_unit']}" if "period_unit" in units and periods <= 1 else ""
    return units["currency"] + per if "currency" in units else per.replace("/", "per ", 1)
