"""The master LP of the set-partitioning bound, whose columns are sites with their clusters."""

from dataclasses import dataclass

import highspy
import numpy as np
from scipy.sparse import csc_array, eye_array, hstack, vstack

from scnd_cli.core.tables import Floats, Ints
from scnd_cli.families.location.search.subset_rows import coefficients, violated_triples

_STEPS_PER_SOLVE = 3000
_MOST_COLUMNS_PER_ROW = 6
_IDLE = 1e-7


@dataclass(frozen=True)
class Duals:
    """The master's duals, each with the sign that makes it 0 or more."""

    customer: Floats
    site: Floats
    count: float
    cut: Floats


@dataclass(frozen=True)
class Columns:
    """Clusters at sites."""

    site: Ints
    cost: Floats
    clusters: csc_array  # By customer and column.


class Master:
    """The rows are the customers, the sites, the count and then the cuts.

    The first columns serve one customer each from no site, which holds its dual below a ceiling.
    """

    def __init__(self, ceiling: Floats, sites: int, most: int) -> None:
        self._customers, self._sites = len(ceiling), sites
        self._first_cut = len(ceiling) + sites + 1
        self.triples = np.zeros((0, 3), dtype=np.int64)
        self._clusters = csc_array((len(ceiling), len(ceiling)))
        self._highs = highs = highspy.Highs()
        options = {"output_flag": False, "presolve": "off", "simplex_strategy": 0}
        for name, value in (options | {"simplex_iteration_limit": _STEPS_PER_SOLVE}).items():
            highs.setOptionValue(name, value)
        lower = np.concatenate([np.ones(len(ceiling)), np.full(sites + 1, -np.inf)])
        upper = np.concatenate([np.full(len(ceiling), np.inf), np.ones(sites), [most]])
        highs.addRows(len(lower), lower, upper, 0, [], [], [])
        self._add_columns(ceiling, eye_array(len(lower), len(ceiling), format="csc"))

    def add(self, columns: Columns) -> None:
        site, cost, clusters = columns.site, columns.cost, columns.clusters
        entries = np.ones(len(site)), site, np.arange(len(site) + 1)
        at_site = csc_array(entries, shape=(self._sites, len(site)))
        rows = clusters, at_site, csc_array(np.ones((1, len(site))))
        self._add_columns(cost, vstack([*rows, coefficients(self.triples, clusters)], format="csc"))
        self._clusters = hstack([self._clusters, clusters], format="csc")

    def _add_columns(self, cost: Floats, columns: csc_array) -> None:
        limits = np.zeros(len(cost)), np.full(len(cost), np.inf)
        entries = columns.nnz, columns.indptr[:-1], columns.indices, columns.data
        self._highs.addCols(len(cost), cost, *limits, *entries)

    def solve(self, seconds: float) -> tuple[Duals | None, int]:
        """Go on for some steps. Returns the duals, if they are optimal; and the work in rows."""
        highs = self._highs
        highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
        highs.run()
        work = (1 + highs.getInfo().simplex_iteration_count) * highs.getNumRow()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None, work
        dual = np.array(highs.getSolution().row_dual)
        dual[self._customers :] *= -1
        ends = self._customers, self._first_cut - 1, self._first_cut
        customer, site, count, cut = np.split(np.maximum(dual, 0.0), ends)
        return Duals(customer, site, float(count[0]), cut), work

    @property
    def value(self) -> float:
        return float(self._highs.getObjectiveValue())

    def tighten(self) -> bool:
        """Add violated cuts, and drop the slack ones and the dearest columns. False if none is."""
        highs, solution = self._highs, self._highs.getSolution()
        triples = violated_triples(self._clusters, np.array(solution.col_value))
        slack = np.array(solution.row_value)[self._first_cut :] < 1 - _IDLE
        reduced = np.array(solution.col_dual)[self._customers :]
        dear = np.argsort(reduced, kind="stable")[_MOST_COLUMNS_PER_ROW * self._customers :]
        dropped = np.sort(dear[reduced[dear] > _IDLE]) + self._customers
        highs.deleteRows(int(slack.sum()), np.flatnonzero(slack) + self._first_cut)
        highs.deleteCols(len(dropped), dropped)
        self._clusters = self._clusters[:, np.delete(np.arange(self._clusters.shape[1]), dropped)]
        self.triples = np.vstack([self.triples[~slack], triples])
        rows = coefficients(triples, self._clusters)
        limits = np.full(len(triples), -np.inf), np.ones(len(triples))
        highs.addRows(len(triples), *limits, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)
        return bool(len(triples))
