"""The settings for reading sheets: the decimal mark, the encoding, and what cells mean."""

from collections.abc import Callable
from typing import Any

from pydantic import Field, field_validator

from scnd_cli.core.options import Options, listed
from scnd_cli.formats.sheets.cells import fold

_MARKS = {"point": ".", "dot": ".", "period": ".", ".": ".", "comma": ",", ",": ","}
_PROBE = "id,1.5"


class Settings(Options):
    """The user's settings for reading sheets. All but `exact_text` may be given by table."""

    decimal: Any = Field(None, description="point or comma")
    encoding: Any = Field(None, description="of CSV files that are not Unicode, such as cp1252")
    exact_text: bool = Field(False, description="keep spaces round text, and a last row 'Total'")
    no_route: Any = Field(None, description="a distance or a lane's cost that means no route")

    @field_validator("decimal")
    @classmethod
    def _marks(cls, value: object) -> object:
        return _each(value, _mark)

    @field_validator("encoding")
    @classmethod
    def _encodings(cls, value: object) -> object:
        return _each(value, _encoding)

    @field_validator("no_route")
    @classmethod
    def _stand_ins(cls, value: object) -> object:
        return _each(value, _cell_texts)

    def no_route_of(self, table: str) -> tuple[str, ...]:
        """The cells that mean no route, besides the usual words. A blank is an empty text."""
        return tuple(_for(table, self.no_route) or ())

    def mark_of(self, table: str) -> str | None:
        return _for(table, self.decimal)

    def encoding_of(self, table: str) -> str | None:
        return _for(table, self.encoding)

    def over(self, other: "Settings") -> "Settings":
        """These settings, and the other's where these say nothing."""
        return other.model_copy(update={key: getattr(self, key) for key in self.model_fields_set})


def _for(table: str, value: Any) -> str | None:
    found: str | None = value.get(fold(table)) if isinstance(value, dict) else value
    return found


def _each(value: object, check: Callable[[object], object]) -> object:
    if isinstance(value, dict):
        return {fold(table): check(own) for table, own in value.items()}
    return None if value is None else check(value)


def _cell_texts(value: object) -> list[str]:
    cells = listed(value)
    if not all(isinstance(cell, str | int | float) for cell in cells):
        raise ValueError("Give a number, a text, `blank`, or a list of these")
    return ["" if fold(cell) == "blank" else str(cell).strip() for cell in cells]


def _mark(value: object) -> str:
    if fold(value) not in _MARKS:
        raise ValueError("Give point or comma")
    return _MARKS[fold(value)]


def _encoding(value: object) -> str:
    try:
        if _PROBE.encode(str(value)).decode(str(value), "replace") == _PROBE:
            return str(value)
    except (LookupError, ValueError):
        pass
    raise ValueError("Give the name of an encoding, such as cp1252, cp1250 or shift_jis")
