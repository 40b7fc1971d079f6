"""The last seconds of the signals with their steps, and the distribution of the errors at the waypoints."""

import numpy as np
import pyqtgraph as pg

from pdrstudio.common.arrays import Floats
from pdrstudio.gui.record.live_plan import ROLE
from pdrstudio.gui.replay.cdf_panel import cdf_corners, cdf_plot
from pdrstudio.gui.theme import theme
from pdrstudio.gui.widgets.plot import Plot
from pdrstudio.recording.model import Recording

SHOWN_S = 12.0


class LivePlots:
    def __init__(self) -> None:
        self.acceleration, self.turning = _lane("Acceleration (m/s²), with steps"), _lane("Gyroscope (rad/s)")
        self.size = self.acceleration.plot(pen=theme.pen("muted"))
        self.steps = pg.ScatterPlotItem(size=7, pen=None, brush=theme.colour(ROLE))
        self.acceleration.addItem(self.steps)
        self.rates = [self.turning.plot(pen=theme.pen(axis)) for axis in "xyz"]
        self.cdf = cdf_plot()
        self.cdf.setLabel("bottom", "Error at the waypoints (m)")
        self.errors = self.cdf.plot(pen=theme.pen(ROLE, 2))
        self.show_errors(np.empty(0))

    def show_signals(self, recording: Recording, step_times_s: Floats) -> None:
        first_s, last_s = recording.time_s[[0, -1]]
        rows = slice(recording.time_s.searchsorted(last_s - SHOWN_S), None)
        time_s, size_mps2 = recording.time_s[rows] - first_s, np.linalg.norm(recording.acceleration_mps2[rows], axis=1)
        self.size.setData(time_s, size_mps2)
        steps_s = step_times_s[step_times_s.searchsorted(last_s - SHOWN_S) :] - first_s
        self.steps.setData(steps_s, np.interp(steps_s, time_s, size_mps2))
        if recording.gyroscope_radps is not None:
            for curve, values in zip(self.rates, recording.gyroscope_radps[rows].T, strict=True):
                curve.setData(time_s, values)
        end_s = max(time_s[-1], SHOWN_S)
        for lane in (self.acceleration, self.turning):
            lane.setXRange(end_s - SHOWN_S, end_s, padding=0)

    def show_errors(self, errors_m: Floats) -> None:
        self.errors.setData(*cdf_corners(errors_m))
        self.cdf.setRange(xRange=(0, 1.05 * errors_m.max(initial=1.0)), yRange=(0, 1.02), padding=0)


def _lane(title: str) -> Plot:
    plot = Plot()
    plot.setMouseEnabled(x=False, y=False)
    plot.setLabel("bottom", f"{title}, by time (s)")
    plot.getPlotItem().setContentsMargins(2, 6, 8, 2)
    plot.getAxis("left").setWidth(30)
    plot.setXRange(0, SHOWN_S, padding=0)
    return plot
