"""Open a file, through any compression or archive. Nothing is written to disk."""

import io
import re
import tarfile
import zipfile
from collections.abc import Callable
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any

from xopen import xopen

from arcbench.errors import InputError
from arcbench.graphs.formats import limits, unsupported
from arcbench.graphs.formats.input_file import InputFile
from arcbench.graphs.formats.options import ReadOptions
from arcbench.text.formatting import format_bytes

Members = dict[str, Callable[[], Any]]  # a name, and how to open it

_PACKED = (".gz", ".bz2", ".xz", ".zst", ".zip")
_NOT_A_GRAPH = re.compile(r"\.|readme|licen[cs]e|(meta|ent|rel)\.|.*\.(v|properties|md|html?|pdf)$", re.I)
_GRAPH = re.compile(
    r"out\.|.*\.(mtx|e|edges|w?el|gr|clq|col|graph|graphml|gexf|sif|adjlist|gml|net|sg|npz|parquet|xlsx)$", re.I
)
_MAX_LAYERS = 4


def open_file(path: Path, options: ReadOptions) -> InputFile:
    """Read a file's bytes, and take off any layers of compression and archives."""

    def sibling(extension: str) -> InputFile | None:
        found = find_sibling(path, extension)
        return open_file(found, options) if found else None

    data = _read(path)
    file = InputFile(str(path), plain_name(path.name), data, len(data), options, sibling)
    del data  # Unpacking replaces it.
    with file.refusing("cannot unpack it"):
        _unpack(file)
    return file


def plain_name(name: str) -> str:
    """A file's name without a suffix of compression, such as .gz."""
    stem, dot, suffix = name.rpartition(".")
    return stem if stem and dot + suffix.lower() in _PACKED else name


def find_sibling(path: Path, extension: str) -> Path | None:
    """The file beside `path` that has the same stem and this extension, compressed or not."""
    stem = PurePosixPath(plain_name(path.name)).stem
    candidates = (path.with_name(f"{stem}.{extension}{suffix}") for suffix in ("", *_PACKED))
    return next((candidate for candidate in candidates if candidate.is_file()), None)


def parts_of(folder: Path) -> list[Path]:
    """The files of a Parquet table that was saved as a folder. Names that start with _ or . are bookkeeping."""
    files = [path for path in sorted(folder.rglob("*")) if path.is_file()]
    return [path for path in files if not any(name[0] in "_." for name in path.relative_to(folder).parts)]


def zip_format(members: Members) -> str | None:
    """The format of a zip archive that is itself a graph file, and not a wrapper around one."""
    if "format.npy" in members:
        return "npz"
    return "xlsx" if "xl/workbook.xml" in members else None


def _read(path: Path) -> bytes:
    limit = limits.content_limit()

    def check(size: int) -> None:
        if size > limit:
            raise InputError(f"{path}: larger than {format_bytes(limit)}, a quarter of memory, which is the limit")

    try:
        check(path.stat().st_size)
        if path.is_file():
            return path.read_bytes()
        if path.is_char_device() or path.is_block_device():
            raise InputError(f"{path}: a device, not a file")
        return _drain(path.open("rb"), check)
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}") from None


def _drain(stream: Any, check: Callable[[int], None]) -> bytes:
    """All bytes of a stream. `check` is given the size so far, and raises if that is too much."""
    content = io.BytesIO()
    with stream:
        while block := stream.read(2**20):
            check(content.tell() + len(block))
            content.write(block)
    return content.getvalue()


def _unpack(file: InputFile) -> None:
    drain = partial(_drain, check=partial(file.check_expansion, way_out="unpack it first"))
    for _ in range(_MAX_LAYERS + 1):
        packed = io.BytesIO(file.data)
        by_pzstd = file.data[1:4] == b"\x2a\x4d\x18"  # It starts with a frame to skip, which xopen does not know.
        if (stream := xopen(packed, "rb", threads=0, format="zst" if by_pzstd else None)) is not packed:
            file.data = drain(stream)
        elif (members := members_of(file.data)) is not None and not zip_format(members):
            unsupported.refuse(file, unsupported.MEMBERS, members)
            _enter(file, members, drain)
        else:
            return
    raise file.error(None, f"packed more than {_MAX_LAYERS} layers deep; unpack it first")


def members_of(data: bytes) -> Members | None:
    """The files in a zip or tar archive, or None if `data` is neither."""
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        zipped = zipfile.ZipFile(io.BytesIO(data))
        return {name: partial(zipped.open, name) for name in zipped.namelist() if not name.endswith("/")}
    if data[257:263] in (b"ustar\0", b"ustar ") and b"\0" in data[:512]:
        tar = tarfile.TarFile(fileobj=io.BytesIO(data))
        return {entry.name: partial(tar.extractfile, entry) for entry in tar if entry.isfile()}
    return None


def _enter(file: InputFile, members: Members, drain: Callable[[Any], bytes]) -> None:
    """Make `file` the one graph in its archive."""
    members = {str(PurePosixPath(name)): opener for name, opener in members.items()}
    archive, member = file.name, _choose(file, members)

    def sibling(extension: str) -> InputFile | None:
        name = str(member.with_suffix(f".{extension}"))
        if name not in members:
            return None
        with file.refusing(f"cannot unpack {name}"):
            data = drain(members[name]())
        return InputFile(f"{archive} ({name})", name, data, file.packed_size, file.options, lambda _: None)

    file.data = drain(members[str(member)]())
    file.name, file.filename = f"{archive} ({member})", plain_name(member.name)
    if member.suffix == ".e":
        file.sibling = sibling


def _choose(file: InputFile, members: Members) -> PurePosixPath:
    paths = [path for path in map(PurePosixPath, members) if not _NOT_A_GRAPH.match(path.name)]
    if len(paths) == 1:
        return paths[0]
    graphs = [path for path in paths if _GRAPH.match(path.name)]
    # SuiteSparse puts right-hand sides and coordinates beside NAME/NAME.mtx.
    main = [path for path in graphs if path.name == f"{path.parent.name}.mtx"]
    if len(main) == 1:
        return main[0]
    if len(graphs) == 1:
        file.notes.append(f"of the files in the archive, {graphs[0].name} was read")
        return graphs[0]
    if not paths:
        raise file.error(None, "the archive holds no graph file")
    listed = ", ".join(path.name for path in paths[:5]) + (", ..." if len(paths) > 5 else "")
    raise file.error(None, f"the archive holds several files ({listed}); unpack it and name one")
