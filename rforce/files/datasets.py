"""Public recordings: downloaded on first use, and checked against their hashes on every use."""

import os
from pathlib import Path

import platformdirs
import pooch

from rforce.errors import InputError
from rforce.files.dataset_hashes import REGISTRY

HASHES = dict(line.split() for line in REGISTRY.splitlines())

ADDRESSES = {
    "uiprmd": "https://raw.githubusercontent.com/tejas1904/UI-PRMD-Visualize-python-port/"
    "d69141abc6743644bc2fcc12e42ca7825587c3c6/data/",
    "birdsong": "https://raw.githubusercontent.com/theresekoch/avn/"
    "fa98c01ee5730adcfdbd49b237d4aee5b4ff3228/sample_data/G402/",
}


def data_dir() -> Path:
    chosen = os.environ.get("RFORCE_DATA_DIR")
    return Path(chosen).expanduser().absolute() if chosen else platformdirs.user_data_path("rforce")


def dataset_file(name: str) -> Path:
    """The checked copy of a file such as `uiprmd/m01_s01_e01_angles.txt`."""
    path = data_dir() / name
    collection, _, file_name = name.partition("/")
    address = ADDRESSES[collection] + file_name
    try:
        found = pooch.file_hash(str(path))
    except FileNotFoundError:
        _download(address, HASHES[name], path)
        return path
    except OSError as error:
        raise InputError(
            f"{path} cannot be read: {error.strerror}. RFORCE_DATA_DIR chooses the data folder."
        ) from error
    if found != HASHES[name]:
        raise InputError(
            f"{path} is not the published file: its SHA-256 is {found}, not {HASHES[name]}.\n"
            f"It was left as it is. Move it away, and it is downloaded again from {address}"
        )
    return path


def _download(address: str, sha256: str, path: Path) -> None:
    downloader = pooch.HTTPDownloader(timeout=20)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        pooch.retrieve(address, sha256, fname=path.name, path=path.parent, downloader=downloader)
    except (OSError, ValueError) as error:
        raise InputError(
            f"{path.name} is missing, and downloading it failed: {_cause(error)}.\n"
            f"Get it from {address}\n"
            f"and save it as {path}\n"
            "RFORCE_DATA_DIR chooses another data folder."
        ) from error


def _cause(error: Exception) -> str:
    response = getattr(error, "response", None)
    if response is not None:
        return f"the server answered {response.status_code}"
    if not isinstance(error, OSError):
        return "what arrived does not have the published SHA-256"
    if error.strerror:
        return f"the data folder cannot be written ({error.strerror})"
    return "no connection"
