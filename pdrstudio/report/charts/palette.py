"""The colours of runs, in reports and the window. The first six are Okabe and Ito's, for colour-blind readers."""

SERIES_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6b8e00", "#8c510a", "#b0003a")
TRUTH_COLOUR = "#000000"
RAW_COLOUR = "#8c8c8c"
ERROR_COLOUR = "#b3261e"
WALL_COLOUR = "#a9afb6"
INK_COLOUR = "#1b1f24"
MUTED_COLOUR = "#59636e"
WARNING_COLOUR = "#8a4600"


def series_colour(index: int) -> str:
    return SERIES_COLOURS[index % len(SERIES_COLOURS)]
