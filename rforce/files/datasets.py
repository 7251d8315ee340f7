"""Public recordings: downloaded on first use, and checked against their hashes on every use."""

import hashlib
import os
import time
from contextlib import suppress
from pathlib import Path

import platformdirs
import requests

from rforce.errors import InputError
from rforce.files.archive import replacing
from rforce.files.dataset_hashes import REGISTRY

HASHES = dict(line.split() for line in REGISTRY.splitlines())

ADDRESSES = {
    "uiprmd": "https://raw.githubusercontent.com/tejas1904/UI-PRMD-Visualize-python-port/"
    "d69141abc6743644bc2fcc12e42ca7825587c3c6/data/",
    "birdsong": "https://raw.githubusercontent.com/theresekoch/avn/"
    "fa98c01ee5730adcfdbd49b237d4aee5b4ff3228/sample_data/G402/",
}

_PAUSES = (0.5, 2.0)
"""Seconds to wait before each further try."""
_CAUSES = (
    (requests.exceptions.ProxyError, "the proxy failed ({}). HTTPS_PROXY chooses it"),
    (
        requests.exceptions.SSLError,
        "no secure connection ({}). REQUESTS_CA_BUNDLE names the certificates to trust",
    ),
    (requests.Timeout, "the server did not answer in time ({})"),
    (requests.ConnectionError, "no connection ({})"),
    (requests.RequestException, "the transfer broke off ({})"),
)


def data_dir() -> Path:
    chosen = os.environ.get("RFORCE_DATA_DIR")
    return Path(chosen).expanduser().absolute() if chosen else platformdirs.user_data_path("rforce")


def dataset_file(name: str) -> Path:
    """The checked copy of a file such as `uiprmd/m01_s01_e01_angles.txt`."""
    path = data_dir() / name
    collection, _, file_name = name.partition("/")
    address = ADDRESSES[collection] + file_name
    found = None
    try:
        with suppress(FileNotFoundError):
            found = hashlib.sha256(path.read_bytes()).hexdigest()
    except OSError as error:
        raise InputError(
            f"{path} cannot be read: {error.strerror}. RFORCE_DATA_DIR chooses the data folder."
        ) from error
    if found is None:
        _download(address, HASHES[name], path)
    elif found != HASHES[name]:
        raise InputError(
            f"{path} is not the published file: its SHA-256 is {found}, not {HASHES[name]}.\n"
            f"It was left as it is. Move it away, and it is downloaded again from {address}"
        )
    return path


def _download(address: str, sha256: str, path: Path) -> None:
    try:
        with replacing(path) as file:  # opened first, so that a locked folder costs no download
            file.write(_fetch(address, sha256))
    except (OSError, ValueError) as error:
        raise InputError(
            f"{path.name} is missing, and downloading it failed: {_cause(error)}.\n"
            f"Get it from {address}\n"
            f"and save it as {path}\n"
            "RFORCE_DATA_DIR chooses another data folder."
        ) from error


def _fetch(address: str, sha256: str) -> bytes:
    for pause in _PAUSES:
        try:
            return _fetch_once(address, sha256)
        except (requests.RequestException, ValueError) as error:
            if not _may_pass(error):
                raise
        time.sleep(pause)
    return _fetch_once(address, sha256)


def _fetch_once(address: str, sha256: str) -> bytes:
    response = requests.get(address, timeout=20)
    response.raise_for_status()
    if hashlib.sha256(response.content).hexdigest() != sha256:
        raise ValueError("what arrived does not have the published SHA-256")
    return response.content


def _may_pass(error: Exception) -> bool:
    if isinstance(error, requests.HTTPError) and error.response is not None:
        return error.response.status_code in (408, 429) or error.response.status_code >= 500
    return not isinstance(error, requests.exceptions.SSLError)


def _cause(error: Exception) -> str:
    if isinstance(error, requests.HTTPError) and error.response is not None:
        return f"the server answered {error.response.status_code}"
    first: BaseException = error
    while inner := first.__cause__ or first.__context__:
        first = inner
    for kind, cause in _CAUSES:
        if isinstance(error, kind):
            return cause.format(first)
    if isinstance(error, OSError) and error.strerror:
        return f"the data folder cannot be written ({error.strerror})"
    return str(error)
