"""Which encoding a CSV file has. A code page leaves no mark, so its words must tell."""

import codecs
import re
from itertools import islice, pairwise

from scnd_cli.core.errors import Warn, bad_input, show

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_WESTERN = (
    "äöüß àâæçéèêëîïôœùûüÿ áéíñóúü áàâãçéêíóôõúü àèéìòù àçèéíïòóúü åäöé æøåé áæðéíóöúýþ äöõüšž"
)
# The letters beyond ASCII of each language that a code page serves.
_ALPHABETS = {
    "cp1252": _WESTERN,
    "cp1250": "äöüß ąćęłńóśźż áčďéěíňóřšťúůýž áäčďéíĺľňóôŕšťúýž áéíóöőúüű ăâîşţ čćđšž",
    "cp1254": "âçğıİîöşûü",
    "cp1257": "ąčęėįšųūž āčēģīķļņšūž äöõüšž",
    "mac_roman": _WESTERN,
    "cp850": _WESTERN,
}
_OLD = ("mac_roman", "cp850")  # Of the Macintosh and of DOS; Excel still offers both.
_RARE = ("cp1257", *_OLD)  # These count only if one language fits the whole file.
_OTHER_SCRIPTS = ("cp1251", "cp1253", "cp1255", "cp1256", "cp932", "cp936", "cp949")
_SIGNS = "€£°–—‘’“”„…•·×§©®™µ²³½«»´ºª\xa0"  # noqa: RUF001
# What a wrong page makes of São, Logroño, Wrocław, Città, Forlì, Västerås, Málaga and their like.
_NEVER_WRITTEN = re.compile(
    r"[£³ºª][^\W\d]|\w[„”]\w|ă[oe]|[ćńśź][aeiouy]|ŕ$|lě|rĺ|\w[įų]\w"
    r"|[^\x00-\x7f]{5}|^[^\x00-\x7f]{3,}$"  # And of other scripts.
)
_WORD = re.compile(rb"(?<![A-Za-z])[A-Za-z]*+[\x80-\xff][A-Za-z\x80-\xff]*+")
# Of the old pages' letters, those that are not Windows's everyday dashes, quotes and euro sign.
_OLD_LETTER = re.compile(rb"[\x81-\x83\x86-\x90\x98\x9a-\x9f]")
_MOST_WORDS = 20_000
_SETTING = "in instance.yaml, or with --set encoding=..."


def find_encoding(content: bytes, given: str | None, warn: Warn) -> str:
    """Unicode is known by its form, so `given` is for the files that are not."""
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    encoding = marked or _unmarked_utf16(content)
    if encoding is None and (given is None or not content.isascii()):
        encoding = "utf-8" if _undecodable(content, "utf-8") is None else None
    encoding = encoding or given or _code_page(content, warn)
    if (start := _undecodable(content, encoding)) is not None:
        line = content.count(b"\n", 0, start) + 1
        problem = f"the byte 0x{content[start]:02X} is not {encoding.removesuffix('-sig').upper()}"
        fix = f"Save the file as UTF-8, or name its true `encoding` {_SETTING}"
        raise bad_input(problem, fix, f"line {line}")
    return encoding


def _undecodable(content: bytes, encoding: str) -> int | None:
    try:
        content.decode(encoding)
    except UnicodeError as error:
        return min(getattr(error, "start", 0), len(content) - 1)
    return None


def _unmarked_utf16(content: bytes) -> str | None:
    """Headings are ASCII, so every other byte of them is 0."""
    even, odd = content[:64:2], content[1:64:2]
    for zeros, others, name in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if 2 * zeros.count(0) > len(zeros) and 4 * others.count(0) < len(others):
            return name
    return None


def _code_page(content: bytes, warn: Warn) -> str:
    """The page under which all words are spelt as some language would, if there is only one."""
    found = islice(_WORD.finditer(content), _MOST_WORDS)
    words = list(dict.fromkeys(word[0] for word in found))
    readings = {page: [word.decode(page, "replace") for word in words] for page in _ALPHABETS}
    fitting = [page for page, read in readings.items() if _plausible(read, page)]
    if "cp1252" in fitting and not _OLD_LETTER.search(b"".join(words)):
        fitting = [page for page in fitting if page not in _OLD]
    telling = [
        word for word in words if len({word.decode(page, "replace") for page in fitting}) != 1
    ]
    if not telling:
        example = show(readings[fitting[0]][0])
        warn(f"it is not UTF-8, and is read as {fitting[0]}, as in {example}. Else set `encoding`")
        return fitting[0]
    word = telling[0]
    options: dict[str, str] = {}
    scripts = _OTHER_SCRIPTS if not fitting or min(word) > 0x7F else ()
    for page in (*(fitting or _ALPHABETS), *scripts):
        if _undecodable(word, page) is None:
            options.setdefault(word.decode(page), page)
    listed = " or ".join(f"{show(text)} in {page}" for text, page in options.items())
    line = content.count(b"\n", 0, content.index(word)) + 1
    raise bad_input(
        f"it is not UTF-8, and its code page is ambiguous: a word reads {listed}",
        f"Save it as UTF-8, or set `encoding` to the right one {_SETTING}",
        f"line {line}",
    )


def _plausible(words: list[str], page: str) -> bool:
    alphabets = [set(own + own.upper() + _SIGNS) for own in _ALPHABETS[page].split()]
    if any(_NEVER_WRITTEN.search(word) or _stray_capital(word) for word in words):
        return False
    units = ["".join(words)] if page in _RARE else words
    foreign = ({letter for letter in unit if not letter.isascii()} for unit in units)
    return all(any(own <= alphabet for alphabet in alphabets) for own in foreign)


def _stray_capital(word: str) -> bool:
    return any(a.islower() and b.isupper() and not b.isascii() for a, b in pairwise(word))
