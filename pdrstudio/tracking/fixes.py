"""Position fixes from any source, such as GNSS, Wi-Fi, Bluetooth or UWB."""

from dataclasses import dataclass

import numpy as np

from pdrstudio.common.arrays import Bools, Floats


@dataclass(frozen=True, eq=False)
class Fixes:
    """On the log's clock, in rising order, and in map metres.

    Attributes:
        sd_m: The standard deviation of each fix along either axis; NaN where it is not known.
        floor: NaN where it is not known.
    """

    time_s: Floats
    xy_m: Floats
    sd_m: Floats
    floor: Floats

    def select(self, rows: Bools) -> "Fixes":
        return Fixes(*(np.asarray(column)[rows] for column in (self.time_s, self.xy_m, self.sd_m, self.floor)))


@dataclass(frozen=True, eq=False)
class FixFit:
    """What a walk's steps and its fixes say of each other.

    Attributes:
        sd_m: Of each fix, as given or else as estimated.
        memory_s: How long an error of the fixes lasts.
        gain: Turns anticlockwise and scales the steps onto the fixes, as far as these show it.
        turn_sd_rad: The error of that turn.
        start_xy_m, start_sd_m: Where the walk began.
    """

    sd_m: Floats
    memory_s: float
    gain: complex
    turn_sd_rad: float
    start_xy_m: tuple[float, float]
    start_sd_m: float
