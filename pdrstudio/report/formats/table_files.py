"""A table as CSV, JSON and LaTeX."""

import json
import re
import textwrap
import unicodedata
from pathlib import Path

from pdrstudio.common.atomic import write_atomically
from pdrstudio.common.tables import write_csv
from pdrstudio.report.content.cells import NOT_SCORED
from pdrstudio.report.document import Cell, Table, printable

_LATEX_WORDS = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\textquotedbl{}",
    "`": r"\textasciigrave{}",
    "°": r"\textdegree{}",
    "–": "--",
    "[": "{[}",  # after the \\ that ends a row, a bare [ or * would be read as its option
    "*": "{*}",
} | {letter: f"\\{letter}" for letter in "&%$#_{}"}
_TITLE_LETTERS = 10


def write_table_files(folder: Path, table: Table) -> None:
    header, rows = _unrounded(table)
    write_csv(folder / f"{table.key}.csv", header, rows)
    content = {
        "format": "pdrstudio table",
        "format_version": 1,
        "caption": table.caption,
        "columns": header,
        "rows": rows,
    }
    write_atomically(folder / f"{table.key}.json", json.dumps(content, ensure_ascii=False) + "\n")
    if table.place == "page":
        write_atomically(folder / f"{table.key}.tex", latex_of(table))


def latex_of(table: Table) -> str:
    """A `tabular` for the booktabs package, to be put in a table environment of the user's own."""
    kinds = table.column_kinds
    prose = rf"p{{{0.65 / max(1, kinds.count('prose')):.2f}\linewidth}}"
    columns = "".join({"number": "r", "prose": prose, "words": "l"}[kind] for kind in kinds)
    lines = [
        f"% {printable(table.caption)}",
        r"% Needs \usepackage{booktabs} and \usepackage[T1]{fontenc}.",
        rf"\begin{{tabular}}{{{columns}}}",
        r"\toprule",
        " & ".join(map(_latex_title, table.header, table.numeric)) + r" \\",
        r"\midrule",
        *(" & ".join(map(_latex_cell, row)) + r" \\" for row in table.rows),
        r"\bottomrule",
        r"\end{tabular}",
    ]
    if not all(map(_is_latin, "".join(lines[2:]))):
        lines[1] = r"% Needs \usepackage{booktabs}, and LuaLaTeX or XeLaTeX with a font that has the names' letters."
    return "\n".join(lines) + "\n"


def latex_text(text: str) -> str:
    unjoined = re.sub(r"([-,'])(?=\1)", "\\1\0", printable(text))  # or LaTeX would make one sign of the two
    return "".join(_LATEX_WORDS.get(letter, letter) for letter in unjoined).replace("\0", "{}")


def _is_latin(letter: str) -> bool:
    return not letter.isalpha() or letter <= "ÿ" or unicodedata.name(letter, "").startswith("LATIN")


def _latex_title(title: str, is_numeric: bool) -> str:
    """Stacked over a column of numbers, where one long line each would push the table off the page."""
    lines = textwrap.wrap(title, _TITLE_LETTERS, break_long_words=False) if is_numeric else []
    return r"\shortstack[r]{" + r"\\".join(map(latex_text, lines)) + "}" if len(lines) > 1 else latex_text(title)


def _latex_cell(cell: Cell) -> str:
    text = latex_text(cell.text) if cell.value is None else cell.text.replace("-", "$-$")
    text = rf"\textbf{{{text}}}" if cell.best else text
    return rf"{text} {{\scriptsize {cell.interval_text.replace('-', '$-$')}}}" if cell.interval_text else text


def _unrounded(table: Table) -> tuple[list[str], list[list[object]]]:
    """Numbers as numbers, and each end of an interval in a column of its own."""
    header: list[str] = []
    columns: list[list[object]] = []
    for index, title in enumerate(table.header):
        cells = [row[index] for row in table.rows]
        header.append(title)
        columns.append(
            [None if cell == NOT_SCORED else cell.text if cell.value is None else cell.value for cell in cells]
        )
        if any(cell.interval for cell in cells):
            header += [f"{title} low", f"{title} high"]
            columns += [[cell.interval and cell.interval[end] for cell in cells] for end in (0, 1)]
        if any(cell.walks for cell in cells):
            header.append(f"{title} n")
            columns.append([cell.walks for cell in cells])
    return header, [list(row) for row in zip(*columns, strict=True)]
