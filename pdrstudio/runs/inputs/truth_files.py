"""The truth files that a manifest names."""

from pathlib import Path

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.common.errors import InputError
from pdrstudio.common.findings import Finding
from pdrstudio.common.tables import Table, read_table
from pdrstudio.runs.checks import TRUTH_ROWS_LEFT_OUT


def read_true_steps(path: Path) -> tuple[Floats, list[Finding]]:
    rows, _, findings = _complete_rows(read_table(path, expected=("t",)), ("t",))
    return rows[:, 0], findings


def read_true_positions(path: Path) -> tuple[Floats, Floats | None, list[Finding]]:
    """Rows of t, x, y, and their floors where the file has that column."""
    table = read_table(path, expected=("t", "x", "y", "floor"))
    rows, kept, findings = _complete_rows(table, ("t", "x", "y"))
    if not table.has("floor"):
        return rows, None, findings
    floors = table.numbers("floor")[kept]
    floors[floors % 1 > 0] = np.nan  # a landing between two floors is on neither
    return rows, floors if np.isfinite(floors).any() else None, findings


def _complete_rows(table: Table, columns: tuple[str, ...]) -> tuple[Floats, np.ndarray, list[Finding]]:
    """The rows with no empty cell, which rows of the table they are, and findings for the rows that were skipped."""
    values = np.column_stack([table.numbers(column) for column in columns])
    complete = np.isfinite(values).all(axis=1)
    if not complete.any():
        fix = "fill it in, or leave it out of the manifest"
        raise InputError(table.path, f"no row gives {', '.join(columns)}", fix)
    findings = list(table.findings)
    if not complete.all():
        line = table.line_of(int(complete.argmin()))
        message = f"{table.path.name}: {(~complete).sum()} rows with an empty cell were left out, from line {line}."
        findings.append(TRUTH_ROWS_LEFT_OUT.found(message))
    return values[complete], complete, findings
