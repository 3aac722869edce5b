"""Write a report into a folder that may hold an earlier one, and the user's own files.

A record in the folder lists each file that was written, with a digest of its content. A file is replaced or deleted
only while it has that content. The record is no dotfile, since uploads and archives often leave those out.
"""

import hashlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from arcbench.errors import InputError

_HEADING = "# The files that arcbench wrote here. It replaces or deletes no other, and none that has been changed."
_IN_EVERY_REPORT = (
    *("index.html", "report.md", "verdict.json", "tables/cases.csv", "tables/cases.tex"),
    *("figures/main.svg", "figures/main.pdf", "figures/main.png"),
)
_REMEDY = "Move it away, or choose another --report."
_LIST_OF_0_1 = ".report-files"


def check_folder(folder: Path, names: Iterable[str] = _IN_EVERY_REPORT, kind: str = "report") -> None:
    """Raise `InputError` if `publish` would refuse to write these files. Nothing is written."""
    with _writing(folder):
        ours = _unchanged(folder, kind)
        _refuse_others(folder, [name for name in names if name not in ours])


def publish(folder: Path, files: Mapping[str, bytes], kind: str = "report") -> None:
    """Write files under their relative POSIX names, and delete the rest of the folder's last report of this kind.

    If one would replace a file that is the user's, raise `InputError` before anything is touched.
    """
    with _writing(folder):
        ours, new = _unchanged(folder, kind), {name: _digest(content) for name, content in files.items()}
        same = {name for name in new if (folder / name).is_file() and (folder / name).read_bytes() == files[name]}
        _refuse_others(folder, sorted(new.keys() - ours.keys() - same))
        # While files are being replaced, both contents are ours, so that an interrupted report can be made again.
        _write_record(folder, kind, {*ours.items(), *new.items()})
        for name in ours.keys() - new.keys():
            (folder / name).unlink()
            with suppress(OSError):
                for parent in Path(name).parents[:-1]:
                    (folder / parent).rmdir()
        for name in new.keys() - same:
            _write(folder / name, files[name])
        _write_record(folder, kind, new.items())


@contextmanager
def _writing(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{folder}: cannot write the report: {error.strerror}. Choose another --report.") from error


def _digest(content: bytes) -> str:
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()[:16]  # git may change line ends


def _record(folder: Path, kind: str) -> Path:
    return folder / f"{kind}-files.txt"


def _text(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace") if path.is_file() else ""


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.part")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _write_record(folder: Path, kind: str, entries: Iterable[tuple[str, str]]) -> None:
    lines = [_HEADING, *(f"{digest} {name}" for name, digest in sorted(entries))]
    _write(_record(folder, kind), "".join(f"{line}\n" for line in lines).encode())


def _refuse_others(folder: Path, names: Iterable[str]) -> None:
    for path in (folder / name for name in names):
        if path.exists() or path.is_symlink():
            raise InputError(f"{path} is in the way: no earlier report of this kind left it as it is. {_REMEDY}")
        if not (parent := next(parent for parent in path.parents if parent.exists())).is_dir():
            raise InputError(f"{parent} is a file, but the report needs a folder there. {_REMEDY}")


def _unchanged(folder: Path, kind: str) -> dict[str, str]:
    """Return the digest of each file that is still as the last report of this kind wrote it."""
    record = _record(folder, kind)
    heading, *lines = _text(record).splitlines() or [""]
    if heading != _HEADING:
        _refuse_others(folder, [record.name])
    names = [line.partition(" ")[2] for line in lines] if record.exists() else _without_record(folder, kind)
    found = {}
    for name in names:
        path = folder / name
        # Reports are passed around, so no list is trusted to stay inside its folder.
        if path.is_file() and not path.is_symlink() and path.resolve().is_relative_to(folder.resolve()):
            digest = _digest(path.read_bytes())
            if not record.exists() or f"{digest} {name}" in lines:
                found[name] = digest
    return found


def _without_record(folder: Path, kind: str) -> list[str]:
    """Name the files of a report that version 0.1 stored, which has no digests."""
    if kind == "comparison":
        data = _text(folder / "comparison.json")
        suffixes = ("json", "md") if '"ratios": []' in data else ("json", "md", "png", "svg")
        return [f"comparison.{suffix}" for suffix in suffixes] if data.startswith('{\n "exit_status": ') else []
    listed = _text(folder / _LIST_OF_0_1).splitlines()
    return [_LIST_OF_0_1, *listed] if listed and (kind == "history") == (folder / "steps.json").exists() else []
