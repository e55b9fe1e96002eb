"""The readers of public benchmark files, and the detection of a file's format."""

from scnd_cli.core.errors import bad_input
from scnd_cli.formats.benchmarks import (
    barreto,
    diaz_fernandez,
    holmberg,
    orlib_cap,
    orlib_pmed,
    prodhon,
    schneider,
    tscflp,
)
from scnd_cli.formats.benchmarks.numbers import DocumentReader, Numbers, Reader

_PLAIN = {
    "orlib-cap": orlib_cap.READER,
    "orlib-pmed": orlib_pmed.READER,
    "holmberg": holmberg.READER,
    "diaz-fernandez": diaz_fernandez.READER,
    "tscflp": tscflp.READER,
    "barreto": barreto.READER,
    "prodhon": prodhon.READER,
}
READERS: dict[str, Reader | DocumentReader] = {**_PLAIN, "schneider": schneider.READER}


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
