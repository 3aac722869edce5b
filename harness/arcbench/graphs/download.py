"""Download a graph file once, into the user's cache."""

import email.utils
import hashlib
import http.client
import re
import tempfile
import time
import urllib.error
import urllib.parse
import urllib.request
from contextlib import suppress
from pathlib import Path
from typing import IO, NamedTuple

from arcbench import host
from arcbench.errors import InputError
from arcbench.graphs.formats import limits
from arcbench.text import format_bytes

TIMEOUT_SECONDS = 60.0  # of silence, not for the whole file
_WEB_PAGE = re.compile(rb"\s*<(!doctype html|html)", re.IGNORECASE)
_PAUSES = (1.0, 2.0, 4.0, 8.0)  # seconds before each further attempt
_LONGEST_PAUSE = 120.0  # that a server may ask for
_PASSING = (408, 429, 500, 502, 503, 504)
_UNCONFIRMED = ".unconfirmed"  # beside a file that may be only the start of the real one


class _Body(NamedTuple):
    sha256: str
    size: int
    framed: bool  # the reply said where it ends. If not, a lost connection looks just like the end.


class _TryAgain(Exception):
    def __init__(self, cause: str, pause: float = 0.0) -> None:
        super().__init__(cause)
        self.pause = pause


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
    """The file, downloaded unless the cache has it and it is known to be whole."""
    path, expected = _place(url), _checksum(url, sha256)
    unconfirmed = path.with_name(_UNCONFIRMED)
    if cached(url, sha256) and (expected or not unconfirmed.exists()):
        with suppress(OSError):  # the cache may be read-only
            unconfirmed.unlink()
        return path
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".partial-") as folder:
            partial = Path(folder, path.name)
            body = _download_patiently(url, partial, expected)
            if not (whole := body.framed or expected):
                unconfirmed.write_text(str(body.size))
            partial.replace(path)
            if whole:
                unconfirmed.unlink(missing_ok=True)
    except OSError as error:
        remedy = "set ARCBENCH_CACHE to another folder"
        raise InputError(f"{url}: cannot write to {path.parent}: {error.strerror}; {remedy}") from None
    return path


def download_warnings(path: Path) -> list[str]:
    """Warn if this file was downloaded and may be incomplete. Any other file gets no warning."""
    if not path.with_name(_UNCONFIRMED).exists():
        return []
    return [
        f"The server did not say how long {path.name} is, so its {path.stat().st_size:,} bytes may be only a part. "
        "Every run downloads it again, until the config gives the whole file's 'sha256'."
    ]


def _download_patiently(url: str, path: Path, expected: str | None) -> _Body:
    """Without a length or a checksum, a body counts once its size has come twice, and no greater one."""
    sizes: list[int] = []
    pauses = iter(_PAUSES)
    while True:
        try:
            with path.open("wb") as file:
                body = _download(url, file)
            if expected not in (None, body.sha256):
                mismatch = f"the download has the sha256 {body.sha256}, not {expected}"
                raise InputError(f"{url}: {mismatch}") if body.framed else _TryAgain(f"{mismatch}, or was cut short")
            if body.framed or expected or body.size == max(sizes, default=0):
                return body
            sizes.append(body.size)
            if len(sizes) > 1:
                raise _TryAgain(
                    f"the download was cut short, for its size varied from {min(sizes):,} to {max(sizes):,}"
                )
        except _TryAgain as trouble:
            if trouble.pause > _LONGEST_PAUSE:
                raise InputError(f"{url}: {trouble}, and asks to try again in {trouble.pause:.0f} s") from None
            if (pause := next(pauses, None)) is None:
                raise InputError(f"{url}: {trouble}; gave up after {len(_PAUSES) + 1} attempts, try later") from None
            time.sleep(max(pause, trouble.pause))


def _asked_pause(retry_after: str) -> float:
    """The header has seconds or a date."""
    with suppress(ValueError, OverflowError):
        if retry_after.strip().isdigit():
            return float(retry_after)
        return email.utils.parsedate_to_datetime(retry_after).timestamp() - time.time()
    return 0.0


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


def _download(url: str, file: IO[bytes]) -> _Body:
    """Write the body to `file`."""
    digest, limit = hashlib.sha256(), limits.content_limit()
    address = urllib.parse.quote(url, safe="%/:?#[]@!$&'()*+,;=")
    try:
        with _opener().open(address, timeout=TIMEOUT_SECONDS) as response:
            promised, framed = response.length or 0, response.length is not None or response.chunked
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
        answer = f"the server answered {error.code} {error.reason}"
        if error.code in _PASSING:
            raise _TryAgain(answer, _asked_pause(error.headers.get("Retry-After", ""))) from None
        raise InputError(f"{url}: {answer}") from None
    except (http.client.IncompleteRead, ConnectionResetError):
        raise _TryAgain("the download was cut short") from None
    except (OSError, ValueError, http.client.HTTPException) as error:
        cause = getattr(error, "reason", error)
        raise InputError(f"{url}: cannot download it ({cause}); try again, or use `file:` with a copy") from None
    if file.tell() < promised:
        raise _TryAgain(f"the download was cut short at {file.tell():,} of {promised:,} bytes")
    if not file.tell():
        raise InputError(f"{url}: the server sent an empty file")
    return _Body(digest.hexdigest(), file.tell(), framed)
