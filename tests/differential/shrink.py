"""Makes a failing instance small, by dropping places, rows and cells, and rounding numbers."""

import copy


def shrink(document, fails):
    """A document for which `fails` still holds, and for no single simplification of which."""
    while smaller := next(filter(fails, _simpler(document)), None):
        document = smaller
    return document


def _simpler(document):
    tables = [name for name, rows in document.items() if isinstance(rows, list)]
    for name in tables:
        for row in document[name]:
            yield _without(document, name, row)
    for name in tables:
        for position, row in enumerate(document[name]):
            for key, value in row.items():
                for simple in _simpler_numbers(value) if key != "id" else ():
                    changed = copy.deepcopy(document)
                    changed[name][position][key] = simple
                    yield changed


def _without(document, name, row):
    """Without a row and, if it has an ID, without the rows that refer to that."""

    def refers(other):
        return "id" in row and row["id"] in (other.get(key) for key in (name[:-1], "from", "to"))

    return {
        key: [one for one in rows if one is not row and not refers(one)]
        if isinstance(rows, list)
        else rows
        for key, rows in document.items()
    }


def _simpler_numbers(value):
    if isinstance(value, bool) or not isinstance(value, int | float):
        return []
    candidates = dict.fromkeys([0, 1, float(f"{value:.1g}"), float(f"{value:.3g}")])
    return [one for one in candidates if _complexity(one) < _complexity(value)]


def _complexity(number):
    return number != 0, number != 1, len(repr(float(number)).strip("0."))
