"""What a reader is given, and what it returns."""

import codecs
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from numpy.typing import NDArray

from arcbench import host
from arcbench.decoding import decode_text
from arcbench.errors import InputError
from arcbench.graphs.formats import limits
from arcbench.graphs.formats.options import Offer, ReadOptions, setting
from arcbench.text import format_bytes

Array = NDArray[Any]

_XML_ENCODING = re.compile(rb"<\?xml[^>]{0,100}encoding\s*=\s*[\"'](?!utf)([\w.-]+)", re.IGNORECASE)
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x1f]")
_CONTENT = re.compile(rb"\S")


@dataclass
class Arcs:
    """Arc i leads from `tails[i]` to `heads[i]`, both from 0 to n - 1."""

    n: int
    tails: Array
    heads: Array
    labels: Sequence[Any] | Array
    directed: bool | None  # None if the file does not say
    mirror: bool | Array = False  # which entries stand for an arc each way: all, none, or a mask


class RefusalError(InputError):
    """A file is not read. `offers` may read it, and join the message once they have been tried."""

    def __init__(self, message: str, offset: int | None = None, offers: Sequence[Offer] = ()) -> None:
        super().__init__(message)
        self.offset, self.offers = offset, list(offers)


@dataclass
class InputFile:
    """The unpacked content of a file. After `decode`, `data` is UTF-8 with LF line ends."""

    name: str  # for messages
    filename: str  # without folders and compression suffixes
    data: bytes
    packed_size: int  # of the file on disk
    options: ReadOptions
    sibling: Callable[[str], "InputFile | None"]  # the file with another extension, if there is one
    notes: dict[str, Sequence[Offer]] = field(default_factory=dict)  # what was assumed, and the other readings
    partial: bool = False  # whether `data` is only a sample, whose rows cannot be counted

    @property
    def extension(self) -> str:
        return self.filename.rpartition(".")[2].lower() if "." in self.filename else ""

    def decode(self) -> None:
        """Turn `data` into UTF-8 with LF line ends, or refuse it if it is not text."""
        encoding = self.options.encoding
        if not encoding and (declared := _XML_ENCODING.match(self.data)):
            encoding = declared[1].decode()
        if self.data.startswith(codecs.BOM_UTF8):
            self.data, encoding = self.data[3:], "utf-8"
        # Large files are nearly always ASCII, and are spared the copies that decoding makes.
        if self.data.isascii() and b"\0" not in self.data and encoding in (None, "utf-8"):
            if b"\r" in self.data:
                for line_end in (b"\r\r\n", b"\r\n", b"\r"):
                    self.data = self.data.replace(line_end, b"\n")
            self.data = self.data.removesuffix(b"\x1a")
        else:
            text, notes = decode_text(self.data, self.name, encoding, f", or use {setting('encoding', 'NAME')}")
            self.data = text.encode()
            for note in notes:
                self.note(f"{note}; for another, use {setting('encoding', 'NAME')}")
        if control := _CONTROL.search(self.data, 0, 4096):
            raise self.error(control.start(), "a control character; the file is damaged or is not text")

    def lines(self, start: int = 0, end: int | None = None, comments: str = "") -> Iterator[tuple[int, str]]:
        """The offset and the stripped text of each line that is neither blank nor a comment."""
        end = len(self.data) if end is None else end
        while content := _CONTENT.search(self.data, start, end):
            offset = max(start, self.data.rfind(b"\n", start, content.start()) + 1)
            start = self.after(offset)
            line = self.data[offset:start].decode().strip()
            if line and line[0] not in comments:
                yield offset, line

    def after(self, offset: int) -> int:
        """Where the next line starts."""
        return self.data.find(b"\n", offset) + 1 or len(self.data)

    def line_number(self, offset: int) -> int:
        return self.data.count(b"\n", 0, max(0, min(offset, len(self.data) - 1))) + 1

    def error(self, offset: int | None, cause: str, *offers: Offer) -> RefusalError:
        """The refusal to raise for a fault at `offset`, or in the file as a whole."""
        place = "" if offset is None else f", line {self.line_number(offset)}"
        return RefusalError(f"{self.name}{place}: {cause}", offset, offers)

    def note(self, text: str, *offers: Offer) -> None:
        """Record an assumption once, with the options for the other readings."""
        self.notes.setdefault(text, offers)

    def natural(self, offset: int, token: str, what: str) -> int:
        """A whole number that is not negative."""
        if not is_natural(token):
            raise self.error(offset, f"{what} must be a whole number, not {quote(token)}")
        return int(token)

    def vertex(self, offset: int, token: str, low: int, high: int) -> int:
        """The vertex number in `token`, which must be from `low` to `high`."""
        number = self.natural(offset, token, "a vertex")
        if not low <= number <= high:
            raise self.error(offset, f"vertex {number} is outside the range {low} to {high}")
        return number

    @cached_property
    def _memory(self) -> int:
        return host.usable_memory()

    def check_size(self, offset: int | None, n: int, m: int) -> None:
        """Refuse a graph of n vertices and m arcs if that is past a limit."""
        if cause := limits.excess(n, m, self.packed_size, self._memory):
            raise self.error(offset, cause)

    @cached_property
    def _most_content(self) -> int:
        return limits.expansion_limit(self.packed_size)

    def check_expansion(self, size: int, way_out: str) -> None:
        """Refuse a compressed file if `size` bytes are more than it may unpack to."""
        if size > self._most_content:
            limit = f"{format_bytes(self._most_content)}, the limit for a compressed file of this size"
            raise self.error(None, f"unpacks to more than {limit}; if it is a graph that fits in memory, {way_out}")

    def check_count(self, offset: int, promised: int, found: int, what: str) -> None:
        """Refuse a file that does not hold what its header, at `offset`, promises."""
        if found < promised:
            cause = f"the file ends after {found:,} of the {promised:,} {what} that line"
            raise self.error(len(self.data), f"{cause} {self.line_number(offset)} promises; is it truncated?")
        if found > promised:
            raise self.error(offset, f"the header promises {promised:,} {what}, but the file has {found:,}")


def is_natural(token: str) -> bool:
    """Whether a token is a whole number in plain digits, without a sign."""
    return token.isascii() and token.isdigit() and len(token) <= 40


def is_number(token: str) -> bool:
    """Whether a token is a number, with a decimal point or a decimal comma."""
    try:
        float(token.replace(",", "."))
    except ValueError:
        return False
    return True


def quote(text: str) -> str:
    """A piece of the file, short and printable enough for a message."""
    return repr(text if len(text) <= 60 else text[:57] + "...")
