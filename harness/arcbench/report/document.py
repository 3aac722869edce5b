"""What a report is made of, whichever format it is written in."""

from collections.abc import Callable, Iterable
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


Block = str | Table | Plot | Code


@dataclass(frozen=True)
class Section:
    name: str
    title: str
    blocks: list[Block]


def section(name: str, title: str, blocks: Iterable[Block | None]) -> Section:
    """A section without the blocks that have nothing to show."""
    shown = [block for block in blocks if block and not (isinstance(block, Table) and block.data.empty)]
    return Section(name, title, shown)


def text(title: str, field: str, show: Callable[[Any], str] = str) -> Column:
    return Column(title, lambda row: Cell(show(getattr(row, field))))


def quantity(title: str, field: str, show: Callable[[float], str] = wording.number) -> Column:
    return Column(title, lambda row: Cell(show(getattr(row, field)), getattr(row, field)), numeric=True)


def estimate(title: str, field: str) -> Column:
    """`field` with its interval, from `field_low` to `field_high`."""

    def cell(row: Any) -> Cell:
        median, low, high = (getattr(row, field + end) for end in ("", "_low", "_high"))
        return Cell(wording.with_interval(median, low, high), median)

    return Column(title, cell, numeric=True)


ALGORITHM = text("Algorithm", "algorithm", str.upper)
METHOD = text("Method", "method")
THREADS = quantity("Threads", "threads")
DENSITY = quantity("m/n", "density")


def task_columns(rows: pd.DataFrame) -> list[Column]:
    """The graph and algorithm, and the source only where a graph has several."""
    several = (rows.groupby("graph")["source"].nunique() > 1).any()
    return [text("Graph", "graph"), *([text("Source", "source")] if several else []), ALGORITHM]
