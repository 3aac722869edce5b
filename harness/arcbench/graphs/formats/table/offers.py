"""Try the options that a note or a refusal would suggest, so that it names only those that read the file."""

from collections.abc import Iterable
from dataclasses import replace

from arcbench.errors import InputError
from arcbench.graphs.formats.input_file import InputFile, RefusalError
from arcbench.graphs.formats.options import Offer
from arcbench.graphs.formats.table.reader import read_table

_SAMPLE_LINES = 1000
_QUOTED_LINES = 100  # the most that a quoted field is expected to span


class Trials:
    """Keeps the first lines of a decoded file, and reads them again as a table with each option on offer."""

    def __init__(self, file: InputFile) -> None:
        end = _after_lines(file, 0, _SAMPLE_LINES)
        self._file = file
        self._sample = replace(file, data=file.data[:end], partial=end < len(file.data))

    def note(self, text: str, offers: Iterable[Offer]) -> str:
        """The text of a note, followed by the offers that read the sample."""
        return _with_offers(self._sample, text, offers)

    def refusal(self, error: RefusalError) -> InputError:
        """The error for the user, with the offers that read both the sample and the row that was refused."""
        file, sample = self._file, self._sample
        if sample.partial and error.offset is not None and error.offset >= len(sample.data):
            start = file.data.rfind(b"\n", 0, error.offset) + 1
            sample = replace(sample, data=sample.data + file.data[start : _after_lines(file, start, 1)])
        return InputError(_with_offers(sample, str(error), error.offers))


def _with_offers(sample: InputFile, text: str, offers: Iterable[Offer]) -> str:
    return "; ".join([text, *(str(offer) for offer in offers if _reads(sample, offer))])


def _reads(sample: InputFile, offer: Offer) -> bool:
    options = offer.applied_to(sample.options)
    if options == sample.options or options.conflict:
        return False
    try:
        read_table(replace(sample, options=options, notes={}))
    except InputError:
        return False
    return True


def _after_lines(file: InputFile, start: int, count: int) -> int:
    """The offset after `count` lines, or after a few more if a quoted field is still open there."""
    end = start
    for _ in range(count):
        end = file.after(end)
    closed, quotes = end, file.data.count(b'"', start, end)
    for _ in range(_QUOTED_LINES):
        if quotes % 2 == 0:
            return closed
        line_start, closed = closed, file.after(closed)
        quotes += file.data.count(b'"', line_start, closed)
    return end
