"""The kinds of value in a config, and how each is read from text."""

import re
from typing import Annotated, Any, TypeVar

from pydantic import BeforeValidator, Field, GetJsonSchemaHandler, WithJsonSchema

T = TypeVar("T")

_NUMBER = re.compile(r"[+-]?(\d[\d_]*\.?[\d_]*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)
_SIZE = re.compile(r"(\S+?)\s*([kmgt])(i?)b?", re.IGNORECASE)
_CLOCK = re.compile(r"(?:(\d+)-)?(\d+):(\d\d):(\d\d)")


def typed(value: Any) -> Any:
    """Text that spells a number or a truth value, as one."""
    if not isinstance(value, str):
        return value
    text = value.strip().lower()
    if not _NUMBER.fullmatch(text):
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


def _size(value: Any) -> Any:
    if isinstance(value, str) and (match := _SIZE.fullmatch(value.strip())):
        number, prefix, binary = _number(match[1]), match[2].lower(), match[3]
        if not isinstance(number, str):
            return int(number * (1024 if binary else 1000) ** (1 + "kmgt".index(prefix)))
    if not isinstance(number := _number(value), int) or number < 10**6:
        raise ValueError("expected a size with its unit, such as 8GiB")
    return number


def _minutes(value: Any) -> Any:
    if isinstance(value, str) and (match := _CLOCK.fullmatch(value.strip())):
        days, hours, minutes, seconds = (int(part or 0) for part in match.groups())
        return (days * 24 + hours) * 60 + minutes + (seconds > 0)
    if not isinstance(number := _number(value), int):
        raise ValueError("expected whole minutes, or a time such as 08:00:00 or 1-12:00:00")
    return number


def lower_case(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


def as_list(value: Any) -> Any:
    if hasattr(value, "tolist"):  # from numpy
        value = value.tolist()
    return list(value) if isinstance(value, list | tuple | range) else [value]


class _OneOrMany:
    def __get_pydantic_json_schema__(self, schema: Any, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        many = handler(schema)
        return {"anyOf": [many["items"], many]}


_TEXT_OR_NUMBER = WithJsonSchema({"type": ["string", "number"]})

Many = Annotated[list[T], Field(min_length=1), BeforeValidator(as_list), _OneOrMany()]
Text = Annotated[str, Field(min_length=1, max_length=1000, pattern=r"^[^\x00-\x1f]*$"), _TEXT_OR_NUMBER]
Count = Annotated[int, Field(ge=1), BeforeValidator(_number)]
Seed = Annotated[int, Field(ge=0), BeforeValidator(_number)]
Positive = Annotated[float, Field(gt=0, allow_inf_nan=False), BeforeValidator(_number)]
Size = Annotated[int, Field(ge=1), BeforeValidator(_size), _TEXT_OR_NUMBER]
Minutes = Annotated[int, Field(ge=1), BeforeValidator(_minutes), _TEXT_OR_NUMBER]
