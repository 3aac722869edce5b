"""Downloads, from a server on loopback."""

import hashlib
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest

from arcbench.config.loading import load_experiment
from arcbench.errors import InputError
from arcbench.graphs import building, download
from arcbench.plan.cases import make_plan

BODY = b"1 2\n2 3\n"
CHECKSUM = hashlib.sha256(BODY).hexdigest()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        if self.server.replies:
            self.wfile.write(self.server.replies.pop(0))
            return
        if self.path == "/silent":
            self.server.finished.wait()
            return
        body = b"<!DOCTYPE html>" if self.path == "/page" else BODY
        moves = {"/moved": "/g.txt", "/to-ftp": f"ftp://127.0.0.1:{self.server.server_port}/g.txt"}
        self.send_response(302 if self.path in moves else 404 if self.path == "/absent" else 200)
        self.send_header("Location", moves.get(self.path, ""))
        self.send_header("Content-Length", str({"/short": 100, "/huge": 10**18}.get(self.path, len(body))))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(tmp_path, monkeypatch):
    monkeypatch.setenv("ARCBENCH_CACHE", str(tmp_path))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.finished = [], threading.Event()
        server.replies = []
        monkeypatch.setattr("pooch.core.time", SimpleNamespace(sleep=lambda _: None))
        server.url = f"http://127.0.0.1:{server.server_port}"
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        yield server
        server.finished.set()
        server.shutdown()
        thread.join()


def test_a_file_is_downloaded_once(server):
    url = f"{server.url}/data/g.el?version=2"
    assert download.cached(url) is None
    path = download.fetch(url, CHECKSUM.upper())
    assert (path.name, path.read_bytes()) == ("g.el", BODY)
    assert download.fetch(url) == download.cached(url, CHECKSUM) == path
    assert len(server.requests) == 1


def test_a_damaged_copy_is_downloaded_again(server):
    download.fetch(f"{server.url}/moved").write_text("1 2\n")
    assert download.cached(f"{server.url}/moved", CHECKSUM) is None
    assert download.fetch(f"{server.url}/moved", CHECKSUM).read_bytes() == BODY


@pytest.mark.parametrize("name", ["..%2F..%2Fg.txt", "%2E%2E", "", "réseau 1.txt", "g" * 400])
def test_any_name_stays_inside_the_cache(server, tmp_path, name):
    assert download.fetch(f"{server.url}/{name}").resolve().parent.parent == tmp_path / "downloads"


@pytest.mark.parametrize(
    ("path", "checksum", "message"),
    [
        ("/absent", None, "404"),
        ("/short", None, "cannot download"),
        ("/huge", None, "memory"),
        ("/page", None, "web page"),
        ("/silent", None, "timed out"),
        ("/to-ftp", None, "cannot download"),
        ("/g.txt", "0" * 64, CHECKSUM),
    ],
)
def test_a_failed_download_leaves_no_file(server, tmp_path, monkeypatch, path, checksum, message):
    if path == "/silent":
        monkeypatch.setattr(download, "TIMEOUT_SECONDS", 0.1)
    with pytest.raises(InputError, match=message):
        download.fetch(server.url + path, checksum)
    assert not [found for found in tmp_path.rglob("*") if found.is_file()]


def reply(body=b"", status=200, header="Server: test"):
    """With no length, unless the header gives one."""
    return f"HTTP/1.1 {status} Words\r\n{header}\r\n\r\n".encode() + body


TROUBLES = [
    reply(status=503),
    reply(status=429),
    reply(BODY[:4], header="Content-Length: 8"),
    reply(b"4\r\n1 2\n\r\n", header="Transfer-Encoding: chunked"),
    b"",
]


@pytest.mark.parametrize("trouble", TROUBLES)
def test_passing_trouble_is_outlasted_and_lasting_trouble_leaves_no_file(server, trouble):
    server.replies = [trouble] * 3
    with pytest.raises(InputError, match="cannot download"):
        download.fetch(f"{server.url}/g.txt")
    assert download.cached(f"{server.url}/g.txt") is None
    server.replies = [trouble]
    assert download.fetch(f"{server.url}/g.txt").read_bytes() == BODY


def test_a_reply_without_a_length_needs_a_checksum(server):
    def arcs(**keys):
        [spec] = make_plan(load_experiment({"graphs": [{"url": f"{server.url}/g.txt", **keys}]})).graphs
        return building.build(spec)[0].m

    server.replies = [reply(BODY[:4])]
    with pytest.raises(InputError, match="sha256"):
        arcs()
    server.replies = [reply(BODY[:4]), reply(BODY)]
    assert arcs(sha256=CHECKSUM) == 2


def test_only_http_is_fetched(tmp_path):
    (tmp_path / "g.txt").write_bytes(BODY)
    with pytest.raises(InputError, match="starts with http"):
        download.fetch((tmp_path / "g.txt").as_uri())
