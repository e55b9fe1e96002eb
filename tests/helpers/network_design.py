"""Small network-design instances."""

from scnd_cli.core.parsing import parse_instance
from scnd_cli.core.registry import find_generator


def towns(**options):
    generator = find_generator("towns")[1]
    return generator.generate(generator.options.parse(options))


def line(**changes):
    """A plant, two depots and two customers on a line. Its optimum opens P and A, for 330."""
    return {
        "problem": "network-design",
        "parameters": {},
        "customers": [
            {"id": "near", "x": 12, "y": 0, "group": "shop"},
            {"id": "far", "x": 20, "y": 0, "group": "shop"},
        ],
        "sites": [
            {"id": "P", "x": 0, "y": 0, "group": "plant", "fixed_cost": 10},
            {"id": "A", "x": 10, "y": 0, "group": "depot", "fixed_cost": 60, "name": "Aston"},
            {"id": "B", "x": 20, "y": 0, "group": "depot", "fixed_cost": 100},
        ],
        "demand": [{"customer": "shop", "demand": 10}],
        "production": [{"site": "P", "unit_cost": 2}],
        "transfers": [{"from": "plant", "to": "depot", "rate": 0.5}],
        "outbound": [{"site": "depot", "rate": 1}],
    } | changes


LINE_SOLUTION = {
    "sites": [{"site": "P"}, {"site": "A"}],
    "outbound": [{"site": "A", "customer": name, "quantity": 10} for name in ("near", "far")],
    "transfers": [{"from": "P", "to": "A", "quantity": 20}],
}


def with_site(document, label, **cells):
    sites = [row | cells if row["id"] == label else row for row in document["sites"]]
    return document | {"sites": sites}


def network_of(document):
    return parse_instance(document).network()
