"""The graph files that an entry with `file` or `url` asks for."""

import glob
import re
from collections.abc import Iterator
from dataclasses import fields
from functools import cache, partial
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

from arcbench.config.entries import FileEntry, UrlEntry
from arcbench.config.loading import with_home
from arcbench.errors import InputError
from arcbench.graphs import download, formats
from arcbench.plan.families import WrongKey
from arcbench.plan.origin import Origin
from arcbench.text.digests import digest_files
from arcbench.text.formatting import file_name_as_text, suggest

_BYTES_AN_ARC_IN_A_FILE = 12


class Files:
    """Finds, downloads and digests graph files, each only once however often a config names it."""

    def __init__(self, folder: Path, fetch: bool) -> None:
        self.matches = cache(partial(_matches, folder=folder))
        self.download = cache(download.fetch if fetch else download.cached)
        self.digest = cache(lambda path: digest_files(_contents(path)))


def file_origins(entry: FileEntry | UrlEntry, files: Files) -> Iterator[Origin]:
    if isinstance(entry, FileEntry):
        options = _read_options(entry)
        for path in (path for pattern in entry.file for path in files.matches(pattern)):
            yield _file(options, file_name_as_text(path.name), path, files)
    else:
        title = Path(unquote(urlsplit(entry.url).path)).name or "download"
        yield _file(_read_options(entry), title, files.download(entry.url, entry.sha256), files)


def _matches(pattern: str, folder: Path) -> list[Path]:
    path = folder / with_home(pattern)
    if path.exists():
        return [path]
    # Each further `**/` in a row would walk every subfolder again, and find nothing new.
    pattern = re.sub(r"(?<![^/])(\*\*/)+", "**/", str(with_home(pattern)))
    names = glob.glob(pattern, root_dir=folder, recursive=True)  # noqa: PTH207
    if files := [folder / name for name in sorted(names) if (folder / name).is_file()]:
        # A glob over a folder also catches the files that only accompany a graph.
        accompanying = {other for file in files for other in formats.companions(file)}
        return [file for file in files if file not in accompanying] or files
    beside = [other.name for other in path.parent.glob("*")]
    hint = suggest(path.name, beside) if beside else ""
    raise WrongKey("file", f"no file matches {path}. {hint if hint.startswith('Did') else ''}".strip())


def _contents(path: Path) -> list[Path]:
    return [file for file in (path, *formats.companions(path)) if not file.is_dir()]


def _read_options(entry: FileEntry | UrlEntry) -> dict[str, Any]:
    given = entry.model_dump(include={option.name for option in fields(formats.ReadOptions)}, exclude_defaults=True)
    # A graph's seed and identity are digests of its options, and those of stored results hold these even if unset.
    options: dict[str, Any] = dict.fromkeys(("format", "columns", "header", "encoding")) | {"undirected": False}
    for key, value in given.items():
        options[key] = value.lower() if key in ("format", "layout") else value
        try:
            formats.ReadOptions(**options)
        except InputError as error:
            raise WrongKey(key, str(error)) from None
    return options


def _file(options: dict[str, Any], title: str, path: Path | None, files: Files) -> Origin:
    if options["undirected"]:
        title += " undirected"
    if "sheet" in options:
        title += f" {options['sheet']}"
    if path is None:
        return Origin("file", title, options)
    size = sum(file.stat().st_size for file in _contents(path))
    arcs = size // _BYTES_AN_ARC_IN_A_FILE * (2 if options["undirected"] else 1)
    return Origin("file", title, options, {}, files.digest(path), path, size=(arcs // 10, arcs))
