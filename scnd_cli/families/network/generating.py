"""The option types and the rows of places that generators share."""

from typing import Annotated, Any

import numpy as np
from pydantic import Field

from scnd_cli.core.tables import Floats, Rows

Amount = Annotated[float, Field(ge=0, le=1e9)]
Size = Annotated[float, Field(gt=0, le=1e9)]
Count = Annotated[int, Field(ge=1, le=1_000_000)]
Range = tuple[Amount, Amount]  # The least and the most of a uniform draw.


def place_rows(prefix: str, points: Floats, **columns: Any) -> Rows:
    """Places numbered from 1, with their coordinates and a value of each column."""
    cells = {"x": points[:, 0], "y": points[:, 1], **columns}
    values = zip(*(np.asarray(column).tolist() for column in cells.values()), strict=True)
    return [
        {"id": f"{prefix}{number}", **dict(zip(cells, row, strict=True))}
        for number, row in enumerate(values, start=1)
    ]
