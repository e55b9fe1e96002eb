"""OR-Library's p-median files (Beasley, 1985).

Nodes, edges and p; then `i j length` per undirected edge. Every node is a site and a customer of
demand 1, and distances are shortest paths. The published optima need a repeated edge to take its
last length.
"""

from typing import Any

import numpy as np

from scnd_cli.core.errors import bad_input, show
from scnd_cli.core.input_limits import PAIRS
from scnd_cli.core.options import Options
from scnd_cli.core.tables import Floats, Table, Text
from scnd_cli.formats.benchmarks.location import numbered
from scnd_cli.formats.benchmarks.numbers import Numbers, Reader


def _length(numbers: Numbers) -> int:
    return 3 + 3 * numbers.header(3)[1]


def _laid_out(numbers: Numbers) -> bool:
    return numbers.start_lines(range(0, len(numbers), 3))


def _shortest_paths(numbers: Numbers, nodes: int) -> Floats:
    from scipy.sparse import csgraph, csr_array

    lengths = {}
    for edge, (*ends, length) in enumerate(numbers.values(3, len(numbers)).reshape(-1, 3).tolist()):
        for end in ends:
            if not (end.is_integer() and 1 <= end <= nodes):
                fix = f"Nodes are numbered from 1 to {nodes}."
                raise numbers.fault(3 + 3 * edge, f"there is no node {show(end)}", fix)
        lengths[int(min(ends)) - 1, int(max(ends)) - 1] = length
    if len(lengths) >= nodes - 1:
        PAIRS.check_product(sites=nodes, customers=nodes)
        edges = np.array(list(lengths), dtype=np.int32).T
        graph = csr_array((list(lengths.values()), tuple(edges)), shape=(nodes, nodes))
        paths: Floats = csgraph.dijkstra(graph, directed=False)
        if np.isfinite(paths).all():
            return paths
    raise bad_input(f"the edges do not connect all {nodes} nodes", "Add the missing edges.")


def _parse(numbers: Numbers, _: Options) -> dict[str, Any]:
    nodes, _edges, medians = numbers.header(3)
    paths = _shortest_paths(numbers, nodes)
    ids = numbered(nodes)
    start, end = np.triu_indices(nodes, 1)
    pairs = {"from": Text(ids.labels, start), "to": Text(ids.labels, end)}
    return {
        "problem": "facility-location",
        "parameters": {"open_sites": medians},
        "customers": Table({"id": ids, "demand": np.ones(nodes)}),
        "sites": Table({"id": ids}),
        "distances": Table({**pairs, "distance": paths[start, end]}),
    }


READER = Reader("OR-Library's pmed1 to pmed40", _length, _laid_out, _parse)
