"""Numbers and names as a reader sees them."""

import math
import re
from collections.abc import Iterable

from arcbench.analysis.verdicts import PRINTED, TUNED
from arcbench.results.manifest import CAVEATS, Manifest
from arcbench.text.formatting import format_seconds

NONE = "–"
FORMS = {TUNED: "tuned", PRINTED: "as printed"}  # of the paper's algorithm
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
    return f"{rounded:.1f}" if 1 <= rounded < 10 else f"{rounded:.2f}" if 0.1 <= rounded < 1 else number(rounded)


def rough_range(values: Iterable[float], joint: str = " to ") -> str:
    """Write the least and the greatest value as `rough` does, or one of them if they read the same."""
    ordered = sorted(value for value in values if not math.isnan(value)) or [math.nan]
    return joint.join(dict.fromkeys([rough(ordered[0]), rough(ordered[-1])]))


def with_interval(median: float, low: float, high: float) -> str:
    if math.isnan(median):
        return NONE
    middle, *ends = (f"{each:.2f}" if 0.1 <= each < 10 else rough(each) for each in (median, low, high))
    return f"{middle} [{'no interval' if math.isnan(low) else '–'.join(ends)}]"


def seconds(value: float) -> str:
    return NONE if math.isnan(value) else format_seconds(value)


def count(amount: float, noun: str) -> str:
    return f"{amount:,.0f} {noun}{'' if amount == 1 else 's'}"


def listing(items: Iterable[str]) -> str:
    *most, last = items
    return f"{', '.join(most)} and {last}" if most else last


def some(names: Iterable[str]) -> str:
    """Name the first three different values, and count the rest."""
    found = list(dict.fromkeys(names))
    return listing([*found[:3], f"{len(found) - 3:,} more"] if len(found) > 3 else found)


def method_name(method: str, manifest: Manifest) -> str:
    """Name a method. An external program never appears without its caveat."""
    caveat = manifest.caveats.get(method)
    return f"{method} ({caveat})" if caveat else method


def one_line(text: str) -> str:
    """Replace with spaces the characters that would break a table's row or an SVG file, or drive a terminal."""
    return _UNPRINTABLE.sub(" ", text)


def shorten(text: str, length: int = 44) -> str:
    """Cut a name to fit a figure. Names tend to differ at the end, so the middle goes. A caveat stays whole."""
    for caveat in CAVEATS:
        name, found, rest = text.partition(f" ({caveat})")
        if found:
            return f"{shorten(name, length)}\n({caveat}){rest}"
    text = one_line(text)
    return text if len(text) <= length else f"{text[: length // 2 - 1]}…{text[-(length // 2) :]}"
