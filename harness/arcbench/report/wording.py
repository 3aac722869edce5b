"""Numbers and names as a reader sees them."""

import math
import re
from collections.abc import Iterable

from arcbench.text import format_seconds

NONE = "–"
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]")


def number(value: float) -> str:
    """Three significant digits, and no exponent."""
    if math.isnan(value):
        return NONE
    if math.isinf(value):
        return "∞"
    if value == 0 or abs(value) >= 100:
        return f"{value:,.0f}"
    return f"{value:.{2 - math.floor(math.log10(abs(value)))}f}".rstrip("0").rstrip(".")


def rough(value: float) -> str:
    """Two significant digits, for a figure that a second run would not repeat more closely."""
    rounded = float(f"{value:.2g}")
    return f"{rounded:.1f}" if 1 <= rounded < 10 else number(rounded)


def with_interval(median: float, low: float, high: float, unit: str = "") -> str:
    if math.isnan(median):
        return NONE
    interval = "no interval" if math.isnan(low) else f"{number(low)}–{number(high)}"
    return f"{number(median)}{unit} [{interval}]"


def seconds(value: float) -> str:
    return NONE if math.isnan(value) else format_seconds(value)


def listing(items: Iterable[str]) -> str:
    *most, last = items
    return f"{', '.join(most)} and {last}" if most else last


def one_line(text: str) -> str:
    """Control characters would break a table's row or an SVG file, or drive a terminal."""
    return _CONTROL.sub(" ", text)


def shorten(text: str, length: int = 44) -> str:
    """For a figure, which has no room to grow. Names tend to differ at the end, so the middle goes."""
    text = one_line(text)
    return text if len(text) <= length else f"{text[: length // 2 - 1]}…{text[-(length // 2) :]}"
