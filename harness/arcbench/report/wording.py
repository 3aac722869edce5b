"""Numbers and names as a reader sees them."""

import math
import re
from collections.abc import Iterable

from arcbench.results.manifest import CAVEATS
from arcbench.text import format_seconds

NONE = "–"
# Control characters, line separators, and the rest of what XML forbids: surrogates, U+FFFE and U+FFFF.
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")


def number(value: float) -> str:
    """Write a number with three significant digits and no exponent."""
    if math.isnan(value):
        return NONE
    if math.isinf(value):
        return "∞"
    if value == 0 or abs(value) >= 100:
        return f"{value:,.0f}"
    return f"{value:.{2 - math.floor(math.log10(abs(value)))}f}".rstrip("0").rstrip(".")


def rough(value: float) -> str:
    """Write two significant digits, for a figure that a second run would not repeat more closely."""
    rounded = float(f"{value:.2g}")
    return f"{rounded:.1f}" if 1 <= rounded < 10 else number(rounded)


def rough_range(values: Iterable[float]) -> str:
    """Write the least and the greatest value as `rough` does, or one of them if they read the same."""
    ordered = sorted(values)
    least, most = rough(ordered[0]), rough(ordered[-1])
    return least if least == most else f"{least}–{most}"


def with_interval(median: float, low: float, high: float, unit: str = "") -> str:
    if math.isnan(median):
        return NONE
    interval = "no interval" if math.isnan(low) else f"{number(low)}–{number(high)}"
    return f"{number(median)}{unit} [{interval}]"


def percent(share: float) -> str:
    return NONE if math.isnan(share) else f"{share:.0%}"


def yes_or_no(value: bool) -> str:
    return "yes" if value else "no"


def seconds(value: float) -> str:
    return NONE if math.isnan(value) else format_seconds(value)


def listing(items: Iterable[str]) -> str:
    *most, last = items
    return f"{', '.join(most)} and {last}" if most else last


def distinct_words(name: str, names: Iterable[str]) -> str:
    """Drop from a name the words that all `names` have, unless nothing would be left."""
    common = set.intersection(*(set(each.split()) for each in names))
    return " ".join(word for word in name.split() if word not in common) or name


def one_line(text: str) -> str:
    """Replace with spaces the characters that would break a table's row or an SVG file, or drive a terminal."""
    return _UNPRINTABLE.sub(" ", text)


def shorten(text: str, length: int = 44) -> str:
    """Cut a name to fit a figure. Names tend to differ at the end, so the middle goes. A caveat stays whole."""
    for caveat in CAVEATS:
        name, found, rest = text.partition(f" ({caveat})")
        if found:
            return shorten(name, length) + found + rest
    text = one_line(text)
    return text if len(text) <= length else f"{text[: length // 2 - 1]}…{text[-(length // 2) :]}"
