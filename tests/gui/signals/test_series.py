import numpy as np
import pytest

from pdrstudio.gui.signals.axis import round_ticks
from pdrstudio.gui.signals.lanes import DEGREES, Lane, Line, merged
from pdrstudio.gui.signals.series import Series


@pytest.mark.parametrize("span_s", [1, 30, 400, 3600])
def test_a_one_sample_peak_survives_at_any_zoom(span_s):
    time_s = 1.6e9 + np.arange(360_000) / 100
    values = np.zeros_like(time_s)
    values[[180_001, 180_020]] = 7, -3
    start_s = time_s[180_000] - span_s / 2
    outline_s, outline = Series(time_s, values).decimated(start_s, start_s + span_s, 1000)
    assert (outline.max(), outline.min()) == (7, -3) and len(outline) <= 2010
    assert abs(outline_s[outline.argmax()] - time_s[180_001]) <= 1.5 * span_s / 1000


@pytest.mark.parametrize("pixels", [20, 500, 50_000])
def test_no_line_is_drawn_across_a_gap(pixels):
    time_s = np.r_[np.arange(5000), 8000 + np.arange(5000)] / 100
    outline_s, outline = Series(time_s, np.ones(10_000)).broken_after(np.array([4999])).decimated(0, 130, pixels)
    joined = np.isfinite(outline[1:] + outline[:-1])
    assert not np.any(joined & (outline_s[:-1] < 60) & (outline_s[1:] > 70))


def test_ticks_are_round():
    assert round_ticks(99.93, 100.21, 4) == (pytest.approx([100.0, 100.1, 100.2]), 1)
    assert round_ticks(-3, 47, 3) == ([0, 20, 40], 0)


def test_headings_either_side_of_north_are_drawn_together():
    def lane(name, *values_deg):
        return Lane("Heading", DEGREES, (Line(name, "x", Series(np.arange(3.0), np.array(values_deg))),))

    (heading,) = merged([lane("run", 350, 10, 40), lane("truth", 2, 358, 45)])
    assert [line.series.values.tolist() for line in heading.lines] == [[350, 370, 400], [362, 358, 405]]
    assert heading.reading(405) == 45
