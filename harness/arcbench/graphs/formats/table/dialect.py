"""What parts the fields of a text, and which of its lines are comments."""

import re
from itertools import combinations, islice

from arcbench.graphs.formats.input_file import InputFile, is_natural, is_number, quote
from arcbench.graphs.formats.options import BLANKS, NONE, advice, separator_name
from arcbench.graphs.formats.table.cells import SPREADSHEET_ERRORS
from arcbench.graphs.formats.table.headings import known_columns
from arcbench.graphs.formats.table.text import TUPLE, TextTable

_DECLARED = re.compile(rb'"?sep=([,;|\t])"?[,;\t ]*\n', re.IGNORECASE)  # as Excel reads and writes it
_ENCLOSED = re.compile(rf"""(?<![^\s,;|])("[^"]*"|{TUPLE}|\{{['"].*\}}$)""")
_LIKE_A_LABEL = re.compile(rb"\n([#%][^\s#%].*+)(?!\n# GMT)")  # networkx starts with a command line and a time
# At the start of a line. The sign comes first in the pattern, which makes the search fast.
_ERROR_CELL = re.compile(rf"#(?<![^\n]#)(?:{'|'.join(re.escape(each[1:]) for each in SPREADSHEET_ERRORS)})".encode())
_CANDIDATES = {"snap": ("\t", BLANKS), "tsv": ("\t",), "csv": (";", ",", "|", "\t")}
_ALL = ("\t", ";", ",", "|", BLANKS)

Cells = list[list[str]]


def open_text(file: InputFile) -> TextTable:
    """The file as a table, split as the options say, or else as its lines show."""
    options, declared = file.options, _DECLARED.match(file.data)
    start = declared.end() if declared else 0
    if options.skip:
        start = sum(len(line) + 1 for line in file.data.split(b"\n", min(options.skip, 2**31))[:-1])
    signs: tuple[str, ...] = (
        ("#", "%") if options.comment is None else () if options.comment.lower() in (NONE, "") else (options.comment,)
    )
    lines = [line[:2000] for _, line in islice(file.lines(start), 1000) if line.strip(",;|\t ")]
    lines = [line for line in lines if not line.startswith(signs)][:200] or lines
    separator = options.separator or (declared[1].decode() if declared else _separator(file, lines))
    if options.comment is None and lines and (sign := _sign_of_labels(file, start, lines, separator)):
        signs = (*(sign + follower for follower in " \t\n" + sign), "#%".replace(sign, ""))
    if len(separator.encode()) > 1:  # The libraries split at one byte.
        file.data, separator = file.data[:start] + file.data[start:].replace(separator.encode(), b"\t"), "\t"
    return TextTable(file, separator, signs, start)


def _fields(line: str, separator: str) -> list[str]:
    """Split a line for evidence only. Separators in quotes, tuples and attributes do not count."""
    masked = _ENCLOSED.sub(lambda enclosed: re.sub(r"[\s,;|]", "_", enclosed[0].strip('"')), line)
    return [cell.strip() for cell in masked.split(None if separator == BLANKS else separator)]


def _separator(file: InputFile, lines: list[str]) -> str:
    """The sign that gives known headings, or rows of integers, or else even rows whose labels recur."""
    if "sif" in (file.extension, file.options.layout):
        return "\t" if b"\t" in file.data else BLANKS
    candidates = _CANDIDATES.get(file.options.format or "", _ALL)
    # A title or a header may look like anything, and a vertex that stands alone tells nothing.
    telling = [line for line in lines if re.search(r"[\s,;|]", line)]
    tables = {sign: [_fields(line, sign) for line in telling[len(telling) // 2 :]] for sign in candidates}
    fitting = [sign for sign, rows in tables.items() if 2 * sum(len(row) > 1 for row in rows) > len(rows)]
    for sign in fitting:
        integers = [len(row) > 1 and is_natural(row[0]) and is_natural(row[1]) for row in tables[sign]]
        if all(integers) or (sign != BLANKS and any(integers) and all(len(row) > 1 for row in tables[sign])):
            return sign
        if sign != BLANKS and any(known_columns(_fields(line, sign)) for line in lines[:10]):
            return sign
    if len(fitting) < 2 or fitting[0] == "\t":
        return fitting[0] if fitting else candidates[-1]
    even = [sign for sign in fitting if len(set(map(len, tables[sign]))) == 1] or fitting[:1]
    if any(_has_decimal_commas(tables[sign]) for sign in even if sign != ","):
        even = [sign for sign in even if sign != ","]
    tables = {sign: [_fields(line, sign) for line in telling] for sign in even}
    sharing = [sign for sign in even if _share_labels([row for row in tables[sign] if len(row) > 1])]
    # Blanks are common in labels, so they yield to any other sign that does as well.
    best = [sign for sign in sharing or even if sign != BLANKS] or [BLANKS]
    if best == [BLANKS]:
        best = even
    if len(best) > 1:
        ways_out = (advice(f"to split at each {name}", "separator", name) for name in map(separator_name, best))
        raise file.error(None, f"what parts the fields of {quote(lines[-1])} is unclear", *ways_out)
    return best[0]


def _has_decimal_commas(rows: Cells) -> bool:
    return all(len(row) > 2 and all(is_number(cell) for cell in row if "," in cell) for row in rows)


def _share_labels(rows: Cells) -> bool:
    columns = [set(column) for column in islice(zip(*rows, strict=False), 4)]
    return any(one & other for one, other in combinations(columns, 2))


def _sign_of_labels(file: InputFile, start: int, lines: list[str], separator: str) -> str | None:
    """The sign, if a line such as `#rain,sun` is a row, which it is if other cells start with that sign too."""
    if _ERROR_CELL.search(file.data, start):
        return "#"
    last = _fields(lines[-1], separator)
    if is_number(last[0]) or not (b"#" in file.data or b"%" in file.data):
        return None
    later = {cell for line in lines for cell in _fields(line, separator)[1:]}
    for match in _LIKE_A_LABEL.finditer(b"\n" + file.data[start:]):
        cells, sign = _fields(line := match[1].decode()[:2000], separator), chr(match[1][0])
        if (len(cells) == len(last) or cells[0] in later) and not known_columns(cells):
            if any(cell.startswith(sign) and cell[1:] for cell in (*later, *cells[1:])):
                return sign
            ways_out = advice("for an arc", "comment", NONE), advice("for a comment", "comment", sign)
            raise file.error(start + match.start(), f"{quote(line)} may be an arc or a comment", *ways_out)
    return None
