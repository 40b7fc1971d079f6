"""Looking up times in labelled intervals."""

from collections.abc import Iterable

import numpy as np

from pdrstudio.common.arrays import Bools, Floats, Words
from pdrstudio.truth import Span


def within(spans: Iterable[Span], time_s: Floats) -> Bools:
    inside = np.zeros(len(time_s), dtype=bool)
    for span in spans:
        inside |= (span.start_s <= time_s) & (time_s <= span.end_s)
    return inside


def value_at(spans: Iterable[Span], time_s: Floats) -> Words:
    """The value that holds at each time, or "". Of two spans that overlap, the later one holds."""
    values = np.full(len(time_s), "", dtype=object)
    for span in spans:
        values[within([span], time_s)] = span.value
    return values.astype(str)
