"""Read the time that a program has printed.

The config's pattern finds the place. The number there is then read whole and with its unit, since a pattern that fits
one run's `0.5` may take only a part of the next run's `1.25e-05`.
"""

import re
from decimal import Decimal

_COLOURS = re.compile(r"\x1b(\[[0-?]*[ -/]*[@-~]|\(B)")
_POWERS = {"m": -3, "u": -6, "µ": -6, "μ": -6, "n": -9, "milli": -3, "micro": -6, "nano": -9}
_UNIT = r"(?P<prefix>milli|micro|nano|[muµμn](?=s))(?:s|secs?|seconds?)?"
_NUMBER = re.compile(r"\+?(?P<digits>\d+(?:,\d+|\.\d*)?|\.\d+)(?:[eE][-+]?\d{1,3})?")
_UNIT_AFTER = re.compile(rf"[ \t]*[(\[]?(?:{_UNIT}|s|secs?|seconds?)\b(?![ \t]*=|-)", re.IGNORECASE)
_UNIT_BEFORE = re.compile(rf"(?:[^\W\d]\W*[ _(\[]|^){_UNIT}[)\]]?[\s:=]*$", re.IGNORECASE)  # as in "Time (ms): "
_NUMBER_GOES_ON = re.compile(r"[^\W_]|[.:]\d|[ \t]*(?:minutes?|hours?|cycles|ticks|min(?![\s:=]*\d+\.))\b")
_NUMBER_BEGAN = re.compile(r"(?:\d|\d[.:m]|\d[eE][-+]?|(?:^|[\s:=])[-.])$")
_THOUSANDS = re.compile(r"[1-9]\d{0,2},\d{3}")


def printed_seconds(pattern: str, output: str) -> float:
    """Return the seconds where the pattern's group matches. The message of a `ValueError` quotes no output."""
    output = _COLOURS.sub("", output).replace("\r\n", "\n")
    matches = list(re.finditer(pattern, output, re.MULTILINE))
    if len(matches) != 1:
        raise ValueError(f"the pattern of 'time' must match once, but matches {len(matches)} times")
    taken, end = (matches[0][1] or "").lstrip(), matches[0].end(1)
    start = end - len(taken)
    if not (taken and (number := _NUMBER.match(output, start))):
        raise ValueError("the pattern of 'time' found no positive number")
    before, after, digits = output[:start].rpartition("\n")[2][-80:], output[number.end() :], number["digits"]
    if _NUMBER_BEGAN.search(before) or (digits.isdigit() and re.search(r"\d,$", before)):
        raise ValueError("the pattern of 'time' leaves out the start of the number")
    if "," in digits and ("," not in taken or _THOUSANDS.fullmatch(digits)):
        raise ValueError("the number at 'time' has a comma that may or may not be a decimal one; print it with a point")
    unit = _UNIT_AFTER.match(after)
    if not unit and _NUMBER_GOES_ON.match(after):
        raise ValueError("the number at 'time' is not in seconds, milliseconds, microseconds or nanoseconds")
    unit = unit or _UNIT_BEFORE.search(before)
    power = _POWERS[unit["prefix"].lower()] if unit and unit["prefix"] else 0
    return float(Decimal(number[0].replace(",", ".")).scaleb(power))
