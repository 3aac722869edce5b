"""Download a graph file once, into the user's cache."""

import hashlib
import http.client
import re
import tempfile
import urllib.error
import urllib.parse
import urllib.request
from pathlib import Path
from typing import IO

from arcbench import host
from arcbench.errors import InputError
from arcbench.graphs.formats import limits
from arcbench.text import format_bytes

TIMEOUT_SECONDS = 60.0  # of silence, not for the whole file
_WEB_PAGE = re.compile(rb"\s*<(!doctype html|html)", re.IGNORECASE)


def cached(url: str, sha256: str | None = None) -> Path | None:
    """The file, if it has been downloaded and has this checksum. The network is not used."""
    path, expected = _place(url), _checksum(url, sha256)
    try:
        with path.open("rb") as file:
            matches = expected is None or hashlib.file_digest(file, "sha256").hexdigest() == expected
    except OSError:
        return None
    return path if matches else None


def fetch(url: str, sha256: str | None = None) -> Path:
    """The file, downloaded unless the cache has it. Only a whole and checked file enters the cache."""
    if found := cached(url, sha256):
        return found
    path, expected = _place(url), _checksum(url, sha256)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".partial-") as folder:
            partial = Path(folder, path.name)
            with partial.open("wb") as file:
                actual = _download(url, file)
            if expected not in (None, actual):
                raise InputError(f"{url}: the download has the sha256 {actual}, not {expected}")
            partial.replace(path)
    except OSError as error:
        remedy = "set ARCBENCH_CACHE to another folder"
        raise InputError(f"{url}: cannot write to {path.parent}: {error.strerror}; {remedy}") from None
    return path


def _place(url: str) -> Path:
    """A folder for each address. The file keeps its name, which helps to tell its format."""
    try:
        parts = urllib.parse.urlsplit(url)
    except ValueError as error:
        raise InputError(f"{url}: not an address ({error})") from None
    if parts.scheme not in ("http", "https") or not parts.hostname:
        raise InputError(f"{url}: an address starts with http:// or https://; for a local file, use `file:`")
    last = urllib.parse.unquote(parts.path).rpartition("/")[2]
    name = re.sub(r"[^\w.+-]", "_", last, flags=re.ASCII)[-100:].strip(".-") or "graph"
    return host.cache_folder() / "downloads" / hashlib.sha256(url.encode()).hexdigest()[:16] / name


def _checksum(url: str, sha256: str | None) -> str | None:
    if sha256 is not None and not re.fullmatch(r"[0-9a-fA-F]{64}", sha256):
        raise InputError(f"{url}: sha256 must be 64 hexadecimal digits, not '{sha256}'")
    return sha256 and sha256.lower()


def _opener() -> urllib.request.OpenerDirector:
    """Unlike the default one, it has no handler that would follow a redirection to FTP."""
    opener = urllib.request.OpenerDirector()
    opener.addheaders = [("User-Agent", "arcbench")]
    for handler in (
        urllib.request.ProxyHandler(),
        urllib.request.HTTPHandler(),
        urllib.request.HTTPSHandler(),
        urllib.request.HTTPRedirectHandler(),
        urllib.request.HTTPDefaultErrorHandler(),
        urllib.request.HTTPErrorProcessor(),
        urllib.request.UnknownHandler(),
    ):
        opener.add_handler(handler)
    return opener


def _download(url: str, file: IO[bytes]) -> str:
    """Write the body to `file`, and return its checksum."""
    digest, limit = hashlib.sha256(), limits.content_limit()
    address = urllib.parse.quote(url, safe="%/:?#[]@!$&'()*+,;=")
    try:
        with _opener().open(address, timeout=TIMEOUT_SECONDS) as response:
            promised = response.length or 0
            while block := response.read(2**16):
                if not file.tell() and _WEB_PAGE.match(block):
                    raise InputError(f"{url}: this is a web page; give the address of the file itself")
                if max(promised, file.tell() + len(block)) > limit:
                    raise InputError(f"{url}: larger than {format_bytes(limit)}, a quarter of memory")
                file.write(block)
                digest.update(block)
    except InputError:
        raise
    except urllib.error.HTTPError as error:
        error.close()
        raise InputError(f"{url}: the server answered {error.code} {error.reason}") from None
    except http.client.IncompleteRead:
        raise InputError(f"{url}: the download was cut short; try again") from None
    except (OSError, ValueError, http.client.HTTPException) as error:
        cause = getattr(error, "reason", error)
        raise InputError(f"{url}: cannot download it ({cause}); try again, or use `file:` with a copy") from None
    if file.tell() < promised:
        raise InputError(f"{url}: the download was cut short at {file.tell():,} of {promised:,} bytes; try again")
    if not file.tell():
        raise InputError(f"{url}: the server sent an empty file")
    return digest.hexdigest()
