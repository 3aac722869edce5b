"""What a reader is given, and what it returns."""

import codecs
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray

from arcbench.decoding import decode_text
from arcbench.errors import InputError
from arcbench.graphs.formats import limits
from arcbench.graphs.formats.options import ReadOptions, setting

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


@dataclass
class Source:
    """The unpacked content of a file. After `decode`, `data` is UTF-8 with LF line ends."""

    name: str  # for messages
    filename: str  # without folders and compression suffixes
    data: bytes
    options: ReadOptions
    sibling: Callable[[str], "Source | None"]  # the file with another extension, if there is one
    notes: list[str] = field(default_factory=list)

    @property
    def extension(self) -> str:
        return self.filename.rpartition(".")[2].lower() if "." in self.filename else ""

    def decode(self) -> None:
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
            self.notes += [f"{note}; for another, use {setting('encoding', 'NAME')}" for note in notes]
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

    def error(self, offset: int | None, cause: str) -> InputError:
        place = "" if offset is None else f", line {self.line_number(offset)}"
        return InputError(f"{self.name}{place}: {cause}")

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def natural(self, offset: int, token: str, what: str) -> int:
        """A whole number that is not negative."""
        if not is_natural(token):
            raise self.error(offset, f"{what} must be a whole number, not {quote(token)}")
        return int(token)

    def vertex(self, offset: int, token: str, low: int, high: int) -> int:
        number = self.natural(offset, token, "a vertex")
        if not low <= number <= high:
            raise self.error(offset, f"vertex {number} is outside the range {low} to {high}")
        return number

    def check_size(self, offset: int | None, n: int, m: int) -> None:
        if cause := limits.excess(n, m):
            raise self.error(offset, cause)

    def check_count(self, offset: int, promised: int, found: int, what: str) -> None:
        """Refuse a file that does not hold what its header, at `offset`, promises."""
        if found < promised:
            cause = f"the file ends after {found:,} of the {promised:,} {what} that line"
            raise self.error(len(self.data), f"{cause} {self.line_number(offset)} promises; is it truncated?")
        if found > promised:
            raise self.error(offset, f"the header promises {promised:,} {what}, but the file has {found:,}")


def is_natural(token: str) -> bool:
    return token.isascii() and token.isdigit() and len(token) <= 40


def is_number(token: str) -> bool:
    try:
        float(token.replace(",", "."))
    except ValueError:
        return False
    return True


def quote(text: str) -> str:
    """A piece of the file, short and printable enough for a message."""
    return repr(text if len(text) <= 60 else text[:57] + "...")
