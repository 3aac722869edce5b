"""How every figure looks, and how it is saved."""

import io
import re
import warnings
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

import matplotlib as mpl
import matplotlib.style
import seaborn as sns
from matplotlib.figure import Figure
from PIL import Image

WIDTH = 7.0  # inches: the text width of a two-column paper, so that type is printed at its true size
COLUMN_WIDTH = 3.3  # one of its columns
FORMATS = ("svg", "pdf", "png")
INK, GREY = "#222222", "#8a8a8a"

# Colours from the colour-blind safe schemes of Okabe and Ito and of Paul Tol. No scheme keeps so many
# apart, so each method has a marker too.
_METHODS = {
    "forward": ("#000000", "s"),
    "forward-early-exit": ("#777777", "D"),
    "forward-parallel": ("#56B4E9", "P"),
    "direction-optimizing": ("#332288", "X"),
    "elimination": ("#0072B2", "^"),
    "elimination-team": ("#D55E00", "o"),
    "elimination-packed": ("#009E73", "s"),
    "elimination-bulk": ("#AA4499", "v"),
    "elimination-bits": ("#117733", "<"),
    "auto": ("#CC79A7", "*"),
    "auto-plain": ("#EE3377", "8"),
    "auto-from-scipy": ("#6699CC", "^"),
    "networkx": ("#E69F00", "p"),
    "scipy": ("#999933", ">"),
    "igraph": ("#882255", "h"),
    "rustworkx": ("#663333", "d"),
    "networkit": ("#44AA99", "H"),
}
_OTHER_COLOURS = ["#CC6677", "#6699CC", "#997700", "#225555", "#EE3377", "#004488"]
_OTHER_MARKERS = "o^sDv"
_others: ContextVar[tuple[str, ...]] = ContextVar("others", default=())  # the report's methods beyond those above

_SETTINGS: dict[str, Any] = {
    "font.family": ["DejaVu Sans", "sans-serif"],
    "font.size": 7.5,
    "axes.titlesize": 8,
    "figure.titlesize": 8.5,
    "figure.titleweight": "bold",
    "figure.labelsize": 7.5,
    "legend.fontsize": 7,
    "legend.frameon": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.linewidth": 0.6,
    "grid.color": "#e8e8e8",
    "grid.linewidth": 0.5,
    "lines.linewidth": 1.1,
    "lines.markersize": 3.5,
    "figure.constrained_layout.use": True,
    "figure.constrained_layout.w_pad": 0.06,
    "figure.dpi": 170,
    "text.hinting": "no_hinting",  # text is as wide in every format, so that one layout fits them all
    "text.parse_math": False,  # a graph's name may hold dollar signs
    "svg.fonttype": "none",  # text stays text: searchable, editable and small
    "svg.hashsalt": "arcbench",  # the same results give the same bytes
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
}
_NO_DATE: dict[str, dict[str, Any]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


def method_colour(method: str) -> str:
    """Return a method's colour, which is the same in every figure, and for a built-in method in every report."""
    return _look(method)[0]


def method_marker(method: str) -> str:
    return _look(method)[1]


@contextmanager
def distinct_looks(methods: Iterable[str]) -> Iterator[None]:
    """Give the users' methods among these a different pair of colour and marker each, in the figures made inside."""
    token = _others.set(tuple(name for name in methods if name not in _METHODS))
    try:
        yield
    finally:
        _others.reset(token)


@contextmanager
def figure_style(narrow: bool = False) -> Iterator[None]:
    """Apply the report's style to the figures made and saved inside, whatever the user's matplotlib settings are.

    With `narrow`, figures are laid out for one column of a paper or for a phone, and have no title.
    """
    size = {"figure.figsize": (COLUMN_WIDTH if narrow else WIDTH, 3)}
    with matplotlib.style.context(["default", sns.axes_style("ticks"), _SETTINGS, size]), warnings.catch_warnings():
        # A name in a script that the font lacks is still right in the page and the SVG.
        warnings.filterwarnings("ignore", message="Glyph .* missing from")
        yield


def is_narrow() -> bool:
    """Whether the current `figure_style` is the narrow one."""
    return mpl.rcParams["figure.figsize"][0] == COLUMN_WIDTH


def new_figure(height: float, title: str = "") -> Figure:
    """Make an empty figure of the current style's width. `height` is in inches."""
    figure = Figure(figsize=(COLUMN_WIDTH if is_narrow() else WIDTH, height))
    if title and not is_narrow():
        figure.suptitle(title)
    return figure


def render_figure(figure: Figure, formats: Sequence[str] = FORMATS) -> dict[str, bytes]:
    """Return the content of the figure's file in each format."""
    # Laying out is the slow part, and saving would repeat it for each format.
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    files = {}
    with mpl.rc_context({"figure.constrained_layout.use": False}):
        figure.set_layout_engine(None)
        for name in formats:
            buffer = io.BytesIO()
            figure.savefig(buffer, format=name, metadata=_NO_DATE.get(name))
            files[name] = _shrink(buffer, name)
    return files


def save_figure(figure: Figure, stem: Path, formats: Sequence[str] = FORMATS) -> list[Path]:
    """Write `stem`.svg, .pdf and .png, and return their paths."""
    stem.parent.mkdir(parents=True, exist_ok=True)
    paths = []
    for name, content in render_figure(figure, formats).items():
        paths.append(stem.with_name(f"{stem.name}.{name}"))
        paths[-1].write_bytes(content)
    return paths


def _shrink(file: io.BytesIO, name: str) -> bytes:
    """Make a PNG or SVG file about half as large, with no visible change, since reports are committed and mailed."""
    if name == "png":
        small = io.BytesIO()
        with Image.open(file) as image:
            indexed = image.convert("RGB").quantize(method=Image.Quantize.MAXCOVERAGE)
            indexed.save(small, "png", dpi=image.info["dpi"])
        return small.getvalue()
    if name == "svg":
        svg = re.sub(r"(?<=>)\n *", "", file.getvalue().decode())
        return re.sub(r"<(?:g|path|use|text) [^>]*>", _shrink_tag, svg).encode()
    return file.getvalue()


def _shrink_tag(tag: re.Match[str]) -> str:
    """Cut an SVG tag's coordinates to a hundredth of a point, and drop the id of a group."""
    return re.sub(r'(?<=\d\.\d\d)\d+|(?<=^<g) id="[^"]*"|\n', "", tag[0])


def _look(method: str) -> tuple[str, str]:
    others = _others.get()
    place = others.index(method) if method in others else zlib.crc32(method.encode())
    other = _OTHER_COLOURS[place % len(_OTHER_COLOURS)], _OTHER_MARKERS[place % len(_OTHER_MARKERS)]
    return _METHODS.get(method, other)
