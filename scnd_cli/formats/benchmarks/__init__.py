"""The readers of public benchmark files, and the detection of a file's format."""

import re

from scnd_cli.core.errors import bad_input
from scnd_cli.formats.benchmarks import (
    barreto,
    cpmp,
    diaz_fernandez,
    holmberg,
    mauri,
    orlib_cap,
    orlib_pmed,
    prodhon,
    schneider,
    tbed1,
    tscflp,
    tsplib,
    ufllib,
)
from scnd_cli.formats.benchmarks.numbers import DocumentReader, Numbers, Reader

_PLAIN = {
    "orlib-cap": orlib_cap.READER,
    "orlib-pmed": orlib_pmed.READER,
    "holmberg": holmberg.READER,
    "diaz-fernandez": diaz_fernandez.READER,
    "tbed1": tbed1.READER,
    "cpmp": cpmp.READER,
    "tscflp": tscflp.READER,
    "mauri": mauri.READER,
    "barreto": barreto.READER,
    "prodhon": prodhon.READER,
}
READERS: dict[str, Reader | DocumentReader] = {
    **_PLAIN,
    "schneider": schneider.READER,
    "tsplib": tsplib.READER,
    "ufllib": ufllib.READER,
}
_KEYWORDS = {"tsplib": tsplib.KEYWORDS, "ufllib": ufllib.KEYWORDS}
_FIRST_KEYWORD = re.compile(r"\s*([A-Z_]+)[ \t]*:")
_OUR_KEY = re.compile(r"^problem\s*:", re.MULTILINE)
_EQUALLY_LONG = ("tbed1", "orlib-cap", "holmberg", "diaz-fernandez")


def by_keyword(text: str) -> str | None:
    """The format of a file that begins with a keyword of its own, and is no YAML instance."""
    first = _FIRST_KEYWORD.match(text)
    if first is None or _OUR_KEY.search(text):
        return None
    return next((name for name, keywords in _KEYWORDS.items() if first[1] in keywords), None)


def refuse_mismatch(name: str, numbers: Numbers) -> None:
    """Refuse to read a tbed1 file as a format with as many numbers, or the other way round."""
    if name not in _EQUALLY_LONG or not _PLAIN[name].fits(numbers):
        return
    fitting = (one for one in _EQUALLY_LONG if _PLAIN[one].fits(numbers))
    likely = [one for one in fitting if _PLAIN[one].laid_out(numbers)]
    if name in likely or not likely or max(numbers.widths[1:], default=1) == 1:
        return
    problem = f"its lines are those of the format {' or '.join(likely)}, not {name}"
    if "tbed1" in likely:
        raise bad_input(problem, f"Name that format, or break the lines as {name} does.")
    if name == "tbed1":
        fix = "Name that format. If it is tbed1, put a blank line before each of its four parts."
        raise bad_input(problem, fix)


def detect(numbers: Numbers) -> str:
    """A file's format, by how many numbers its header announces, and then by its line breaks."""
    fitting = [name for name, reader in _PLAIN.items() if reader.fits(numbers)]
    if not fitting:
        problem = f"its {len(numbers)} numbers fit the header of no known format"
        fix = f"If it is complete, name its format to see what is amiss: {', '.join(_PLAIN)}."
        raise bad_input(problem, fix)
    if len(fitting) > 1:
        fitting = [name for name in fitting if _PLAIN[name].laid_out(numbers)] or fitting
    if len(fitting) > 1:
        problem = f"its format is ambiguous: it could be {' or '.join(fitting)}"
        raise bad_input(problem, "Name one with --format, or with `format` in a config.")
    return fitting[0]
