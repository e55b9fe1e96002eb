"""The decisions on which a node can be split."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from scnd_cli.families.location.search.arrays import Data, Node
from scnd_cli.families.location.search.relaxation import Relaxed
from scnd_cli.solving.search.old_tree import Branch

_MOST_BRANCHES = 20
_MOST_LANE_BRANCHES = 3
# Clear doubts come first. But a sliver of a site matters too, if it lets the others cover demand.
_UNDECIDED = (0.1, 0.002)


class Decision(NamedTuple):
    """'option': facility `a` takes option `b` or a larger one.

    'count': at least `a` facilities of tier `b` are open. 'lane': site `a` serves customer `b`.
    """

    kind: str
    a: int
    b: int = 0


def branches(data: Data, node: Node, relaxed: Relaxed) -> list[Branch]:
    """Empty only if the node leaves nothing to decide."""
    options = _option_branches(data, node, relaxed)
    for margin in _UNDECIDED:
        if undecided := [b for b in options if margin < b.leaning < 1 - margin]:
            return undecided
    if not data.whole:
        return options[:1]
    lanes = _lane_branches(data, node, relaxed)
    return lanes or options[:1]


def _option_branches(data: Data, node: Node, relaxed: Relaxed) -> list[Branch]:
    allowed = node.allowed
    leaning = np.cumsum(relaxed.options[:, ::-1], axis=1)[:, ::-1]
    site, option = np.nonzero(allowed & (np.cumsum(allowed, axis=1) > 1))
    leanings = leaning[site, option]
    doubt = np.minimum(leanings, 1 - leanings)
    stake = doubt * (data.fixed[site, option] + (data.fixed.mean() or 1.0) / 10)
    order = np.lexsort((-stake, *(doubt <= margin for margin in reversed(_UNDECIDED))))[
        :_MOST_BRANCHES
    ]
    found = [
        Branch(Decision("option", int(site[k]), int(option[k])), float(leanings[k])) for k in order
    ]
    for tier, (rows, (fewest, most)) in enumerate(zip(data.rows, node.counts, strict=True)):
        count, part = divmod(float(leaning[rows, 1].sum()), 1)
        if found and fewest <= count < most and min(part, 1 - part) > min(_UNDECIDED):
            found.insert(0, Branch(Decision("count", int(count) + 1, tier), part))
    return found


def _lane_branches(data: Data, node: Node, relaxed: Relaxed) -> list[Branch]:
    lanes = node.open_lanes(data)
    shares = np.where(lanes, relaxed.shares, -1.0)
    site, share = shares.argmax(axis=0), shares.max(axis=0)
    doubt = np.where(lanes.sum(axis=0) > 1, data.demand * (1e-9 + share * (1 - share)), -1.0)
    return [
        Branch(Decision("lane", int(site[i]), int(i)), float(share[i]))
        for i in np.argsort(-doubt, kind="stable")[:_MOST_LANE_BRANCHES]
        if doubt[i] > 0
    ]


def restrict(data: Data, parent: Node, decision: Hashable, yes: bool) -> Node:
    assert isinstance(decision, Decision)
    node, (kind, a, b) = parent.copy(), decision
    if kind == "option":
        node.allowed[a, slice(b) if yes else slice(b, None)] = False
    elif kind == "count":
        node.counts[b] = (a, node.counts[b][1]) if yes else (node.counts[b][0], a - 1)
    else:
        lanes = node.open_lanes(data)
        if yes:
            lanes[:, b] = False
        lanes[a, b] = yes
        node.lanes = np.packbits(lanes)
    return node
