"""The document model: what a page is made of, whichever format it is written in."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd
from matplotlib.figure import Figure

from arcbench.report import wording


class Cell(NamedTuple):
    text: str
    value: float | None = None  # what a column of numbers is sorted by


class Column(NamedTuple):
    title: str
    cell: Callable[[Any], Cell]  # of a row from `DataFrame.itertuples`
    numeric: bool = False
    key: bool = False  # identifies the row, and so is repeated where a wide table is split


@dataclass(frozen=True)
class Table:
    """The CSV file holds all of `data`, to ten digits. The other formats show `columns`."""

    name: str
    caption: str
    data: pd.DataFrame
    columns: list[Column]

    def cells(self) -> list[list[Cell]]:
        return [[column.cell(row) for column in self.columns] for row in self.data.itertuples()]


@dataclass(frozen=True)
class Plot:
    name: str
    caption: str
    figure: Figure
    narrow: Figure | None = None  # shown in its place on a phone


@dataclass(frozen=True)
class Code:
    text: str


@dataclass(frozen=True)
class Paragraph:
    """A paragraph that starts with bold words. A plain one is a `str`."""

    lead: str
    text: str


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


@dataclass(frozen=True)
class Link:
    """A sentence that ends in a link to another page. `folder` is relative, and is empty or ends in a slash."""

    text: str
    label: str
    folder: str


Block = str | Paragraph | Bullets | Link | Table | Plot | Code


@dataclass(frozen=True)
class Section:
    name: str
    title: str
    blocks: list[Block]


class Finding(NamedTuple):
    """One numbered line at the top of a page."""

    question: str
    answer: str
    kind: str = ""  # such as "measured"
    text: str = ""


@dataclass(frozen=True)
class Page:
    """A whole page, from top to bottom. Everything down to `note` is its header."""

    title: str
    intro: str = ""
    alerts: Sequence[str] = ()
    findings: Sequence[Finding] = ()
    note: str = ""
    top: Sequence[Block] = ()  # before the table of contents
    sections: Sequence[Section] = ()
    name: str = ""  # tells pages of one title apart in a browser's tabs

    def blocks(self) -> list[Block]:
        return [*self.top, *(block for part in self.sections for block in part.blocks)]

    def plots(self) -> list[Plot]:
        return [block for block in self.blocks() if isinstance(block, Plot)]


def section(name: str, title: str, blocks: Iterable[Block | None]) -> Section:
    """Make a section of those blocks that have something to show."""
    shown = [block for block in blocks if block and not (isinstance(block, Table) and block.data.empty)]
    return Section(name, title, shown)


def text(title: str, field: str, show: Callable[[Any], str] = str, key: bool = False) -> Column:
    """A column that shows `field` as text."""
    return Column(title, lambda row: Cell(show(getattr(row, field))), key=key)


def quantity(title: str, field: str, show: Callable[[float], str] = wording.number, key: bool = False) -> Column:
    """A column that shows `field` as a number, and sorts by it."""
    return Column(title, lambda row: Cell(show(getattr(row, field)), getattr(row, field)), numeric=True, key=key)


def estimate(title: str, field: str) -> Column:
    """A column that shows `field` with its interval, from `field_low` to `field_high`."""

    def cell(row: Any) -> Cell:
        median, low, high = (getattr(row, field + end) for end in ("", "_low", "_high"))
        return Cell(wording.with_interval(median, low, high), median)

    return Column(title, cell, numeric=True)


GRAPH = text("Graph", "graph", key=True)
SERIES = text("Graphs", "series", key=True)
ALGORITHM = text("Algorithm", "algorithm", str.upper, key=True)
METHOD = text("Method", "method", key=True)
THREADS = quantity("Threads", "threads", key=True)
DENSITY = quantity("m/n", "density")


def task_columns(rows: pd.DataFrame) -> list[Column]:
    """Columns for the graph and the algorithm, and for the source if some graph has several."""
    several = (rows.groupby("graph")["source"].nunique() > 1).any()
    return [GRAPH, *([text("Source", "source", key=True)] if several else []), ALGORITHM]
