"""Fuzz the file readers: every input must give numbers, none infinite, or an `InputError`.

    python scripts/fuzz_readers.py [FORMAT ...] [--seconds 60]

Each format runs in a process of its own, under caps on memory and on the time for one input. An
input that fails is kept in outputs/fuzz.
"""

import argparse
import gzip
import io
import resource
import subprocess
import sys
import warnings
import zipfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import atheris
import h5py
import numpy as np
import openpyxl
import scipy.io
import scipy.sparse
import soundfile
import xarray

with atheris.instrument_imports(include=["rforce"]):
    from rforce.errors import InputError
    from rforce.files.connectivity import read_connectivity
    from rforce.files.recording import Choices, read_recording
    from rforce.files.source import Source

FOLDER = Path("outputs/fuzz")
MOST_BYTES = 4 * 2**30
MOST_SECONDS = 20
VALUES = np.sin(np.arange(36.0)).reshape(6, 6)
SPARSE = scipy.sparse.csc_array(np.triu(VALUES))
TEXTS = [
    "# Gait\ntime,hip,knee\ns,deg,deg\n0,1.5,2\n1,,3\n2,1e-3,#N/A\n3,4,5\n4,2,1\nEnd\n",
    'sep=;\nDate;Time;"a;b"\n1.1.24;23:00;1.234,5\n2.1.24;00:00;7\n2.1.24;01:00;5%\n2.1.24;02:00;1\n',
    "Frame#\tTime\thip\t\n\t\tX\tY\n1\t0\t3\t4\n2\t.1\t2\t1\n3\t.2\t5\t1\n4\t.3\t1\t0\n",
    "'N' 'x (mm)'\n2024-01-01 10:00 3\n2024-01-01 11:00 1\n2024-01-01 12:00 2\n2024-01-01 13:00 0",
    "id,date,y\n" + "".join(f"{'ab'[n % 2]},{202004 - n // 2},{n * n}\n" for n in range(8)),
    "Year,Q1,Q2,Q3,Q4\n2001,1,5,2,4\n2002,3,-999,2,\n",
    "year,month,day,hour,y\n" + "".join(f"2020,2,29,{n},{n % 3}\n" for n in range(5)),
    "t,y\n" + "".join(f"29 Oct 2023 {n}:00+0{2 - n // 3}00,{n % 3}\n" for n in range(5)),
    "date,y\n45000,1\n45001,3\n45002,2\n45003,1\n",
    "from,to,weight\na,b,1\nb,c,2\nc,a,3\n",
    ",a,b\na,1,\nb,,2\n",
    "3,5\n-0,25\n1,5\n2\n",
]


def saved(write: Callable[[io.BytesIO], Any]) -> bytes:
    write(file := io.BytesIO())
    return file.getvalue()


def write_hdf5(file: io.BytesIO) -> None:
    with h5py.File(file, "w") as root:
        root["run/x"], root["run/fs"], root["run/names"] = VALUES, 10.0, list("abcdef")
        root["run/x"].attrs["MATLAB_class"] = np.bytes_("double")


def write_netcdf(file: io.BytesIO, engine: str) -> None:
    dates = np.arange(6).astype("M8[D]").astype("M8[ns]")
    data = xarray.Dataset({"x": (("time", "place"), VALUES)}, {"time": dates, "place": [*"abcdef"]})
    packing = {"x": {"dtype": "int16", "scale_factor": 0.01, "_FillValue": -99}}
    data.to_netcdf(path := FOLDER / "sample.nc", engine=engine, encoding=packing)
    file.write(path.read_bytes())


def write_nwb(file: io.BytesIO) -> None:
    import pynwb

    session = pynwb.NWBFile("fuzz", "fuzz", datetime(2020, 1, 1, tzinfo=UTC))
    times = np.arange(36) / 6
    session.add_acquisition(pynwb.TimeSeries(name="x", data=times, unit="m", timestamps=times))
    session.add_invalid_time_interval(1.0, 1.5)
    for start in (0.0, 3.0):
        session.add_trial(start, start + 2.5)
        session.add_unit(spike_times=start + times[:12], obs_intervals=[[start, start + 3]])
    with pynwb.NWBHDF5IO(file=h5py.File(file, "w"), mode="w") as writer:
        writer.write(session, cache_spec=False)


def write_workbook(file: io.BytesIO) -> None:
    book = openpyxl.Workbook()
    for row in [["t", "a", "b"], *([index / 24, x, "=A2"] for index, x in enumerate(VALUES[0]))]:
        book.active.append(row)
        book.active.cell(book.active.max_row, 1).number_format = "h:mm"
    book.save(file)


def samples(kind: str) -> list[bytes]:
    records = np.rec.fromarrays([np.arange(6).astype("M8[s]"), VALUES[0], list("abcdef")])
    run = {"x": VALUES, "fs": 10, "names": np.array(list("abcdef"), dtype=object)}
    writers: dict[str, list[Callable[[io.BytesIO], Any]]] = {
        "text": [lambda file, text=text: file.write(text.encode()) for text in TEXTS],
        "npy": [lambda file: np.save(file, VALUES), lambda file: np.save(file, records)],
        "npz": [
            lambda file: np.savez(file, target=VALUES, t=np.arange(6), inputs=VALUES[0]),
            lambda file: scipy.sparse.save_npz(file, SPARSE),
        ],
        "mat": [
            lambda file: scipy.io.savemat(file, {"run": run, "by": "me"}),
            lambda file: scipy.io.savemat(file, {"J": SPARSE}),
            lambda file: scipy.io.savemat(file, {"x": VALUES}, do_compression=True),
        ],
        "gzip": [lambda file: file.write(gzip.compress(TEXTS[0].encode()))],
        "hdf5": [write_hdf5],
        "netcdf": [lambda file, e=e: write_netcdf(file, e) for e in ("scipy", "h5netcdf")],
        "nwb": [write_nwb],
        "xlsx": [write_workbook],
        "sound": [
            lambda file, form=form: soundfile.write(file, VALUES[:, :2], 8000, format=form)
            for form in ("WAV", "FLAC", "AIFF")
        ],
        "mtx": [lambda file, x=x: scipy.io.mmwrite(file, x) for x in (SPARSE, VALUES)],
    }
    return [saved(write) for write in writers[kind]]


def mutate_member(data: bytes, most: int, seed: int) -> bytes:
    """Change one file inside a ZIP archive, whose checksums would stop a change from outside."""
    changed = io.BytesIO()
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(changed, "w") as new:
            chosen = old.namelist()[seed % len(old.namelist())]
            for name in old.namelist():
                content = old.read(name)
                new.writestr(name, atheris.Mutate(content, most) if name == chosen else content)
    except Exception:
        return atheris.Mutate(data, most)
    return changed.getvalue()[:most] if seed % 10 else atheris.Mutate(data, most)


def mutate_array(data: bytes, most: int, seed: int) -> bytes:
    """Change the numbers of one array in an HDF5 file, since most other changes just break it."""
    with h5py.File(changed := io.BytesIO(data), "r+") as file:
        file.visit((paths := []).append)
        arrays = [a for a in map(file.get, paths) if getattr(a, "shape", ()) and a.dtype != object]
        array = arrays[seed % len(arrays)]
        content = atheris.Mutate(array[:].tobytes(), array.nbytes).ljust(array.nbytes, b"\0")
        array[:] = np.frombuffer(content, array.dtype).reshape(array.shape)
    return changed.getvalue()


def fuzz(kind: str, seconds: int) -> None:
    corpus, path = FOLDER / kind, FOLDER / f"{kind}.input"
    corpus.mkdir(parents=True, exist_ok=True)
    for index, sample in enumerate(samples(kind)):
        (corpus / f"sample_{index}").write_bytes(sample)

    def read_both_ways(data: bytes) -> None:
        path.write_bytes(data)
        source = Source.open("target", path)
        choices = Choices(interpolate=len(data) % 2 == 1)
        readings = [(source, choices)]
        if kind == "nwb":
            readings += [
                (replace(source, variable=x, beside=(y,), trials=cut), Choices(inputs=(y,)))
                for x, y in (("x", "units"), ("units", "x"))
                for cut in (False, True)
            ]
        for reading in readings:
            with suppress(InputError):
                values = read_recording(*reading).values
                assert values.size
                assert not np.isinf(values).any()
        with suppress(InputError):
            values = read_connectivity(source).recurrent
            assert values.size
            assert np.isfinite(values).all()

    warnings.simplefilter("ignore")
    resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))
    options = {
        "max_total_time": seconds,
        "timeout": MOST_SECONDS,
        "rss_limit_mb": MOST_BYTES // 2**20,
        "max_len": 600 if kind == "text" else 100_000 if kind == "nwb" else 40_000,
        "artifact_prefix": f"{FOLDER / kind}-",
        "verbosity": 0,
        "print_final_stats": 1,
    }
    arguments = [sys.argv[0], str(corpus), *(f"-{key}={value}" for key, value in options.items())]
    mutator = {"npz": mutate_member, "xlsx": mutate_member, "nwb": mutate_array}.get(kind)
    atheris.Setup(arguments, read_both_ways, **({"custom_mutator": mutator} if mutator else {}))
    atheris.Fuzz()


def main() -> int:
    kinds = ["text", "gzip", "npy", "npz", "mat", "hdf5", "netcdf", "nwb", "xlsx", "sound", "mtx"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("formats", nargs="*", default=kinds, help=", ".join(kinds))
    parser.add_argument("--seconds", type=int, default=60, help="for each format")
    options = parser.parse_args()
    if len(options.formats) == 1:
        fuzz(options.formats[0], options.seconds)
        return 0
    failed = []
    for kind in options.formats:
        print(f"Fuzzing {kind}", flush=True)
        if subprocess.call([sys.executable, __file__, kind, f"--seconds={options.seconds}"]):
            failed.append(kind)
    print(f"Failed: {', '.join(failed)}. See {FOLDER}." if failed else "No input failed.")
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main())
