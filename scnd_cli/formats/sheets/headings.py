"""A heading's word and unit, and the matching of a row of headings to a table's columns."""

import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

from scnd_cli.core.schema import TableSchema
from scnd_cli.formats.sheets.cells import Cell, fold, resembling, text_of
from scnd_cli.formats.sheets.vocabulary import column_words

_BRACKETS = re.compile(r"[(\[].*", re.DOTALL)
_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z][a-z])")
_TOKEN = re.compile(r"[^\W_]+|[$€£¥₺₹/%#]")
_SPELLINGS = {
    "period": "year:yr,years,annual,annum,yearly,pa quarter:quarterly month:mo,monthly "
    "week:wk,weekly day:daily",
    "quantity": "unit:units,pcs,pieces,piece,item pallet:pallets,plt kg:kgs lb:lbs "
    "t:ton,tons,tonne,tonnes,mt case:cases carton:cartons bag:bags box:boxes "
    "m3:cbm teu: litre:litres,liters,liter",
    "currency": "$:usd,dollars €:eur,euro,euros £:gbp ¥:jpy,cny ₺: ₹:inr,rs chf: cad: aud: "
    "nzd: sek: nok: dkk: pln: czk: huf: ron: rub: brl: mxn: zar: egp: ngn: kes: aed: sar: "
    "idr: myr: sgd: thb: vnd: php: krw: pkr:",
    "distance": "km:tkm,kilometers,kilometres mile:mi,miles m:meters,metres",
    "multiple": "1000:k,000,000s,thousand,thousands,keur,kusd,teur 100000:lakh,lakhs "
    "1000000:million,millions,mn,mio,mm,meur,musd",
    "filler": "per:/ in: deg:degrees,dd h:hr,hrs,hours min:minutes days:",
}
_UNITS = {
    spelling: (kind, entry.partition(":")[0])
    for kind, entries in _SPELLINGS.items()
    for entry in entries.split()
    for spelling in filter(None, re.split("[:,]", entry))
}
_MOST_HEADINGS = 500  # That are searched for usual words.
_OTHER_AXES = {"x": "lat", "y": "lat", "lat": "x", "lon": "x"}


@dataclass(frozen=True)
class Heading:
    """A heading such as `Fixed cost ($/yr)`, as its folded `word` and its `units` by kind.

    What a figure is counted by stays in the word, unless it is a period: `costperunit`.
    """

    word: str
    units: Mapping[str, str]
    tokens: tuple[str, ...]


def _tokens(text: str) -> list[str]:
    spaced = _CAMEL.sub(" ", unicodedata.normalize("NFKC", text))
    return [{"#": "no", "/": "per"}.get(one, one) for one in _TOKEN.findall(spaced.casefold())]


def _kind(token: str) -> str:
    return _UNITS.get(token, ("", ""))[0]


@lru_cache(maxsize=4096)
def parse_heading(text: str) -> Heading:
    everything, word = _tokens(text), _tokens(_BRACKETS.sub("", text))
    if "per" in word[1:]:
        word = word[: word.index("per", 1)]
    while len(word) > 1 and _kind(word[-1]):
        word.pop()
    unit = everything[len(word) :]
    if len(word) > 1 and _kind(word[0]) == "period":
        unit.insert(0, word.pop(0))
    units = dict(_UNITS[token] for token in unit if token in _UNITS)
    if units.get("distance") == "m" and "currency" in units:
        units["multiple"] = "1000000"
    return Heading("".join(word) + _counted_by(unit), units, tuple(everything))


def _counted_by(unit: Sequence[str]) -> str:
    below = [token for before, token in pairwise(unit) if before == "per"]
    if not (below := [token for token in below if _kind(token) != "period"]):
        return "%" * ("%" in unit)
    if any(_kind(token) == "distance" for token in unit):
        return "perkm"
    return "perunit" if _kind(below[0]) == "quantity" else f"per{below[0]}"


def named_columns(cells: Sequence[Cell], schema: TableSchema) -> dict[str, list[int]]:
    """Where the schema's own names stand in a row of headings."""
    names = {fold(column.name): column.name for column in schema.columns}
    found: dict[str, list[int]] = {}
    for position, heading in enumerate(cells):
        if heading != "" and (name := names.get(fold(text_of(heading)))):
            found.setdefault(name, []).append(position)
    return found


def usual_columns(
    cells: Sequence[Cell], schema: TableSchema, settled: Collection[str], taken: Collection[int]
) -> dict[str, list[int]]:
    """Where the usual words stand for the columns not `settled`, among those not `taken`."""
    free = {
        position: parse_heading(cell).word
        for position, cell in enumerate(cells[:_MOST_HEADINGS])
        if isinstance(cell, str) and cell and position not in taken
    }
    # A table with our own `id` gets no `name` that it lacks, nor a second kind of coordinates.
    has_id = "id" in map(fold, cells[:_MOST_HEADINGS])
    wanted = [
        column.name
        for column in schema.columns
        if column.name not in settled and _OTHER_AXES.get(column.name) not in settled
        if column.name != "name" or not has_id
    ]
    found: dict[str, list[int]] = {}
    for name in wanted:
        ranks = ([at for at in free if free[at] in words] for words in column_words(schema, name))
        if positions := next(filter(None, ranks), None):
            found[name] = positions
            free = {at: word for at, word in free.items() if at not in positions}
    if "lat" in found:
        found = {name: positions for name, positions in found.items() if name not in ("x", "y")}
    return found


def near_match(heading: str, names: Sequence[str]) -> str | None:
    """The column that a heading misspells, cuts short, or adds a word to."""
    bare = _BRACKETS.sub("", heading)
    word = fold(bare)
    akin = (
        name
        for name in names
        if min(len(word), len(name)) >= 3
        and any(
            long.startswith(short) or long.endswith(short)
            for long, short in ((word, fold(name)), (fold(name), word))
        )
    )
    return resembling(bare, names, 0.7) or next(akin, None)
