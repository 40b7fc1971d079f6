"""MATLAB's .mat files as CSV text: timetables, which MATLAB Mobile writes, and plain matrices and vectors.

SciPy leaves a timetable opaque. Its contents are in a second file of cells inside the first, whose first cell is an
index of objects and their properties. mat-io decodes this too, but has no wheels for Python 3.14, Linux on Arm or
Intel Macs.
"""

import io
import re
import warnings
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.common.errors import InputError

MAT_MARK = re.compile(rb"MATLAB \d\.\d MAT-file")
_WORKSPACE = "__function_workspace__"
_NAMED_V = b"\1\0\1\0v\0\0\0"
_MIN_ROWS = 10
_Columns = dict[str, Floats]


def variables_as_csv(path: Path, content: bytes) -> dict[str, bytes]:
    if content.startswith(b"MATLAB 7.3"):
        raise InputError(path, "it is in MATLAB's HDF5 format", "load it in MATLAB, and save it again with -v7")
    try:
        with warnings.catch_warnings(action="ignore"):
            tables = _tables(content)
    except Exception as error:  # SciPy raises many exception types on a damaged file
        fix = "write each sensor to a CSV file with writetimetable, and open their folder"
        raise InputError(path, "not a .mat file that can be read", fix) from error
    return {name: _csv(columns) for name, columns in tables.items()}


def _tables(content: bytes) -> dict[str, _Columns]:
    from scipy.io.matlab import MatlabOpaque, loadmat, varmats_from_mat

    # One by one, because older SciPy gives every opaque variable the same name.
    variables = [
        next(each for each in loadmat(file).items() if each[0] not in ("__header__", "__version__", "__globals__"))
        for _, file in varmats_from_mat(io.BytesIO(content))
    ]
    objects = next((_Objects(content[:128], value.tobytes()) for name, value in variables if name == _WORKSPACE), None)
    timetables, tables, vectors = {}, {}, defaultdict[int, _Columns](dict)
    for name, value in variables:
        if isinstance(value, MatlabOpaque):
            *words, class_name, reference = value[0]
            if objects and _text(class_name) == "timetable":
                timetables[_text(words[0]) if len(words) > 1 else name] = objects.timetable(reference)
        elif (
            name != _WORKSPACE
            and getattr(value, "ndim", 0) == 2
            and value.dtype.kind in "fiu"
            and max(value.shape) >= _MIN_ROWS
        ):
            matrix = value if len(value) > value.shape[1] else value.T
            if matrix.shape[1] > 3:
                tables[name] = {str(at + 1): column for at, column in enumerate(matrix.T)}
            else:
                vectors[len(matrix)] |= _by_axis(name, matrix)
    origin_s = min((np.nanmin(table["time (s)"], initial=np.inf) for table in timetables.values()), default=0.0)
    for table in timetables.values():
        table["time (s)"] = np.round(table["time (s)"] - origin_s, 6)
    return timetables | tables | {f"variables of {rows} rows": columns for rows, columns in vectors.items()}


class _Objects:
    def __init__(self, header: bytes, workspace: bytes) -> None:
        from scipy.io.matlab import MatReadError, loadmat

        if header[126:] != b"IM":
            raise MatReadError("big-endian")
        # The inner file has a header of 8 bytes and one nameless variable, which `loadmat` reads once it has a name.
        wrapper = loadmat(io.BytesIO(header + workspace[8:48] + _NAMED_V + workspace[56:]))["v"]
        self._cells = wrapper["MCOS"][0, 0][0][-1].ravel()
        index = self._cells[0].tobytes()
        starts = np.frombuffer(index, "<u4", 8, offset=8)
        self._names = index[40 : starts[0]].decode().split("\0")
        saved, objects, plain = (np.frombuffer(index[starts[at] : starts[at + 1]], "<u4") for at in (1, 2, 3))
        self._objects = objects.reshape(-1, 6)
        self._saved, self._plain = self._property_lists(saved), self._property_lists(plain)

    def timetable(self, reference: Any) -> _Columns:
        fields = self._properties(reference)["any"][0, 0]
        columns = {"time (s)": self._seconds(fields["rowTimes"], int(fields["numRows"].item()))}
        for name, values in zip(fields["varNames"].ravel(), fields["data"].ravel(), strict=True):
            if values.dtype.kind in "fi" and len(values) == len(columns["time (s)"]):
                columns |= _by_axis(_text(name), values)
        return columns

    def _seconds(self, times: Any, rows: int) -> Floats:
        if times.dtype.names:  # evenly spaced
            return self._seconds(times[0, 0]["origin"], 1) + np.arange(rows) / times[0, 0]["sampleRate"].item()
        properties = self._properties(times)
        return np.real(properties.get("data", properties.get("millis", np.zeros(rows)))).ravel() / 1000

    def _properties(self, reference: Any) -> dict[str, Any]:
        _, _, _, saved, plain, _ = self._objects[reference.ravel()[-2]]
        listed = self._saved[saved] if saved else self._plain[plain]
        return {self._names[name - 1]: self._cells[cell + 2] for name, is_cell, cell in listed if is_cell == 1}

    @staticmethod
    def _property_lists(words: np.ndarray) -> list[Sequence[Sequence[int]]]:
        """Each is a count, then that many triples, padded to eight bytes."""
        lists, at = [], 0
        while at < len(words):
            end = at + 1 + 3 * int(words[at])
            lists.append(words[at + 1 : end].reshape(-1, 3).tolist())
            at = end + end % 2
        return lists


def _text(value: Any) -> str:
    return value.decode() if isinstance(value, bytes) else str(np.ravel(value)[0])


def _by_axis(name: str, matrix: Floats) -> _Columns:
    suffixes = {1: [""], 3: ["_x", "_y", "_z"]}.get(matrix.shape[1]) or [f"_{at + 1}" for at in range(matrix.shape[1])]
    return {name + suffix: column for suffix, column in zip(suffixes, matrix.T, strict=True)}


def _csv(columns: _Columns) -> bytes:
    header = "" if all(map(str.isdecimal, columns)) else ",".join(columns)
    np.savetxt(text := io.BytesIO(), np.column_stack(list(columns.values())), "%.16g", ",", header=header, comments="")
    return text.getvalue()
