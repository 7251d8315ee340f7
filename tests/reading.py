"""Tools that the tests of the readers share."""

import h5py
import numpy as np
import openpyxl

from rforce.files.recording import Choices, read_recording
from rforce.files.source import Source


def read(path, variable=None, skip_rows=0, decimal="auto", **choices):
    opened = (
        path
        if isinstance(path, Source)
        else Source.open("target", path, variable, skip_rows, decimal)
    )
    return read_recording(opened, Choices(**choices))


def save_mat73(path, **variables):
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, array in variables.items():
            file[name] = np.atleast_2d(array).T
            file[name].attrs["MATLAB_class"] = np.bytes_("double")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")


def save_sheets(path, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(list(row))
    book.save(path)
