"""The two-phase simplex method in exact arithmetic, with Bland's rule, for tiny programs."""

import math
from fractions import Fraction

_SIDE = math.inf  # The key of a row's right-hand side. Columns are numbered.


def minimum(columns, equal, at_most):
    """The least cost, or infinity. A column is a cost of 0 or more and its terms by row name.

    `equal` and `at_most` give the right-hand sides by row name. Terms in other rows are ignored.
    """
    columns = [*columns, *((0, {name: 1}) for name in at_most)]
    rows, basis, lack = [], [], {}
    for name, side in (equal | at_most).items():
        row = {j: terms[name] for j, (_, terms) in enumerate(columns) if terms.get(name)}
        row = {j: Fraction(-v if side < 0 else v) for j, v in (row | {_SIDE: side}).items() if v}
        slack = name in at_most and side >= 0
        basis.append(max(j for j in row if j != _SIDE) if slack else -1 - len(rows))
        rows.append(row)
        if not slack:
            _add(lack, row, -1)
    cost = {j: Fraction(own) for j, (own, _) in enumerate(columns) if own}
    _descend(rows, basis, lack, [lack, cost])
    if lack.get(_SIDE):
        return math.inf
    for at, row in enumerate(rows):
        if basis[at] < 0 and row:  # An artificial column that is basic at 0.
            _pivot(rows, basis, at, min(row), [cost])
    _descend(rows, basis, cost, [cost])
    return -cost.get(_SIDE, 0)


def _descend(rows, basis, goal, objectives):
    while falling := [j for j, value in goal.items() if value < 0 and j != _SIDE]:
        column = min(falling)
        limits = (
            (row.get(_SIDE, 0) / row[column], basis[at], at)
            for at, row in enumerate(rows)
            if row.get(column, 0) > 0
        )
        _pivot(rows, basis, min(limits)[2], column, objectives)


def _pivot(rows, basis, at, column, objectives):
    rows[at] = {j: value / rows[at][column] for j, value in rows[at].items()}
    basis[at] = column
    for other in (*rows, *objectives):
        if other is not rows[at] and column in other:
            _add(other, rows[at], -other[column])


def _add(target, row, factor):
    for j, value in row.items():
        if total := target.get(j, 0) + factor * value:
            target[j] = total
        else:
            del target[j]
