"""Findings about a report as a whole."""

from pdrstudio.common.findings import Check

LETTERS_WITHOUT_FONT = Check(
    "letters-without-font",
    "note",
    "No installed font has some letters of the names, so a PDF shows them as boxes.",
    "Write the report as HTML, or install a font that has them, such as Noto Sans, and delete matplotlib's font cache.",
)
UNEVEN_RUNS = Check(
    "runs-cover-different-walks",
    "doubt",
    "The runs do not all cover the same walks.",
    "Compare them by their paired differences.",
)
