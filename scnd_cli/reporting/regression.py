"""Least squares of a result on swept factors, as in Orman (2005), section 5.4."""

from dataclasses import dataclass

import numpy as np

from scnd_cli.core.tables import Floats
from scnd_cli.experiment.planning.filters import is_number
from scnd_cli.reporting.grid import Cell, Grid, Key
from scnd_cli.reporting.results import Result
from scnd_cli.reporting.selection import Selection
from scnd_cli.reporting.values import money, probability

_HEADINGS = ("estimate", "standard error", "t", "p")
_ROUND_OFF = 1e-12  # Of the response. A test of anything smaller would be a test of rounding.
_NO_FACTORS = ("instance_seed", "variant")
_NOTE = (
    "Ordinary least squares, with one observation per instance: the mean over its seeds. "
    "A factor that is not a number has a term for each of its values but the first."
)

_Row = tuple[str, list[Cell]]


@dataclass(frozen=True)
class Fit:
    """The result of a least-squares fit."""

    estimates: Floats
    errors: Floats  # NaN without degrees of freedom.
    freedom: int
    r_squared: float


def least_squares(design: Floats, response: Floats) -> Fit:
    """Fit the response to independent columns, of which the first is the constant."""
    scale = np.linalg.norm(design, axis=0)
    inverse = np.linalg.pinv(design / scale) / scale[:, None]
    estimates, noise = inverse @ response, _ROUND_OFF * np.linalg.norm(response)
    estimates[np.abs(estimates) * scale <= noise] = 0.0
    sizes = (float(np.linalg.norm(response - fit)) for fit in (design @ estimates, response.mean()))
    residual, total = (size**2 if size > noise else 0.0 for size in sizes)
    freedom = len(response) - design.shape[1]
    errors = np.sqrt(np.sum(inverse**2, axis=1) * (residual / freedom if freedom else np.nan))
    return Fit(estimates, errors, freedom, 1 - residual / total if total else np.nan)


def regression_grid(selection: Selection) -> Grid:
    spec = selection.spec
    rows: list[tuple[Key, list[Cell]]] = []
    for row, group in selection.groups().items():
        for column, results in group.items():
            for value in spec.values:
                for term, cells in _regress(selection, results, value):
                    padding = [Cell()] * (len(_HEADINGS) - len(cells))
                    rows.append(((*row, *column, value, term), cells + padding))
    fields = [*spec.rows, *spec.columns, "value", "term"]
    return Grid(spec.name, fields, [("", name) for name in _HEADINGS], rows, notes=[_NOTE])


def _regress(selection: Selection, results: list[Result], name: str) -> list[_Row]:
    swept = [one for one in selection.instance_factors if one not in _NO_FACTORS]
    factors = selection.spec.factors or swept
    cases: dict[Key, list[Result]] = {}
    for result in results:
        if is_number(selection.value(result, name)) and not result.run.status.failed:
            cases.setdefault(selection.key(result, ["instance_hash", *factors]), []).append(result)
    lost = len(results) - sum(map(len, cases.values()))
    size = Cell.of(len(cases), str(len(cases)), f"{lost} runs left out" if lost else "")
    if not cases:
        return [("observations", [size])]
    response = np.array(
        [np.mean([selection.value(r, name) for r in own]) for own in cases.values()]
    )
    terms = _terms(selection, [own[0] for own in cases.values()], factors)
    kept = _independent(terms)
    fit = least_squares(np.column_stack([terms[term] for term in kept]), response)
    estimated = dict(zip(kept, _estimates(fit, name), strict=True))
    aliased = [Cell(None, "follows from other terms", "follows from other terms")]
    return [
        *((term, estimated.get(term, aliased)) for term in terms),
        *_quality(fit),
        ("observations", [size]),
    ]


def _terms(selection: Selection, cases: list[Result], factors: list[str]) -> dict[str, Floats]:
    """The column of each term. Numbers come first, so that they outrank a case that sets them."""
    numbers, indicators = {"constant": np.ones(len(cases))}, {}
    for factor in factors:
        values = [selection.value(case, factor) for case in cases]
        words = np.array([selection.key(case, [factor])[0] for case in cases])
        if not all(map(is_number, values)):
            for word in list(dict.fromkeys(words))[1:]:
                indicators[f"{factor}={word}"] = (words == word).astype(float)
        elif len(set(values)) > 1 or selection.spec.factors:
            numbers[factor] = np.array(values, dtype=float)
    return numbers | indicators


def _independent(terms: dict[str, Floats]) -> list[str]:
    kept: dict[str, Floats] = {}
    for term, column in terms.items():
        scaled = column / (np.linalg.norm(column) or 1)
        if np.linalg.matrix_rank(np.column_stack([*kept.values(), scaled]), 1e-10) > len(kept):
            kept[term] = scaled
    return list(kept)


def _estimates(fit: Fit, name: str) -> list[list[Cell]]:
    from scipy.stats import t

    rows = []
    for estimate, error in zip(fit.estimates.tolist(), fit.errors.tolist(), strict=True):
        rows.append([Cell(estimate, money(estimate), unit_of=name)])
        if error > 0:
            p = float(2 * t.sf(abs(ratio := estimate / error), fit.freedom))
            rows[-1] += [
                Cell(error, money(error), unit_of=name),
                Cell(ratio, f"{ratio:.2f}"),
                Cell(p, probability(p)),
            ]
    return rows


def _quality(fit: Fit) -> list[_Row]:
    from scipy.stats import f

    explained, terms = fit.r_squared, len(fit.estimates) - 1
    if np.isnan(explained) or not terms:
        return []
    rows = [("R squared", [Cell(explained, f"{explained:.4f}")])]
    if fit.freedom and explained < 1:
        ratio = explained / terms / ((1 - explained) / fit.freedom)
        p = float(f.sf(ratio, terms, fit.freedom))
        rows.append(("F", [Cell(ratio, f"{ratio:,.2f}"), Cell(), Cell(), Cell(p, probability(p))]))
    return rows
