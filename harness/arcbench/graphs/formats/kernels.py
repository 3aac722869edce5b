"""Compiled loops over the bytes of a text. They know integers and separators, and no format."""

# Plain comparisons compile to less than a test for membership of a tuple does.
# ruff: noqa: SIM109

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from arcbench.jit import kernel

_TAB, _LF, _SPACE, _QUOTE, _HASH, _PERCENT, _ZERO, _NINE = b'\t\n "#%09'
_LARGEST = 2**63 - 1


class Shape(NamedTuple):
    """The rows that `take_pairs` accepts."""

    separator: int = 0  # a byte, or 0 for any run of blanks
    lead: int = 0  # the letter that is a row's first field, or 0 for none
    tail_column: int = 0
    head_column: int = 1
    least_fields: int = 2
    most_fields: int = _LARGEST
    low: int = 0
    highest_tail: int = _LARGEST
    highest_head: int = _LARGEST
    comment: int = _HASH  # a byte that may start a comment, as # and % always may


@kernel
def take_pairs(
    text: NDArray[Any], start: int, shape: Shape, tails: NDArray[Any], heads: NDArray[Any], count: int
) -> tuple[int, int]:
    """Append rows up to the first that is unusual in any way. Return its offset and the new count.

    An integer is usual only if printing it gives the same bytes back, so 007 is not.
    """
    end, separator = text.size, shape.separator
    while start < end and count < tails.size:
        if text[start] == _LF:
            start += 1
            continue
        if shape.lead and (text[start] != shape.lead or start + 1 == end or text[start + 1] > _SPACE):
            break
        at, fields, tail, head = start, 0, -1, -1
        while True:
            byte, value, digits, closed = _LF, 0, 0, False
            while at < end:
                byte = text[np.uint64(at)]
                if _ZERO <= byte <= _NINE:
                    digit = byte - _ZERO
                    too_large = digits >= 18 and value > (_LARGEST - digit) // 10
                    if closed or too_large or value < 0 or (digits == 1 and value == 0):
                        value = -1
                    else:
                        value = 10 * value + digit
                    digits += 1
                elif byte == _LF or byte == separator:
                    break
                elif byte == _SPACE or byte == _TAB:
                    closed = digits > 0
                    if closed and separator == 0:
                        break
                elif byte == _QUOTE or (fields == 0 and (byte == _HASH or byte == _PERCENT or byte == shape.comment)):
                    return start, count
                else:
                    value, digits = -1, digits + 1
                at += 1
            if digits > 0:
                if fields == shape.tail_column:
                    tail = value
                elif fields == shape.head_column:
                    head = value
            if digits > 0 or separator:
                fields += 1
            at += 1
            if at > end or byte == _LF:
                break
        if not shape.least_fields <= fields <= shape.most_fields:
            break
        if not (shape.low <= tail <= shape.highest_tail and shape.low <= head <= shape.highest_head):
            break
        tails[count], heads[count] = tail, head
        start, count = min(at, end), count + 1
    return start, count


@kernel
def take_tokens(text: NDArray[Any], values: NDArray[Any], row_ends: NDArray[Any]) -> tuple[int, int]:
    """Store each token's value, or -1 if it is no natural number, and the count of tokens after each line.

    Lines that start with % are passed over. Return the numbers of tokens and of lines; with empty
    arrays, only count.
    """
    tokens = rows = at = 0
    while at < text.size:
        comment, fresh = False, True
        while at < text.size and text[at] != _LF:
            comment = comment or (fresh and text[at] == _PERCENT)
            if comment or text[at] <= _SPACE:
                at += 1
                continue
            value, fresh = 0, False
            while at < text.size and text[at] > _SPACE:
                digit = text[at] - _ZERO
                value = 10 * value + digit if 0 <= digit <= 9 and 0 <= value < 10**17 else -1
                at += 1
            if tokens < values.size:
                values[tokens] = value
            tokens += 1
        at += 1
        if not comment:
            if rows < row_ends.size:
                row_ends[rows] = tokens
            rows += 1
    return tokens, rows
