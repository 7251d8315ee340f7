"""Downloads, against a server on loopback."""

import hashlib
import os
import socket
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest

from rforce.errors import InputError
from rforce.files import datasets
from rforce.files.datasets import dataset_file
from support import shared_file

NAME, CONTENT = "uiprmd/sample.txt", b"1,2,3\n"


class Handler(SimpleHTTPRequestHandler):
    def do_GET(self):
        mishap = self.server.mishaps.pop(0) if self.server.mishaps else None
        if mishap == "cut short":
            self.send_response(200)
            self.send_header("Content-Length", "100")
            self.end_headers()
        elif mishap is None:
            super().do_GET()
        elif mishap != "hang up":
            self.send_error(mishap)


@pytest.fixture
def mishaps():
    """What the server does to the next requests, before it serves the file."""
    return []


@pytest.fixture
def served(tmp_path, monkeypatch, mishaps):
    """The one file on the server, which stands in for every address."""
    (tmp_path / "server").mkdir()
    (tmp_path / "server" / "sample.txt").write_bytes(CONTENT)
    handler = partial(Handler, directory=tmp_path / "server")
    with HTTPServer(("127.0.0.1", 0), handler) as server:
        server.mishaps = mishaps
        monkeypatch.setattr(datasets, "_PAUSES", (0, 0))
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        address = f"http://127.0.0.1:{server.server_port}/"
        monkeypatch.setattr(datasets, "ADDRESSES", {"uiprmd": address})
        monkeypatch.setattr(datasets, "HASHES", {NAME: hashlib.sha256(CONTENT).hexdigest()})
        monkeypatch.setenv("RFORCE_DATA_DIR", str(tmp_path / "data"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield tmp_path / "server" / "sample.txt"
        server.shutdown()


def test_a_file_is_downloaded_once(served, tmp_path):
    assert dataset_file(NAME) == tmp_path / "data" / NAME
    served.unlink()
    assert dataset_file(NAME).read_bytes() == CONTENT


def test_a_download_with_another_hash_is_not_kept(served, tmp_path):
    served.write_bytes(b"something else")
    with pytest.raises(InputError, match="does not have the published SHA-256"):
        dataset_file(NAME)
    assert not list((tmp_path / "data" / "uiprmd").iterdir())


def test_a_file_gone_from_the_server_is_reported(served):
    served.unlink()
    with pytest.raises(InputError, match="404 Client Error"):
        dataset_file(NAME)


def test_offline_the_message_says_which_file_to_put_where(served, tmp_path):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = datasets.ADDRESSES["uiprmd"] = f"http://127.0.0.1:{deaf.getsockname()[1]}/"
        with pytest.raises(InputError, match="Connection refused") as refusal:
            dataset_file(NAME)
    assert f"{address}sample.txt" in str(refusal.value)
    assert f"save it as {tmp_path / 'data' / NAME}" in str(refusal.value)


@pytest.mark.parametrize("mishap", [503, 429, "hang up", "cut short"])
def test_a_passing_failure_is_tried_again(served, mishaps, mishap):
    mishaps += [mishap] * 2
    assert dataset_file(NAME).read_bytes() == CONTENT


def test_a_lasting_failure_is_given_up(served, mishaps):
    mishaps += [503] * 5
    with pytest.raises(InputError, match="503 Server Error"):
        dataset_file(NAME)
    assert len(mishaps) == 2


def test_a_failed_secure_connection_is_named(served):
    datasets.ADDRESSES["uiprmd"] = datasets.ADDRESSES["uiprmd"].replace("http:", "https:")
    with pytest.raises(InputError, match="SSL"):
        dataset_file(NAME)


def test_a_failed_proxy_is_named(served, monkeypatch):
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        monkeypatch.setenv("http_proxy", f"http://127.0.0.1:{deaf.getsockname()[1]}")
        with pytest.raises(InputError, match=r"proxy.*refused"):
            dataset_file(NAME)


@pytest.mark.skipif(os.name != "posix", reason="needs a umask")
def test_a_download_gets_the_users_permissions(served):
    before = os.umask(0o027)
    try:
        assert dataset_file(NAME).stat().st_mode & 0o777 == 0o640
    finally:
        os.umask(before)


def test_a_changed_copy_is_refused_and_left_alone(served):
    path = dataset_file(NAME)
    path.write_bytes(b"my own")
    with pytest.raises(InputError, match="not the published file"):
        dataset_file(NAME)
    assert path.read_bytes() == b"my own"


def test_a_data_folder_that_is_a_file_is_reported(served, tmp_path):
    (tmp_path / "data").touch()
    with pytest.raises(InputError, match="RFORCE_DATA_DIR"):
        dataset_file(NAME)


def test_the_hashes_are_those_of_the_recordings():
    for name, sha256 in datasets.HASHES.items():
        assert hashlib.sha256(shared_file(f"data/{name}").read_bytes()).hexdigest() == sha256
