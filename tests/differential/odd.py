"""The oddities that go wrong in practice, to be laid over an ordinary tiny instance."""

# By how much a load is drawn to exceed a limit. The checker's tolerance is 1e-6.
EXCESSES = [0, 0, 0, 1e-12, 1e-8, 5e-7, 9.9e-7, 1e-6, 1.1e-6, 1.5e-6, 3e-6, 1e-4, -1e-7]


def cells(document, *columns):
    """Each row and column among these that has a number."""
    tables = (rows for rows in document.values() if isinstance(rows, list))
    rows = [document.get("parameters", {}), *(row for rows in tables for row in rows)]
    return [(row, key) for row in rows for key in columns if row.get(key) is not None]


def spread(rng, demands):
    """Demands over up to seven orders of magnitude."""
    low = rng.choice([-3, 0])
    for row, key in demands:
        row[key] = float(f"{row[key] * 10.0 ** (low + rng.choice([0, 7, rng.randint(0, 7)])):.3g}")


def on_the_edge(rng, limits, amounts, excesses=EXCESSES):
    """Makes each limit the sum of some of the amounts, or nearly."""
    for row, key in limits:
        load = sum(amount for amount in amounts if rng.random() < 0.7)
        row[key] = load / (1 + rng.choice(excesses))


def huge(rng, costs):
    """A few costs as planners write them for "never"."""
    never = rng.choice([1e6, 1e9, 1e12, 1e15])
    for row, key in costs:
        if rng.random() < 0.25:
            row[key] = never


def oddify(rng, document, *, demand="demand", limits=("capacity",), costs=("cost", "fixed_cost")):
    """Any mix of the three, or none."""
    demands, wide = cells(document, demand), rng.random() < 0.3
    if wide:
        spread(rng, demands)
    if wide or rng.random() < 0.4:
        on_the_edge(rng, cells(document, *limits), [row[key] for row, key in demands])
    if rng.random() < 0.25:
        huge(rng, cells(document, *costs))
    return document
