"""The bridge to HiGHS, the embedded solver."""

from dataclasses import replace

from scnd_cli.solving.mip.bridge.model import Model
from scnd_cli.solving.mip.request import Answer, Request
from scnd_cli.solving.mip.sparse import run_highs


def solve(model: Model, request: Request) -> Answer:
    """Solve with HiGHS. Columns go in by name, since PuLP 3 and 4 order them differently."""
    positions = model.positions(sorted(variable.name for variable in model.columns))
    in_columns = replace(
        request,
        on_solution=lambda values: request.on_solution(model.point(positions, values)),
        start=None if request.start is None else request.start[positions],
    )
    highs = model.matrix.with_columns(positions).load(output_flag=True)
    return run_highs(highs, in_columns, integer=model.integer)
