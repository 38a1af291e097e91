"""`fetch`, against a server that the test starts."""

import hashlib
import socket
from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread

import pytest

from support.samples import SOL, SOLOMON, put
from wardroute import InputError, fetch, load
from wardroute.instances import fetching

FILES = {"C101.sol": SOL.encode(), "C101.txt": SOLOMON.encode()}


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        name = self.path.lstrip("/")
        self.server.asked.append(name)
        fault = self.server.faults.pop(0) if self.server.faults and name == "C101.txt" else None
        if fault == "missing":
            return self.send_error(404)
        content = FILES[name].replace(b"200", b"201") if fault == "changed" else FILES[name]
        self.send_response(200)
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write(content[:50] if fault == "broken" else content)

    def log_message(self, *_):
        pass


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(fetching, "cache_folder", lambda: tmp_path / "cache")
    monkeypatch.setenv("no_proxy", "*")
    return tmp_path / "cache" / "solomon"


@pytest.fixture
def server(monkeypatch):
    digests = {name: hashlib.sha256(content).hexdigest() for name, content in FILES.items()}
    monkeypatch.setattr(fetching, "checksums", lambda: digests)
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.faults = [], []
        monkeypatch.setattr(fetching, "ORIGIN", f"http://127.0.0.1:{server.server_port}")
        Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def test_a_fetched_instance_loads_by_name(server, cache, cli):
    with pytest.raises(InputError, match="run: wardroute fetch"):
        load("C101")
    assert cli("fetch", "--json").json["folder"] == str(cache)
    assert load("c101").capacity == 200


def test_only_what_is_missing_or_changed_is_fetched_again(server, cache):
    fetch()
    put(cache / "C101.txt", "edited")
    fetch()
    assert server.asked == ["C101.sol", "C101.txt", "C101.txt"]
    assert (cache / "C101.txt").read_bytes() == FILES["C101.txt"]


def test_one_broken_transfer_is_tried_again(server):
    server.faults = ["broken"]
    assert (fetch() / "C101.txt").read_bytes() == FILES["C101.txt"]


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("broken", "the transfer broke off"),
        ("changed", "does not match its checksum"),
        ("missing", "Not Found"),
    ],
)
def test_a_failed_file_is_not_kept(server, cache, cli, fault, cause):
    server.faults = [fault] * 2
    status, _, err = cli("fetch")
    assert status == 2 and cause in err and "C101.txt" in err
    assert [path.name for path in cache.iterdir()] == ["C101.sol"]


def test_without_a_network_it_says_how_to_supply_the_files(cli):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        status, _, err = cli("fetch", "--from", f"http://127.0.0.1:{deaf.getsockname()[1]}")
    assert status == 2 and "by hand" in err and "wardroute fetch --from FOLDER" in err


def test_the_published_files_match_the_stored_checksums(data):
    assert len(list(fetch(source=data / "solomon").iterdir())) == 2 * 56
    assert fetching.is_solomon_file(data / "solomon" / "RC202.txt")
