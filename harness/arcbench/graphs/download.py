"""Download a graph file once, into the user's cache."""

import hashlib
import logging
import re
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

from arcbench.errors import InputError
from arcbench.graphs.formats import limits
from arcbench.system import host
from arcbench.text.formatting import format_bytes

TIMEOUT_SECONDS = 60.0  # of silence, not for the whole file
_RETRIES = 2
_WEB_PAGE = re.compile(rb"(\xef\xbb\xbf)?\s*(<\?xml[^>]*>\s*)?<(!doctype html|html)", re.IGNORECASE)


class _Refusal(Exception):
    """Trying again would not help. pooch tries again after a `ValueError`, which an `InputError` is."""


def cached(url: str, sha256: str | None = None) -> Path | None:
    """The file, if it has been downloaded and has this checksum. The network is not used."""
    path = _place(url)
    try:
        with path.open("rb") as file:
            matches = sha256 is None or hashlib.file_digest(file, "sha256").hexdigest() == sha256.lower()
    except OSError:
        return None
    return path if matches else None


def fetch(url: str, sha256: str | None = None) -> Path:
    """The whole file, downloaded unless the cache has it."""
    if found := cached(url, sha256):
        return found
    import pooch
    import requests

    def download(url: str, target: str, _: Any) -> None:
        headers = {"User-Agent": "arcbench", "Accept-Encoding": "identity"}
        with requests.get(url, headers=headers, stream=True, timeout=TIMEOUT_SECONDS) as reply:
            _save(reply, Path(target), verified=sha256 is not None)

    path = _place(url)
    pooch.get_logger().setLevel(logging.WARNING)
    store = pooch.Pooch(path.parent, "", {path.name: sha256}, {path.name: url}, retry_if_failed=_RETRIES)
    try:
        store.fetch(path.name, downloader=download)
    except _Refusal as error:
        raise InputError(f"{url}: {error}") from None
    except (requests.RequestException, ValueError) as error:
        raise InputError(f"{url}: cannot download it ({error}); try again, or use `file:` with a copy") from None
    except OSError as error:
        remedy = "set ARCBENCH_CACHE to another folder"
        raise InputError(f"{url}: cannot write to {path.parent}: {error.strerror}; {remedy}") from None
    return path


def _save(reply: Any, target: Path, verified: bool) -> None:
    """Write the body, unless it cannot be a whole graph file. requests raises if it ends before its stated length."""
    if 400 <= reply.status_code < 500 and reply.status_code not in (408, 429):
        raise _Refusal(f"the server answered {reply.status_code} {reply.reason}")
    reply.raise_for_status()
    promised, limit = reply.raw.length_remaining, limits.content_limit()
    too_large = _Refusal(f"larger than {format_bytes(limit)}, a quarter of memory")
    if promised and promised > limit:
        raise too_large
    with target.open("wb") as file:
        for block in reply.iter_content(2**16):
            if not file.tell() and _WEB_PAGE.match(block):
                raise _Refusal("this is a web page; give the address of the file itself")
            if file.tell() + len(block) > limit:
                raise too_large
            file.write(block)
        if not file.tell():
            raise _Refusal("the server sent an empty file")
    if promised is None and not reply.raw.chunked and not verified:
        raise _Refusal("the server does not say how long the file is, so it may be cut short unseen; give its sha256")


def _place(url: str) -> Path:
    """A folder for each address. The file keeps its name, which helps to tell its format."""
    try:
        parts = urlsplit(url)
    except ValueError as error:
        raise InputError(f"{url}: not an address ({error})") from None
    if parts.scheme not in ("http", "https") or not parts.hostname:
        raise InputError(f"{url}: an address starts with http:// or https://; for a local file, use `file:`")
    last = unquote(parts.path).rpartition("/")[2]
    name = re.sub(r"[^\w.+-]", "_", last, flags=re.ASCII)[-100:].strip(".-") or "graph"
    return host.cache_folder() / "downloads" / hashlib.sha256(url.encode()).hexdigest()[:20] / name
