"""The text encoding of a file, as chardet detects it, and errors that name the byte at fault."""

import re
from codecs import BOM_UTF8
from collections.abc import Sequence
from itertools import islice

from scnd_cli.core.errors import Warn, bad_input, show
from scnd_cli.formats.files import check_not_empty

_WIDE_FORMS = ("utf-16", "utf-16-le", "utf-16-be", "utf-32")
_WINDOWS_LATIN = ("cp1252", "cp1250", "cp1254", "cp1257")
_LATIN_PAGES = (*_WINDOWS_LATIN, "cp850", "mac_roman")
_OTHER_PAGES = ("cp1251", "cp1253", "cp1255", "cp1256", "cp932", "cp949", "gb18030")
# A few names often fit two pages almost equally well, and the Western one is the most common.
_WEIGHTS: dict[str | None, float] = {"cp1252": 1.3}
_NON_ASCII_WORD = re.compile(rb"(?<![A-Za-z])[A-Za-z]*+[\x80-\xff][A-Za-z\x80-\xff]*+")
_NON_ASCII_RUN = re.compile(rb"[\x80-\xff]{3}")  # Every other script has these.
# What a wrong page makes of Forlì, Białystok, m², m³, Acme® and 1 250, which chardet lets pass.
_NEVER_WRITTEN = re.compile(r"lě\b|[£³ºª][^\W\d]|[\N{OGONEK}†]|\bmł\b|\w«")
_HEAD_BYTES = 256
_MOST_WORDS = 20_000
_SET_ENCODING = (
    "Save the file as UTF-8, or name its true `encoding` in instance.yaml, "
    "or with --set encoding=..."
)


def decode(content: bytes) -> str:
    """The text of a file that must be Unicode, such as JSON or YAML."""
    check_not_empty(content)
    return _decode(content, _unicode_form(content) or "utf-8", "Save the file as UTF-8 text.")


def find_encoding(content: bytes, given: str | None, warn: Warn) -> str:
    """The encoding of a CSV file. `given` is the user's setting, for files that are not Unicode."""
    plain = content.isascii() and b"\0" not in content
    encoding = (plain and given) or _unicode_form(content) or given or _code_page(content, warn)
    _decode(content, encoding, _SET_ENCODING)
    return encoding


def _detect(content: bytes, candidates: Sequence[str]) -> str | None:
    import chardet

    found = chardet.detect_all(
        content,
        ignore_threshold=True,
        include_encodings=candidates,
        compat_names=False,
        no_match_encoding=None,
    )
    best = max(found, key=lambda one: one["confidence"] * _WEIGHTS.get(one["encoding"], 1))
    return best["encoding"]


def _unicode_form(content: bytes) -> str | None:
    """The form of Unicode that the content has, if any.

    UTF-8 needs no detection. UTF-16 without a mark may pass for it, but begins with a zero.
    """
    try:
        content.decode()
    except UnicodeError:
        return "utf-8-sig" if content.startswith(BOM_UTF8) else _wide_form(content)
    return (b"\0" in content[:2] and _wide_form(content)) or "utf-8-sig"


def _wide_form(content: bytes) -> str | None:
    return _detect(content[:_HEAD_BYTES], _WIDE_FORMS)


def _code_page(content: bytes, warn: Warn) -> str:
    """The likeliest code page, with a warning that shows the word on which the pages differ most.

    chardet sees only the words beyond ASCII, as a table's figures and lone signs mislead it.
    """
    found = islice(_NON_ASCII_WORD.finditer(content), _MOST_WORDS)
    words = list(dict.fromkeys(word[0] for word in found))
    sample = b" %s " % b" ".join(word for word in words if len(word) > 2)
    pages = _LATIN_PAGES + (_OTHER_PAGES if _NON_ASCII_RUN.search(sample) else ())
    spaced = b" ".join(words)
    spelt = [page for page in pages if not _NEVER_WRITTEN.search(spaced.decode(page, "replace"))]
    page = _detect(sample, spelt or pages) or "cp1252"
    doubtful = max(words, key=lambda word: len({word.decode(p, "replace") for p in _WINDOWS_LATIN}))
    example = show(doubtful.decode(page, "replace"))
    warn(f"it is not UTF-8, and is read as {page}, as in {example}. Else set `encoding`")
    return page


def _decode(content: bytes, encoding: str, fix: str) -> str:
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        line = error.object.count(b"\n", 0, error.start) + 1
        name = encoding.removesuffix("-sig").upper()
        problem = f"the byte 0x{error.object[error.start]:02X} is not {name}"
        raise bad_input(problem, fix, f"line {line}") from None
    except UnicodeError:  # Some codecs name no byte.
        raise bad_input(f"it is not {encoding.upper()}", fix) from None
