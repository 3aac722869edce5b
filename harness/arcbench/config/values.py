"""The kinds of value in a config, and how each is read from text."""

import itertools
import math
import re
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal, TypeVar

from pydantic import BeforeValidator, Field, GetJsonSchemaHandler, WithJsonSchema

T = TypeVar("T")

_NUMBER = re.compile(r"[+-]?(\d[\d_]*(\.[\d_]*)?|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)
_SIZE = re.compile(r"(\S+?)\s*([kmgt])(i?)b?", re.IGNORECASE)
_CLOCK = re.compile(r"(?:(\d+)-)?(\d+):(\d\d):(\d\d)")
_LONGEST_NUMBER = 1000  # characters. Python refuses to read a whole number of a few thousand digits.
# Far beyond any use, and far below where arithmetic overflows.
_MOST_BYTES, _MOST_MINUTES = 10**30, 10**12


def typed(value: Any) -> Any:
    """Convert text that spells a number or a truth value, and return anything else unchanged."""
    if not isinstance(value, str):
        return value
    text = value.strip().lower()
    if len(text) > _LONGEST_NUMBER or not _NUMBER.fullmatch(text):
        return {"true": True, "false": False}.get(text, value)
    digits = text.replace("_", "")
    if digits.lstrip("+-").isdigit():
        return int(digits)
    number = float(digits)
    return int(number) if "e" in digits and number.is_integer() else number


def _number(value: Any) -> Any:
    number = typed(value)
    if isinstance(number, bool):
        raise ValueError("expected a number")
    return number


def _size(value: Any) -> int:
    unit, least = 1, 10**6  # a small number without a unit is a mistake
    if isinstance(value, str) and (match := _SIZE.fullmatch(value.strip())):
        value, prefix, binary = match[1], match[2].lower(), match[3]
        unit, least = (1024 if binary else 1000) ** (1 + "kmgt".index(prefix)), 0
    number = _number(value)
    if not isinstance(number, int | float) or not number >= least:
        raise ValueError("expected a size with its unit, such as 8GiB")
    if number * unit > _MOST_BYTES:
        raise ValueError("no machine has that much memory")
    return int(number * unit)


def _minutes(value: Any) -> float:
    if isinstance(value, str) and (match := _CLOCK.fullmatch(value.strip())):
        days, hours, minutes, seconds = (float(part or 0) for part in match.groups())
        value = (days * 24 + hours) * 60 + minutes + seconds / 60
    if not isinstance(number := _number(value), int | float):
        raise ValueError("expected minutes, or a time such as 08:00:00 or 1-12:00:00")
    if not 0 < number <= _MOST_MINUTES:
        raise ValueError(f"expected more than 0 minutes, and at most {_MOST_MINUTES:g}")
    return number


def _whole_minutes(value: Any) -> int:
    return math.ceil(_minutes(value))


def lower_case(value: Any) -> Any:
    """Strip text and put it in lower case, and return anything else unchanged."""
    return value.strip().lower() if isinstance(value, str) else value


def as_list(value: Any) -> Any:
    """Return the items of a sequence as a list, and a single value as a list of one."""
    if hasattr(value, "tolist"):  # from numpy
        value = value.tolist()
    return list(value) if isinstance(value, list | tuple | range) else [value]


def crossed(choices: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """Yield each combination of the keys' values. A key has one value or a list, and text is `typed`."""
    for values in itertools.product(*map(as_list, choices.values())):
        yield dict(zip(choices, map(typed, values), strict=True))


def plain(value: Any) -> Any:
    """Return a whole number as an int, so that it is written without a point, and anything else unchanged."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


class _OneOrMany:
    def __get_pydantic_json_schema__(self, schema: Any, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        many = handler(schema)
        return {"anyOf": [many["items"], many]}


_TEXT_OR_NUMBER = WithJsonSchema({"type": ["string", "number"]})

Many = Annotated[list[T], Field(min_length=1), BeforeValidator(as_list), _OneOrMany()]
Text = Annotated[str, Field(min_length=1, max_length=1000, pattern=r"^[^\x00-\x1f]*$"), _TEXT_OR_NUMBER]
Count = Annotated[int, Field(ge=1), BeforeValidator(_number)]
Algorithm = Annotated[Literal["dfs", "bfs"], BeforeValidator(lower_case)]
Seed = Annotated[int, Field(ge=0), BeforeValidator(_number)]
Positive = Annotated[float, Field(gt=0, allow_inf_nan=False), BeforeValidator(_number)]
Size = Annotated[int, Field(ge=1), BeforeValidator(_size), _TEXT_OR_NUMBER]
Minutes = Annotated[float, BeforeValidator(_minutes), _TEXT_OR_NUMBER]
WholeMinutes = Annotated[int, BeforeValidator(_whole_minutes), _TEXT_OR_NUMBER]
