"""Downloads, against servers on loopback."""

import hashlib
import socket
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

import harness
from harness import InputError

CONTENT = "2\n0 1 2 0\n0 3 4 0\n"


@pytest.fixture
def server(workspace, monkeypatch):
    """Serves the right file under /good and another under /bad, and notes what was asked for."""
    monkeypatch.setenv("HARNESS_CACHE", str(workspace.folder / "cache"))
    monkeypatch.delenv("HARNESS_DATA", raising=False)
    workspace.write("www/good/two (1).dat", CONTENT)
    workspace.write("www/bad/two (1).dat", "something else")

    class Handler(SimpleHTTPRequestHandler):
        def log_message(self, *_):
            pass

        def do_GET(self):
            self.server.asked.append(self.path.split("/")[1])
            super().do_GET()

    handler = partial(Handler, directory=workspace.folder / "www")
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as running:
        running.asked, running.url = [], f"http://127.0.0.1:{running.server_port}"
        threading.Thread(target=running.serve_forever, args=(0.01,), daemon=True).start()
        yield running
        running.shutdown()


def suite(workspace, url, mirror):
    return workspace.write(
        "remote.toml",
        f"""
        problem = "qap"
        url = "{url}/{{file}}"
        mirror = "{mirror}/{{file}}"

        [[instances]]
        file = "set/two (1).dat"
        sha256 = "{hashlib.sha256(CONTENT.encode()).hexdigest()}"
        """,
    )


def test_a_file_is_downloaded_once_and_again_if_damaged(workspace, server):
    path = suite(workspace, f"{server.url}/good", f"{server.url}/bad")
    done = workspace.harness("data", "fetch", path)
    assert "Downloading two (1).dat (1/1)" in done.stderr
    (cached,) = harness.fetch(path)
    assert (cached.read_text(), server.asked) == (CONTENT, ["good"])
    cached.write_text("damaged")
    assert harness.fetch(path)[0].read_text() == CONTENT
    assert server.asked == ["good", "good"]


@pytest.mark.parametrize("first", ["bad", "absent"])
def test_the_mirror_steps_in(workspace, server, first):
    (cached,) = harness.fetch(suite(workspace, f"{server.url}/{first}", f"{server.url}/good"))
    assert (cached.read_text(), server.asked) == (CONTENT, [first, "good"])


def test_wrong_content_is_never_kept(workspace, server):
    with pytest.raises(InputError, match=r"(?s)wrong SHA-256 checksum.*HTTP status 404"):
        harness.fetch(suite(workspace, f"{server.url}/bad", f"{server.url}/absent"))
    assert not [path for path in (workspace.folder / "cache").rglob("*") if path.is_file()]


@pytest.mark.usefixtures("server")
def test_offline_the_error_names_the_file_its_address_and_the_variable(workspace):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))  # ours, and not listening
        url = f"http://127.0.0.1:{closed.getsockname()[1]}"
        done = workspace.harness("run", suite(workspace, url, url), status=2)
    for part in ("two (1).dat", f"{url}/two%20%281%29.dat: no connection", "HARNESS_DATA"):
        assert part in done.stderr
    assert not (workspace.folder / "harness.db").exists()


def test_the_data_folder_comes_first_and_is_never_written_to(workspace, server, monkeypatch):
    path = suite(workspace, f"{server.url}/good", f"{server.url}/good")
    folder = workspace.folder / "data"
    monkeypatch.setenv("HARNESS_DATA", str(folder))
    offered = workspace.write("data/set/two (1).dat", CONTENT)
    assert (harness.fetch(path), server.asked) == ([offered], [])
    offered.write_text("another copy")
    with pytest.raises(InputError, match="its SHA-256 is not"):
        harness.fetch(path)
    offered.unlink()
    assert harness.fetch(path)[0].read_text() == CONTENT
    assert list(folder.rglob("*")) == [folder / "set"]
