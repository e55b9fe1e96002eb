"""Cuts on the design of a period, by mixed-integer rounding of its covers.

If a product needs one plant and a quarter, the relaxation opens that much. The cut asks for two.
"""

from collections.abc import Iterable, Iterator
from heapq import nlargest
from operator import itemgetter

import numpy as np

from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.problems.network_design.search.covers import Cover

_MARGIN = 1e-9  # Taken off a need before and after rounding, so that round-off cuts off no design.
_LEAST_REMAINDER, _MOST_UNITS = 1e-4, 1000  # Beyond these, rounding would magnify round-off.
_MOST_DIVISORS = 30
_LEAST_DEPTH = 0.02
_USED = 0.02  # An option with a smaller fraction plays no part in the fractional design.
_UNUSED_WEIGHT = 0.1  # Of such an option, in a cut's depth.
_CERTAINTIES = (1.0, 0.9, 0.7, 0.5, 0.3)


def violated_cuts(covers: Iterable[Cover], average: Floats, allowed: Bools) -> list[Cover]:
    """The deepest cut of each cover, deepest first. No option gives less than 0 to a cut.

    A cut's depth is about the distance by which it cuts off `average`, the fractional design.
    """
    found: list[tuple[float, Cover]] = []
    for cover in covers:
        could_spare_a_site = (cover.give * average).sum() - cover.need >= np.abs(cover.give).max()
        if not could_spare_a_site:
            cuts = (_deepest(cover, base, average, allowed) for base in _bases(cover.give, average))
            found += nlargest(1, filter(None, cuts), key=itemgetter(0))
    return [cut for _, cut in sorted(found, key=itemgetter(0), reverse=True)]


def _bases(give: Floats, average: Floats) -> Iterator[Ints]:
    """Designs to round from: each site has the largest option that it reaches with a certainty."""
    order = np.argsort(give, axis=1, kind="stable")
    beyond = 1 - np.take_along_axis(average, order, axis=1).cumsum(axis=1)[:, :-1]
    for ranks in sorted({tuple((beyond > least).sum(axis=1)) for least in _CERTAINTIES}):
        yield order[np.arange(len(give)), ranks]


def _deepest(
    cover: Cover, base: Ints, average: Floats, allowed: Bools
) -> tuple[float, Cover] | None:
    """The best rounding of what the options give beyond a base design, if it is deep enough."""
    own, used = cover.give[np.arange(len(base)), base], average > _USED
    more, lack = cover.give - own[:, None], cover.need - own.sum() - _MARGIN
    divisors = _divisors(more, lack, used)
    gives, needs = _rounded(more / divisors[:, None, None], lack / divisors, allowed)
    relief = 1 / (divisors * (lack / divisors % 1))
    unmet = max(0.0, lack - (more * average).sum()) * cover.relief.any()
    violation = needs - (gives * average).sum(axis=(1, 2)) - relief * unmet
    length = np.sqrt((gives**2 * np.where(used, 1, _UNUSED_WEIGHT)).sum(axis=(1, 2)))
    depth = violation / np.where(length > 0, length, np.inf)
    if depth.max(initial=0) < _LEAST_DEPTH:
        return None
    best = depth.argmax()
    unit = gives[best].max(initial=1, where=used)
    give, need = gives[best] / unit, needs[best] / unit - _MARGIN
    return depth[best], Cover(cover.block, give, need, cover.relief * relief[best] / unit)


def _divisors(more: Floats, lack: float, used: Bools) -> Floats:
    """What the options in use add or take, the halves of that, and the most that any does."""
    sizes, largest = np.unique(np.abs(more[used])), np.abs(more).max()
    sizes = sizes[:: -(1 + len(sizes) // _MOST_DIVISORS)]
    divisors = np.concatenate([sizes, sizes / 2, [largest]])
    divisors = divisors[divisors * _MOST_UNITS > largest]
    return divisors[lack / divisors % 1 > _LEAST_REMAINDER]  # type: ignore[no-any-return]


def _rounded(gives: Floats, needs: Floats, allowed: Bools) -> tuple[Floats, Floats]:
    """The mixed-integer rounding of several rows.

    A site takes exactly one option, so the least that it gives moves over to the need.
    """
    whole, part = np.divmod(gives, 1)
    gives = whole + np.minimum(1, part / (needs % 1)[:, None, None])
    least = np.where(allowed, gives, np.inf).min(axis=2, keepdims=True)
    needs = (np.ceil(needs) - least.sum(axis=(1, 2))).clip(min=0)
    return np.minimum((gives - least) * allowed, needs[:, None, None]), needs
