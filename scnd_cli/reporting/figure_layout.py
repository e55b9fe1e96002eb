"""A figure's layout as a table's: `x` makes its rows, `series` its columns and `y` its values."""

from collections.abc import Iterable

from scnd_cli.core.errors import Fault, InputError, bad_input, show, unknown
from scnd_cli.experiment.planning.figure_spec import FigureSpec
from scnd_cli.experiment.planning.table_spec import TableSpec, View
from scnd_cli.reporting.aggregates import COUNTS, split_value
from scnd_cli.reporting.fields import FIELDS, METHOD_FIELDS, in_family
from scnd_cli.reporting.selection import check_table

_OVER_TIME = ("objective", "deviation", "published_gap", "gap")
# By kind: the least and the most entries of `x`, and of `y`.
_ENTRIES = {
    "line": ((1, 9), (1, 9)),
    "bar": ((0, 9), (1, 9)),
    "box": ((0, 9), (1, 1)),
    "scatter": ((1, 1), (1, 1)),
    "convergence": ((0, 1), (0, 1)),
    "profile": ((0, 1), (0, 1)),
    "costs": ((0, 9), (0, 1)),
    "map": ((0, 0), (0, 0)),
}


def as_table(spec: FigureSpec, factors: Iterable[str]) -> TableSpec:
    """The table that a figure draws. This refuses all that can be refused without runs."""
    known = [*factors]
    _check_entries(spec)
    rows, values = _rows_and_values(spec, known)
    pooled = spec.kind in ("costs", "map") or not set(METHOD_FIELDS).isdisjoint(rows)
    columns = ["method"] * (not pooled) if spec.series is None else spec.series
    if spec.kind == "costs":
        rows, columns = list(dict.fromkeys([*rows, *columns])), []
    if spec.kind == "scatter" and len(values) == 1:
        columns = ["method"]
    shared = {key: getattr(spec, key) for key in View.model_fields}
    table = TableSpec.parse(shared | {"rows": rows, "columns": columns, "values": values})
    places = {"rows": "x", "columns": "series", "values": "x" if spec.kind == "profile" else "y"}
    try:
        check_table(table, known)
    except InputError as error:
        faults = (Fault(f.problem, f.fix, places.get(f.place, f.place)) for f in error.faults)
        raise InputError(*faults) from None
    if spec.kind in ("box", "profile") and (values[0] in COUNTS or ":" in values[0]):
        problem = f"a {spec.kind} shows single runs, and {show(values[0])} is over several"
        raise bad_input(problem, "Give a field without a statistic.", places["values"])
    return table


def _check_entries(spec: FigureSpec) -> None:
    for side, (least, most) in zip("xy", _ENTRIES[spec.kind], strict=True):
        count = len(getattr(spec, side))
        if count < least:
            raise bad_input(f"a {spec.kind} needs it", "Give a field, such as seconds.", side)
        if count > most:
            fix = "Leave it out." if most == 0 else f"Give at most {most}."
            raise bad_input(f"a {spec.kind} cannot show {count} field(s) here", fix, side)


def _rows_and_values(spec: FigureSpec, factors: list[str]) -> tuple[list[str], list[str]]:
    def is_value(value: str) -> bool:
        name = split_value(value)[0]
        return name in (*FIELDS, *COUNTS, *factors) or in_family(name)

    if spec.kind == "scatter":
        of_values = is_value(spec.x[0]) or is_value(spec.y[0])
        return ["instance_hash"], [*spec.x, *spec.y] if of_values else [spec.value]
    if spec.kind == "profile":
        return [], spec.x or spec.y or ["seconds"]
    if spec.kind == "convergence":
        for side, allowed in (("x", ("seconds",)), ("y", _OVER_TIME)):
            for name in set(getattr(spec, side)) - set(allowed):
                raise unknown("field for a convergence plot", name, allowed, side)
        return [], spec.y or ["objective"]
    if spec.kind == "map":
        return [], ["objective"]
    return spec.x or ["instance" if spec.kind == "bar" else "method"], spec.y or ["objective"]
