"""The moves of the tabu search: some sites shrink and others grow, so that the covers hold."""

from collections.abc import Iterator
from itertools import chain, zip_longest
from typing import NamedTuple

import numpy as np

from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.problems.network_design.search.arrays import Options, site_costs
from scnd_cli.problems.network_design.search.covers import Covers
from scnd_cli.problems.network_design.search.estimates import Estimator
from scnd_cli.problems.network_design.search.kernels.covering import Covering, anneal
from scnd_cli.problems.network_design.search.relaxation import Node
from scnd_cli.solving.kernels.rng import make_stream

_MOST_CHANGES = 60  # Of each direction, that are measured.
_MOST_PAIRED = 30
_GROWING_ITERATIONS = 6  # A site that grows has yet to find its price.
_WHOLE_SPANS = 0.6
_STALE = 0.3  # The chance that a change is measured anew.
_ANNEALING_ROUNDS, _COOLING = 4000, 0.1
_HEAT, _NOISE = 0.04, 0.01  # Shares of a usual change's own cost.
_BLEND = 0.1, 0.8  # The weight of the reduced costs in a jump.


def _spans(periods: int, rng: np.random.Generator) -> Bools:
    """The runs of periods that one step changes: all, or those before, from and at a random one.

    With all runs at once, the changes of a few sites would crowd out the others.
    """
    if periods == 1 or rng.random() < _WHOLE_SPANS:
        return np.ones((1, periods), dtype=bool)
    period, cut = np.arange(periods), rng.integers(1, periods)
    return np.array([period < cut, period >= cut, period == cut])


class Changes(NamedTuple):
    """The changes to a configuration, each of which gives one site another path through time."""

    site: Ints
    paths: Ints  # By period and change.
    grows: Bools
    dearer: Floats  # By the root's reduced costs.
    doubt: Floats  # The same, with regard to its fractional design, and with some noise.

    def applied(self, configuration: Ints, made: list[int]) -> Ints:
        moved = configuration.copy()
        moved[:, self.site[made]] = self.paths[:, made]
        return moved


def _changes(configuration: Ints, root: Node, movable: Bools, rng: np.random.Generator) -> Changes:
    """Those that the relaxation likes best, among the changes of the movable sites."""
    periods = np.arange(len(configuration))[:, None]
    site, option = np.nonzero(root.allowed.any(axis=0) & movable[:, None])
    paths = np.where(_spans(len(configuration), rng)[:, :, None], option, configuration[:, site])
    listed = np.vstack([np.tile(site, len(paths)), np.hstack(list(paths))])
    listed = np.unique(listed, axis=1) if len(paths) > 1 else listed
    site, paths, now = listed[0], listed[1:], configuration[:, listed[0]]
    usable = (root.allowed[periods, site, paths] | (paths == now)).all(axis=0)
    site, paths, now = (own[..., usable & (paths != now).any(axis=0)] for own in (site, paths, now))
    costs = np.nan_to_num(root.reduced_cost, posinf=0.0)
    dearer = costs[periods, site, paths].max(axis=0) - costs[periods, site, now].max(axis=0)
    liking = (root.average[periods, site, paths] - root.average[periods, site, now]).mean(axis=0)
    scale = 0.3 * np.median(np.abs(dearer)) if site.size else 0.0
    doubt = dearer + scale * (rng.random(len(site)) - liking)
    grows, order = paths.sum(axis=0) > now.sum(axis=0), np.argsort(doubt)
    kept = np.concatenate([order[grows[order] == way][:_MOST_CHANGES] for way in (False, True)])
    return Changes(site[kept], paths[:, kept], grows[kept], dearer[kept], doubt[kept])


class Moves:
    """The source of one thread's moves. A move is a set of changes."""

    def __init__(
        self, options: Options, covers: Covers, estimator: Estimator, rng: np.random.Generator
    ) -> None:
        self._options, self._covers, self._estimator, self._rng = options, covers, estimator, rng
        # What a change adds to a period's flows, by period, site, the option before and after.
        self._measures: dict[tuple[int, int, int, int], float] = {}

    def candidates(self, start: Ints, root: Node, movable: Bools, count: int) -> Iterator[Ints]:
        """Configurations that meet the covers, with the most promising first.

        Every other one is a simple move, ranked by the relaxation. The measures of single changes
        overlook what a site gains by taking the place of its neighbour.
        """
        changes = _changes(start, root, movable, self._rng)
        if not changes.site.size:
            return
        rankings = _ranked(
            changes, self._measure(start, changes), *self._covered(start, changes), count
        )
        self._estimator.work += 5e6
        for move in filter(None, chain(*zip_longest(*rankings))):
            made = [change for change in move if change >= 0]
            if len(set(changes.site[made].tolist())) == len(made):
                yield changes.applied(start, made)

    def jump(self, start: Ints, root: Node, movable: Bools) -> Ints:
        """The end of a move of many changes, for which their measures would not add up.

        Their cost is a random blend of what the relaxation says, which overlooks that capacity
        goes to waste, and of the sites' own costs, which overlook the flows.
        """
        changes, rng = _changes(start, root, movable, self._rng), self._rng
        if not changes.site.size:
            return start
        own, weight = self._own_costs(start, changes), rng.uniform(*_BLEND)
        usual, none = float(np.median(np.abs(own))) + 1e-300, len(own)
        cost = weight * changes.dearer + (1 - weight) * own + rng.normal(0, _NOISE * usual, none)
        given, slack = self._covered(start, changes)
        penalty = usual / (np.abs(given).max(axis=0) + 1e-9) / max(1, len(slack))
        state = Covering(
            cost=np.append(cost, 0.0),
            given=np.ascontiguousarray(given),
            site=np.append(np.unique(changes.site, return_inverse=True)[1], none),
            slack=slack,
            penalty=penalty,
            least_penalty=penalty / 20,
            holder=np.full(none + 1, none),
            best=np.zeros(none, dtype=bool),
        )
        rounds = min(_ANNEALING_ROUNDS, none**2)
        anneal(state, make_stream(rng), rounds, _HEAT * usual, _COOLING ** (1 / rounds))
        self._estimator.work += rounds * (2e3 + 150 * len(slack))
        return changes.applied(start, np.flatnonzero(state.best).tolist())

    def _covered(self, start: Ints, changes: Changes) -> tuple[Floats, Floats]:
        """What each change, and then none, gives to the covers at risk, and their slack."""
        given = self._covers.given(changes.site, changes.paths)
        given -= self._covers.given(changes.site, start[:, changes.site])
        given, slack = np.hstack(list(given)), self._covers.slack(start).ravel()
        at_risk = slack + given.clip(max=0).sum(axis=0) < 0
        return np.pad(given[:, at_risk], ((0, 1), (0, 0))), slack[at_risk]

    def _own_costs(self, start: Ints, changes: Changes) -> Floats:
        before = site_costs(self._options, changes.site, start[:, changes.site])
        return site_costs(self._options, changes.site, changes.paths) - before

    def _measure(self, start: Ints, changes: Changes) -> Floats:
        """What each change alone adds to the cost, if capacity can be had at today's prices."""
        site, paths, now = changes.site, changes.paths, start[:, changes.site]
        added = self._own_costs(start, changes)
        stale, measures = self._rng.random(start.shape) < _STALE, self._measures
        fresh = set()
        for period, change in np.argwhere(paths != now).tolist():
            at, before, after = int(site[change]), now[period, change], paths[period, change]
            key = period, at, int(before), int(after)
            if key not in fresh and (stale[period, at] or key not in measures):
                changed = start[period].copy()
                changed[at], iterations = after, _GROWING_ITERATIONS if after > before else 1
                measures[key] = self._estimator.glance(period, changed, iterations)
                fresh.add(key)
            added[change] += measures[key]
        finite = np.isfinite(added)
        return np.where(finite, added, 10 * np.abs(added[finite]).max(initial=1))


def _sets(changes: Ints, added: Floats) -> Ints:
    """Pairs of changes, where -1 is none: no change, then each alone, then two together."""
    paired = changes[np.argsort(added[changes])[:_MOST_PAIRED]]
    singles = np.column_stack([np.append(-1, changes), np.full(len(changes) + 1, -1)])
    return np.vstack([singles, paired[np.column_stack(np.triu_indices(len(paired), 1))]])


def _ranked(
    changes: Changes, added: Floats, given: Floats, slack: Floats, count: int
) -> Iterator[list[list[int]]]:
    """The best moves: of up to two changes each way by measure, and of one each way by doubt."""
    down, up = (_sets(np.flatnonzero(changes.grows == way), added) for way in (False, True))
    fits = np.ones((len(down), len(up)), dtype=bool)
    for own, room in zip(given.T, slack, strict=True):
        fits &= (room + own[down].sum(axis=1))[:, None] >= -own[up].sum(axis=1)
    fits[0, 0] = False
    for score, wanted in (
        (added, fits),
        (changes.doubt, fits & (down[:, 1:] < 0) & (up[:, 1] < 0)),
    ):
        first, second = np.nonzero(wanted)
        scores = np.append(score, 0.0)
        total = scores[down].sum(axis=1)[first] + scores[up].sum(axis=1)[second]
        best = np.argpartition(total, count)[:count] if len(total) > count else np.s_[:]
        yield np.hstack([down[first[best]], up[second[best]]])[np.argsort(total[best])].tolist()
