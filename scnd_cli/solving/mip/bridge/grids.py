"""A model whose families of variables and rows are arrays with gaps."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from scnd_cli.core.tables import Bools, Ints
from scnd_cli.solving.mip.bridge.arrays import ArrayModel
from scnd_cli.solving.mip.bridge.model import Terms, summed


def terms_of(columns: list[Any], family: Ints) -> Terms:
    """A family as the variables that stand for it in PuLP."""
    cells = np.nonzero(family >= 0)
    return summed(family.shape, (columns[column] for column in family[cells]), *cells)


class GridModel(ArrayModel):
    """A family is an array of columns or rows, indexed like the data, with -1 for an absent one."""

    def family(
        self, name: str, wanted: Bools, cost: ArrayLike, *more: int, binary: bool = False
    ) -> Ints:
        """A variable for each wanted cell. Returns the columns in that shape, and -1 elsewhere."""
        cells, columns = np.argwhere(wanted), np.full(wanted.shape, -1)
        names = np.column_stack([cells, np.full((len(cells), len(more)), more, dtype=np.int64)])
        costs = np.broadcast_to(cost, wanted.shape)[wanted]
        columns[wanted] = self.variables(name, names, costs, binary=binary)
        return columns

    def put(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike = 1.0) -> None:
        """Set coefficients, except where the row or the column is -1."""
        row, column, value = np.broadcast_arrays(rows, columns, values)
        there = (row >= 0) & (column >= 0)
        super().put(row[there], column[there], value[there])

    def limits(self, kind: str, wanted: Bools, side: ArrayLike = 0.0) -> Ints:
        """A row for each wanted cell: `equal`, `at_most` or `capacities`. It is -1 elsewhere."""
        rows = np.full(wanted.shape, -1)
        rows[wanted] = getattr(self, kind)(np.broadcast_to(side, wanted.shape)[wanted])
        return rows
