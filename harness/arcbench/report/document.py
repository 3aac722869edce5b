"""The document model: what a page is made of, whichever format it is written in."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd
from matplotlib.figure import Figure

from arcbench.report import wording


class Column(NamedTuple):
    title: str
    cell: Callable[[Any], str]  # of a row from `DataFrame.itertuples`
    numeric: bool = False


@dataclass(frozen=True)
class Table:
    """The CSV file holds all of `data`, to ten digits. The page and the LaTeX file show `columns`."""

    name: str
    caption: str
    data: pd.DataFrame
    columns: Sequence[Column] = ()

    def cells(self) -> list[list[str]]:
        return [[column.cell(row) for column in self.columns] for row in self.data.itertuples()]


@dataclass(frozen=True)
class Plot:
    name: str
    caption: str
    draw: Callable[[], Figure]  # in the current `figure_style`, so once for the page and once for a phone or a column


@dataclass(frozen=True)
class Code:
    text: str


@dataclass(frozen=True)
class Paragraph:
    """A paragraph that starts with bold words. A plain one is a `str`."""

    lead: str
    text: str


@dataclass(frozen=True)
class Link:
    """A sentence that ends in a link to another page. `folder` is relative, and is empty or ends in a slash."""

    text: str
    label: str
    folder: str


Block = str | Paragraph | Link | Table | Plot | Code


@dataclass(frozen=True)
class Section:
    name: str
    title: str
    blocks: list[Block]


@dataclass(frozen=True)
class Page:
    """A whole page, from top to bottom."""

    title: str
    alerts: Sequence[str] = ()
    top: Sequence[Block] = ()  # the first screen
    sections: Sequence[Section] = ()
    linked: Sequence[Table] = ()  # that are only files
    watermark: str = ""  # across each figure

    def blocks(self) -> list[Block]:
        return [*self.top, *(block for part in self.sections for block in part.blocks)]


class Answer(NamedTuple):
    """What is found about one question. Its text serves the page, the terminal and `verdict.json` alike."""

    kind: str  # "counted" or "measured"
    answer: str  # a word or two
    text: str


def shown(blocks: Iterable[Block | None]) -> list[Block]:
    """Keep the blocks that have something to show."""
    return [block for block in blocks if block and not (isinstance(block, Table) and block.data.empty)]


def section(name: str, title: str, blocks: Iterable[Block | None]) -> Section:
    """Make a section, which is absent from the page if it has nothing to show."""
    return Section(name, title, shown(blocks))


def text(title: str, field: str, show: Callable[[Any], str] = str) -> Column:
    return Column(title, lambda row: show(getattr(row, field)))


def quantity(title: str, field: str, show: Callable[[float], str] = wording.number) -> Column:
    return Column(title, lambda row: show(getattr(row, field)), numeric=True)


def estimate(title: str, field: str) -> Column:
    """A column that shows `field` with its interval, from `field_low` to `field_high`."""
    ends = field, f"{field}_low", f"{field}_high"
    return Column(title, lambda row: wording.with_interval(*(getattr(row, end) for end in ends)), numeric=True)


GRAPH = text("Graph", "graph")
ALGORITHM = text("Search", "algorithm", str.upper)
THREADS = quantity("p", "threads")
