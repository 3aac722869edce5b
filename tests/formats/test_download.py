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
        server.replies, server.pauses = [], []
        monkeypatch.setattr(download, "time", SimpleNamespace(sleep=server.pauses.append, time=lambda: 0.0))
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
        ("/short", None, "cut short at 8 of 100"),
        ("/huge", None, "memory"),
        ("/page", None, "web page"),
        ("/silent", None, "timed out"),
        ("/to-ftp", None, "unknown url type"),
        ("/g.txt", "0" * 64, CHECKSUM),
        ("/g.txt", "abc", "64 hexadecimal"),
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


@pytest.mark.parametrize(
    ("first", "pause"),
    [
        (reply(status=503), 1),
        (reply(status=429, header="Retry-After: 7"), 7),
        (reply(status=429, header="Retry-After: Thu, 01 Jan 1970 00:00:30 GMT"), 30),
        (reply(status=502, header="Retry-After: soon"), 1),
        (reply(BODY[:4], header="Content-Length: 8"), 1),
        (reply(b"4\r\n1 2\n\r\n", header="Transfer-Encoding: chunked"), 1),
        (b"", 1),
    ],
)
def test_passing_trouble_is_outlasted(server, first, pause):
    server.replies = [first]
    assert download.fetch(f"{server.url}/g.txt").read_bytes() == BODY
    assert server.pauses == [pause]


@pytest.mark.parametrize(
    ("replies", "checksum", "message"),
    [
        ([reply(status=503)] * 5, None, "503 Words; gave up after 5 attempts"),
        ([reply(status=429, header="Retry-After: 3600")], None, "try again in 3600 s"),
        ([reply(BODY[:size]) for size in (8, 4, 4, 4, 4, 4)], None, "cut short"),
        ([reply(BODY[:4])] * 5, CHECKSUM, "cut short"),
    ],
)
def test_lasting_trouble_is_named(server, replies, checksum, message):
    server.replies = list(replies)
    with pytest.raises(InputError, match=message):
        download.fetch(f"{server.url}/g.txt", checksum)
    assert not server.replies and download.cached(f"{server.url}/g.txt") is None


def test_a_reply_without_a_length_is_never_taken_for_whole(server):
    def notes(**keys):
        [spec] = make_plan(load_experiment({"graphs": [{"url": f"{server.url}/g.txt", **keys}]})).graphs
        graph, found = building.build(spec)
        return graph.m, "may be only a part" in " ".join(found)

    server.replies = [reply(BODY[:4])] * 2
    assert notes() == (1, True)
    server.replies = [reply(BODY[:4]), reply(BODY), reply(BODY)]
    assert notes() == (2, True)
    assert notes(sha256=CHECKSUM) == notes() == (2, False)
    assert len(server.requests) == 5


def test_only_http_is_fetched(tmp_path):
    (tmp_path / "g.txt").write_bytes(BODY)
    with pytest.raises(InputError, match="starts with http"):
        download.fetch((tmp_path / "g.txt").as_uri())
