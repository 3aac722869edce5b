"""Open a file, through any compression or archive. Nothing is written to disk."""

import bz2
import gzip
import io
import lzma
import re
import sys
import tarfile
import zipfile
import zlib
from collections.abc import Callable
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any

from arcbench.errors import InputError
from arcbench.graphs.formats import limits, unsupported
from arcbench.graphs.formats.input_file import InputFile
from arcbench.graphs.formats.options import ReadOptions
from arcbench.text import format_bytes

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

Members = dict[str, Callable[[], Any]]  # a name, and how to open it

_STREAMS: tuple[tuple[bytes, Callable[..., Any]], ...] = (
    (rb"\x1f\x8b", gzip.open),
    (rb"BZh[1-9](1AY&SY|\x17rE8P)", bz2.open),
    (rb"\xfd7zXZ\0", lzma.open),
    (rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18", zstd.open),  # pzstd starts with a frame to skip
)
_UNSUPPORTED = {b"7z\xbc\xaf": "7-Zip", b"Rar!\x1a": "RAR"}
_PACKED = (".gz", ".bz2", ".xz", ".zst", ".zip")
_NOT_A_GRAPH = re.compile(r"\.|readme|licen[cs]e|(meta|ent|rel)\.|.*\.(v|properties|md|html?|pdf)$", re.I)
_GRAPH = re.compile(
    r"out\.|.*\.(mtx|e|edges|w?el|gr|clq|col|graph|graphml|gexf|sif|adjlist|gml|net|sg|npz|parquet)$", re.I
)
_MAX_LAYERS = 4
# RuntimeError is zipfile's word for a password or an unknown method.
DAMAGE = (
    *(OSError, EOFError, ValueError, RuntimeError, OverflowError),
    *(zlib.error, lzma.LZMAError, zstd.ZstdError, zipfile.BadZipFile, tarfile.TarError),
)


def open_file(path: Path, options: ReadOptions) -> InputFile:
    """Read a file's bytes, and take off any layers of compression and archives."""

    def sibling(extension: str) -> InputFile | None:
        found = find_sibling(path, extension)
        return open_file(found, options) if found else None

    data = _read(path)
    file = InputFile(str(path), plain_name(path.name), data, len(data), options, sibling)
    del data  # Unpacking replaces it.
    try:
        _unpack(file)
    except InputError:
        raise
    except DAMAGE as error:
        raise file.error(None, f"cannot unpack it; it is truncated or damaged ({error})") from None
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
        if opener := next((opener for magic, opener in _STREAMS if re.match(magic, file.data)), None):
            file.data = drain(opener(io.BytesIO(file.data)))
        elif (members := members_of(file.data)) is not None:
            if zip_format(members):
                return
            unsupported.refuse_archive(file, members)
            _enter(file, members, drain)
        else:
            for magic, kind in _UNSUPPORTED.items():
                if file.data.startswith(magic):
                    raise file.error(None, f"a {kind} file; unpack it first")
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
    archive, member = file.name, _choose(file, members)

    def sibling(extension: str) -> InputFile | None:
        name = str(member.with_suffix(f".{extension}"))
        opener = next((members[key] for key in members if str(PurePosixPath(key)) == name), None)
        if opener is None:
            return None
        try:
            return InputFile(
                f"{archive} ({name})", name, drain(opener()), file.packed_size, file.options, lambda _: None
            )
        except DAMAGE as error:
            raise InputError(f"{archive} ({name}): cannot unpack it ({error})") from None

    file.data = drain(next(members[key] for key in members if PurePosixPath(key) == member)())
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
        file.note(f"of the files in the archive, {graphs[0].name} was read")
        return graphs[0]
    if not paths:
        raise file.error(None, "the archive holds no graph file")
    listed = ", ".join(path.name for path in paths[:5]) + (", ..." if len(paths) > 5 else "")
    raise file.error(None, f"the archive holds several files ({listed}); unpack it and name one")
