"""What a reader is given, and what it returns."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from numpy.typing import NDArray

from arcbench.errors import InputError
from arcbench.graphs.formats import limits
from arcbench.graphs.formats.options import ReadOptions, advice
from arcbench.system import host
from arcbench.text.decoding import decode_text
from arcbench.text.formatting import format_bytes

Array = NDArray[Any]

_XML_ENCODING = re.compile(rb"<\?xml[^>]{0,100}encoding\s*=\s*[\"'](?!utf)([\w.-]+)", re.IGNORECASE)
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x1f]")
_CONTENT = re.compile(rb"\S")
_NUMBER = re.compile(r"[+-]?([0-9]++[.,]?[0-9]*+|[.,][0-9]++)([eE][+-]?[0-9]++)?")


@dataclass
class Arcs:
    """Arc i leads from `tails[i]` to `heads[i]`, both from 0 to n - 1."""

    n: int
    tails: Array
    heads: Array
    labels: Sequence[Any] | Array
    directed: bool | None  # None if the file does not say
    mirror: bool | Array = False  # which entries stand for an arc each way: all, none, or a mask


@dataclass
class InputFile:
    """The unpacked content of a file. After `decode`, `data` is UTF-8 with LF line ends."""

    name: str  # for messages
    filename: str  # without folders and compression suffixes
    data: bytes
    packed_size: int  # of the file on disk
    options: ReadOptions
    sibling: Callable[[str], "InputFile | None"]  # the file with another extension, if there is one
    notes: list[str] = field(default_factory=list)  # the conventions that were applied

    @property
    def extension(self) -> str:
        return self.filename.rpartition(".")[2].lower() if "." in self.filename else ""

    def decode(self) -> None:
        """Turn `data` into UTF-8 with LF line ends, or refuse it if it is not text."""
        encoding = self.options.encoding
        if not encoding and (declared := _XML_ENCODING.match(self.data)):
            encoding = declared[1].decode()
        # Large files are nearly always ASCII, and are spared the copies that decoding makes.
        if encoding or not self.data.isascii() or b"\0" in self.data:
            way_out = advice("; for another encoding", "encoding", "NAME")
            text, notes = decode_text(self.data, self.name, encoding, way_out)
            self.data = text.encode()
            self.notes += [note + way_out for note in notes]
        elif b"\r" in self.data:
            self.data = self.data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        self.data = self.data.removesuffix(b"\x1a")  # DOS programs end a file with Ctrl-Z.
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

    def error(self, offset: int | None, cause: str, *ways_out: str) -> InputError:
        """The refusal to raise for a fault at `offset`, or in the file as a whole."""
        place = "" if offset is None else f", line {self.line_number(offset)}"
        return InputError("; ".join([f"{self.name}{place}: {cause}", *ways_out]))

    @contextmanager
    def refusing(self, failure: str) -> Iterator[None]:
        """Turn whatever a library raises for a damaged file into a refusal. Between them they raise dozens of kinds."""
        try:
            yield
        except (InputError, MemoryError):
            raise
        except Exception as error:
            raise self.error(None, f"{failure}; it is truncated or damaged ({quote(str(error))})") from None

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
    def most_content(self) -> int:
        """The most bytes that the file may unpack to."""
        return limits.expansion_limit(self.packed_size)

    def check_expansion(self, size: int, way_out: str) -> None:
        """Refuse a compressed file if `size` bytes are more than it may unpack to."""
        if size > self.most_content:
            limit = f"{format_bytes(self.most_content)}, the limit for a compressed file of this size"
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
    return bool(_NUMBER.fullmatch(token))


def quote(text: str) -> str:
    """A piece of the file, short and printable enough for a message."""
    return repr(text if len(text) <= 60 else text[:57] + "...")
