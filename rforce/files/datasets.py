"""Public recordings: downloaded on first use, and checked against their hashes on every use."""

import hashlib
import os
import time
from pathlib import Path

import platformdirs

from rforce.errors import InputError
from rforce.files.archive import replacing
from rforce.files.digests import file_digest

_REGISTRY = """\
uiprmd/m01_s01_e01_angles.txt ea7c092e06c1efc5bfacf989547d703e6a85cf2e0c4b94bd1327138f229b4d7e
uiprmd/m01_s01_e01_positions.txt e9b5ee265542bda8c25ebe300eb58b9f5a09f72c0aab7dfacd7f4ccbbaefa7ff
uiprmd/m02_s01_e01_angles.txt ee7303e46b34b0b640b5a3bd81ca1dbaefe1d837b26131d8b66ed0979b2abab0
uiprmd/m02_s01_e01_positions.txt 31f9f250ab00db148920ab2de04a37a88ab36328962407d27a7a7891b142376f
uiprmd/m03_s01_e01_angles.txt 662bd859c87a05e0ef7deefe1b7f6609a2228b8a4a7e5a7da6e3dc327366e65f
uiprmd/m03_s01_e01_positions.txt d6a9989b823e863ba17d7fdb9f135e6cd920a19d970d914ace05e50aa8e5af18
uiprmd/m04_s01_e01_angles.txt 713b14b29a41b5ccef3e1ed38978e2f73c5df734f980958226aff24db7050d1b
uiprmd/m04_s01_e01_positions.txt 3a522cc05150c65075ce7c2f91a59753b0e4d6731123dcf2051eb95afd1dfacc
uiprmd/m05_s01_e01_angles.txt 1f5eeee29f8afeac2fb37739c91b91de162cbe3a135e19bd74e9d4619a332c9d
uiprmd/m05_s01_e01_positions.txt ea30bbd49eae06fe3934254b01c9f45418b178cc64c4f302ca878151f4bbff10
uiprmd/m06_s01_e01_angles.txt c1ae3237405e5555a401b768e02b60e302e31545b5d328013580854a852758cd
uiprmd/m06_s01_e01_positions.txt 599ae88a3f36dfbf459d1777371f7e02ffc825c36ec82f9215773ab45ceab2c5
uiprmd/m07_s01_e01_angles.txt 56fcaac3202e07d444499c44f55268ffd42020e3f0e61e2f488dee3ed8479b43
uiprmd/m07_s01_e01_positions.txt c5024a5b6739e9808d9c703b796af378e37786abb06f48ce3959611f3213cc4f
uiprmd/m08_s01_e01_angles.txt 46f9d925ed54dec0e1b2e1462bc8df65eec90df2de80580df53bbc1f49bf56f6
uiprmd/m08_s01_e01_positions.txt 0c9cc6da94313609ca3ec57f0d81c90c3ac4fd5860afa89019f68878d871800b
uiprmd/m09_s01_e01_angles.txt 758147f81871160653aa1ddf1d6cb8fe7f01da4cf1d0abf8b5eafa3337861890
uiprmd/m09_s01_e01_positions.txt 69ad569b0aebad30fdd06e20079f02b359514481f0bd32d51b65f2adccc79b2c
uiprmd/m10_s01_e01_angles.txt 01a11c2d518ddbf78157f4b522938a942d685909d7bc0145bd24d080e218b483
uiprmd/m10_s01_e01_positions.txt c4e20e0b159def4a5da0d6f859c554c11e438cb5a8487d61a6651b18c78ddae1
birdsong/G402_43362.24240045_9_19_6_44_0.wav 41648e65960830ba1fd2b7c24443e17138ec80968eb6ab2e5567e77fc928b7f6
"""  # noqa: E501
HASHES = dict(line.split() for line in _REGISTRY.splitlines())
"""The SHA-256 of every public file that can be downloaded."""

ADDRESSES = {
    "uiprmd": "https://raw.githubusercontent.com/tejas1904/UI-PRMD-Visualize-python-port/"
    "d69141abc6743644bc2fcc12e42ca7825587c3c6/data/",
    "birdsong": "https://raw.githubusercontent.com/theresekoch/avn/"
    "fa98c01ee5730adcfdbd49b237d4aee5b4ff3228/sample_data/G402/",
}

_PAUSES = (0.5, 2.0)
"""Seconds to wait before each further try."""


def data_dir() -> Path:
    chosen = os.environ.get("RFORCE_DATA_DIR")
    return Path(chosen).expanduser().absolute() if chosen else platformdirs.user_data_path("rforce")


def dataset_file(name: str) -> Path:
    """The checked copy of a file such as `uiprmd/m01_s01_e01_angles.txt`."""
    path = data_dir() / name
    collection, _, file_name = name.partition("/")
    address = ADDRESSES[collection] + file_name
    try:
        if not path.exists():
            with replacing(path) as file:  # opened first, so that a locked folder costs no download
                file.write(_fetch(address, HASHES[name], _PAUSES))
    except (OSError, ValueError) as error:
        raise InputError(
            f"{path.name} is missing, and downloading it failed: {error}.\n"
            f"Get it from {address}\nand save it as {path}\n"
            "RFORCE_DATA_DIR chooses another data folder."
        ) from error
    if (found := file_digest(path)) != HASHES[name]:
        raise InputError(
            f"{path} is not the published file: its SHA-256 is {found}, not {HASHES[name]}.\n"
            f"It was left as it is. Move it away, and it is downloaded again from {address}"
        )
    return path


def _fetch(address: str, sha256: str, pauses: tuple[float, ...]) -> bytes:
    """Not by pooch, which saves a file that only its owner can read."""
    import requests  # slow to import, and needed only on first use

    try:
        response = requests.get(address, timeout=20)
        response.raise_for_status()
        if hashlib.sha256(response.content).hexdigest() != sha256:
            raise ValueError("what arrived does not have the published SHA-256")
        return response.content
    except (requests.RequestException, ValueError):
        if not pauses:
            raise
    time.sleep(pauses[0])
    return _fetch(address, sha256, pauses[1:])
