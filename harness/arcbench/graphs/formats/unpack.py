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
from arcbench.graphs.formats import foreign, limits
from arcbench.graphs.formats.options import ReadOptions
from arcbench.graphs.formats.source import Source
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
_GRAPH = re.compile(r"out\.|.*\.(mtx|e|edges|w?el|gr|clq|col|graph|graphml|gexf|sif|adjlist|gml|net|sg|npz)$", re.I)
_MAX_LAYERS = 4
# RuntimeError is zipfile's word for a password or an unknown method.
DAMAGE = (
    *(OSError, EOFError, ValueError, RuntimeError, OverflowError),
    *(zlib.error, lzma.LZMAError, zstd.ZstdError, zipfile.BadZipFile, tarfile.TarError),
)


def open_source(path: Path, options: ReadOptions) -> Source:
    def sibling(extension: str) -> Source | None:
        found = find_sibling(path, extension)
        return open_source(found, options) if found else None

    source = Source(str(path), plain_name(path.name), _read(path), options, sibling)
    try:
        _unpack(source, limits.expansion_limit(len(source.data)))
    except InputError:
        raise
    except DAMAGE as error:
        raise source.error(None, f"cannot unpack it; it is truncated or damaged ({error})") from None
    return source


def plain_name(name: str) -> str:
    stem, dot, suffix = name.rpartition(".")
    return stem if stem and dot + suffix.lower() in _PACKED else name


def find_sibling(path: Path, extension: str) -> Path | None:
    stem = PurePosixPath(plain_name(path.name)).stem
    candidates = (path.with_name(f"{stem}.{extension}{suffix}") for suffix in ("", *_PACKED))
    return next((candidate for candidate in candidates if candidate.is_file()), None)


def _read(path: Path) -> bytes:
    limit = limits.content_limit()
    too_large = f"{path}: larger than {format_bytes(limit)}, a quarter of memory, which is the limit"
    try:
        if path.stat().st_size > limit:
            raise InputError(too_large)
        if path.is_file():
            return path.read_bytes()
        if path.is_char_device() or path.is_block_device():
            raise InputError(f"{path}: a device, not a file")
        return _drain(path.open("rb"), limit, too_large)
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}") from None


def _drain(stream: Any, limit: int, complaint: str) -> bytes:
    content = io.BytesIO()
    with stream:
        while block := stream.read(2**20):
            if content.tell() + len(block) > limit:
                raise InputError(complaint)
            content.write(block)
    return content.getvalue()


def _unpack(source: Source, limit: int) -> None:
    complaint = (
        f"{source.name}: unpacks to more than {format_bytes(limit)}, the limit for a compressed file of this"
        " size; if it is a graph that fits in memory, unpack it first"
    )
    drain = partial(_drain, limit=limit, complaint=complaint)
    for _ in range(_MAX_LAYERS + 1):
        if opener := next((opener for magic, opener in _STREAMS if re.match(magic, source.data)), None):
            source.data = drain(opener(io.BytesIO(source.data)))
        elif (members := _members(source.data)) is not None:
            if "format.npy" in members:
                return
            foreign.refuse_archive(source, members)
            _enter(source, members, drain)
        else:
            for magic, kind in _UNSUPPORTED.items():
                if source.data.startswith(magic):
                    raise source.error(None, f"a {kind} file; unpack it first")
            return
    raise source.error(None, f"packed more than {_MAX_LAYERS} layers deep; unpack it first")


def _members(data: bytes) -> Members | None:
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        zipped = zipfile.ZipFile(io.BytesIO(data))
        return {name: partial(zipped.open, name) for name in zipped.namelist() if not name.endswith("/")}
    if data[257:263] in (b"ustar\0", b"ustar ") and b"\0" in data[:512]:
        tar = tarfile.TarFile(fileobj=io.BytesIO(data))
        return {entry.name: partial(tar.extractfile, entry) for entry in tar if entry.isfile()}
    return None


def _enter(source: Source, members: Members, drain: Callable[[Any], bytes]) -> None:
    """Make `source` the one graph in its archive."""
    archive, member = source.name, _choose(source, members)

    def sibling(extension: str) -> Source | None:
        name = str(member.with_suffix(f".{extension}"))
        opener = next((members[key] for key in members if str(PurePosixPath(key)) == name), None)
        if opener is None:
            return None
        try:
            return Source(f"{archive} ({name})", name, drain(opener()), source.options, lambda _: None)
        except DAMAGE as error:
            raise InputError(f"{archive} ({name}): cannot unpack it ({error})") from None

    source.data = drain(next(members[key] for key in members if PurePosixPath(key) == member)())
    source.name, source.filename = f"{archive} ({member})", plain_name(member.name)
    if member.suffix == ".e":
        source.sibling = sibling


def _choose(source: Source, members: Members) -> PurePosixPath:
    paths = [path for path in map(PurePosixPath, members) if not _NOT_A_GRAPH.match(path.name)]
    if len(paths) == 1:
        return paths[0]
    graphs = [path for path in paths if _GRAPH.match(path.name)]
    # SuiteSparse puts right-hand sides and coordinates beside NAME/NAME.mtx.
    main = [path for path in graphs if path.name == f"{path.parent.name}.mtx"]
    if len(main) == 1:
        return main[0]
    if len(graphs) == 1:
        source.note(f"of the files in the archive, {graphs[0].name} was read")
        return graphs[0]
    if not paths:
        raise source.error(None, "the archive holds no graph file")
    listed = ", ".join(path.name for path in paths[:5]) + (", ..." if len(paths) > 5 else "")
    raise source.error(None, f"the archive holds several files ({listed}); unpack it and name one")
