"""Text from bytes, however an editor or a spreadsheet saved them."""

import codecs
import re

from arcbench.errors import InputError

# UTF-32 first: its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_SAMPLE = 4096
_FOR_HOST_NAMES = ("idna", "punycode")  # No file is in these, and decoding them takes quadratic time.
_STRAY = re.compile("[\udc80-\udcff]")  # how surrogateescape keeps a byte that is not UTF-8


def decode_text(data: bytes, name: str, encoding: str | None = None, way_out: str = "") -> tuple[str, list[str]]:
    """The text with LF line ends, and notes on what was assumed. `name` and `way_out` are for messages."""
    notes = []
    marked = next((codec for mark, codec in _MARKS if data.startswith(mark)), None)
    codec = marked or encoding or _unmarked_wide_codec(data[:_SAMPLE])
    if codec:
        text = _decode(data, name, codec, codec, way_out)
    else:
        try:
            text = data.decode("utf-8")
        except UnicodeDecodeError:
            text, note = _decode_legacy(data, name, way_out)
            notes.append(note)
    # Files joined with cat have a mark at the start of each part.
    text = text.replace("\ufeff", "").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    # DOS programs end a file with Ctrl-Z.
    text = text.removesuffix("\x1a")
    if (zero := text.find("\0")) >= 0:
        line = text.count("\n", 0, zero) + 1
        raise InputError(f"{name}, line {line}: a zero byte; the file is damaged or is not text")
    return text, notes


def _decode_legacy(data: bytes, name: str, way_out: str) -> tuple[str, str]:
    text = data.decode("utf-8", "surrogateescape")
    strays = _STRAY.subn("", text)[1]
    sound = len(text) - len(text.encode("ascii", "ignore")) - strays
    if sound <= strays:
        text = _decode(data, name, "cp1252", "UTF-8 or Windows-1252", way_out)
        return text, "the text is not UTF-8, and was read as Windows-1252"
    # A UTF-8 file that was edited in a legacy program.
    text = _STRAY.sub(lambda stray: bytes([ord(stray[0]) - 0xDC00]).decode("cp1252", "replace"), text)
    return text, "some bytes are not UTF-8, and were read as Windows-1252"


def _unmarked_wide_codec(sample: bytes) -> str | None:
    """Separators and line ends are ASCII in any script, so wide encodings leave zero bytes on one side."""
    if len(sample) >= 4:
        if not any(sample[3::4]) and not any(sample[2::4]) and any(sample):
            return "utf-32-le"
        if not any(sample[0::4]) and not any(sample[1::4]) and any(sample):
            return "utf-32-be"
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) > max(len(sample) // 64, 4 * min(even, odd), 1):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _decode(data: bytes, name: str, codec: str, tried: str, way_out: str) -> str:
    try:
        if codecs.lookup(codec).name in _FOR_HOST_NAMES:
            raise LookupError(codec)
        text = data.decode(codec)
        text.encode()  # A few codecs let lone surrogates through, which could never be printed.
    except UnicodeDecodeError as error:
        line = data[: error.start].decode("latin-1").count("\n") + 1
        raise InputError(
            f"{name}, line {line}: the bytes are not {tried} text ({error.reason}); save the file as UTF-8{way_out}"
        ) from None
    except (LookupError, ValueError):
        raise InputError(f"{name}: '{codec}' is not a text encoding that fits this file") from None
    return text
