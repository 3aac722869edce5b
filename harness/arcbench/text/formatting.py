"""Small helpers for text that goes to people."""

import difflib
import os
import re
from collections.abc import Iterable
from typing import Any

from arcbench.text.digests import digest

_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_NUMBER = re.compile(r"[+-]?\d+(\.\d*)?([eE][+-]?\d+)?")
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    """Write each control character but tab and line feed as an escape, in the form that Python and JSON share."""
    return _CONTROL.sub(lambda found: f"\\u{ord(found[0]):04x}", text)


def file_name_as_text(name: str) -> str:
    """Return a file's name as valid Unicode, with an escape for each byte that is not UTF-8."""
    return os.fsencode(name).decode(errors="backslashreplace")


def public_value(value: Any) -> Any:
    """Return a parameter as it may stand in names and manifests: with a digest for each path or address in it."""
    if isinstance(value, dict):
        return {public_value(key): public_value(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return type(value)(map(public_value, value))
    if isinstance(value, str | os.PathLike) and re.search(r"[/\\]|^~", text := os.fsdecode(value)):
        return f"path-{digest(text)[:8]}"
    return value


def to_cell(text: str) -> str:
    """Guard a CSV cell with an apostrophe if a spreadsheet would run it as a formula."""
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def from_cell(cell: str) -> str:
    """Undo `to_cell`."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def suggest(name: str, valid: Iterable[str]) -> str:
    """Return a sentence that names the valid name nearest to `name`, or all of them if none is near."""
    names = list(valid)
    nearest = difflib.get_close_matches(name.strip().lower(), names, n=1, cutoff=0.5)
    return f"Did you mean '{nearest[0]}'?" if nearest else f"Choose from: {', '.join(names)}."


def format_seconds(seconds: float) -> str:
    """Write a time to three digits, in the unit that suits it."""
    units = (("h", 3600.0, 2), ("min", 60.0, 2), ("s", 1.0, 1), ("ms", 1e-3, 1), ("µs", 1e-6, 1))
    for unit, size, least in units:
        if seconds >= least * size:
            return f"{_three_digits(seconds / size)} {unit}"
    return f"{_three_digits(seconds * 1e9)} ns"


def format_bytes(count: float) -> str:
    """Write a size to three digits, in the binary unit that suits it."""
    for unit, size in (("TiB", 2**40), ("GiB", 2**30), ("MiB", 2**20), ("KiB", 2**10)):
        if count >= size:
            return f"{_three_digits(count / size)} {unit}"
    return f"{count:.0f} B"


def _three_digits(value: float) -> str:
    return f"{value:.0f}" if value >= 100 else f"{value:.3g}"
