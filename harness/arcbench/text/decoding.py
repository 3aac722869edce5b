"""Text from bytes, however an editor or a spreadsheet saved them."""

import codecs
import math

from charset_normalizer import from_bytes

from arcbench.errors import InputError

_UNICODE = ["utf_8", "utf_16", "utf_32"]
_UNMARKED = ["utf_16_le", "utf_16_be", "utf_32_le", "utf_32_be"]  # Their line ends hold zero bytes.
_FOR_HOST_NAMES = ("idna", "punycode")  # No file is in these, and decoding them takes quadratic time.


def decode_text(data: bytes, name: str, encoding: str | None = None, way_out: str = "") -> tuple[str, list[str]]:
    """The text with LF line ends, and notes on what was assumed. `name` and `way_out` are for messages.

    A byte-order mark overrides `encoding`.
    """
    notes = []
    if not encoding or data.startswith((codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        candidates = _UNICODE + (_UNMARKED if b"\0" in data else ["cp1252"])
        found = from_bytes(data, cp_isolation=candidates, threshold=math.inf)
        # The best match is the most like prose, which labels need not be. So Unicode wins wherever it fits.
        best = min(found, key=lambda match: match.encoding == "cp1252", default=None)
        encoding = best.encoding if best else "utf-8"
        if encoding == "cp1252":
            notes.append("the text is not UTF-8, and was read as Windows-1252")
    try:
        if codecs.lookup(encoding).name in _FOR_HOST_NAMES:
            raise LookupError(encoding)
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{name}, line {line}: this is not {encoding} text; save the file as UTF-8{way_out}") from None
    except (LookupError, ValueError):
        raise InputError(f"{name}: '{encoding}' is not a text encoding that fits this file") from None
    # Files joined with cat have a mark at the start of each part.
    text = text.replace("\ufeff", "").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if (zero := text.find("\0")) >= 0:
        line = text.count("\n", 0, zero) + 1
        raise InputError(f"{name}, line {line}: a zero byte; the file is damaged or is not text")
    return text, notes
