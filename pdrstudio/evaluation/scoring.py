"""The choices that decide what is scored."""

from typing import Literal

from pdrstudio.common.model import Model


class Scoring(Model):
    """
    Attributes:
        estimate: Which estimate is scored and written to track.csv. Live stands in where there is no smoother.
        align: "rigid" turns and shifts the track onto the truth before it is scored. Reports say so.
    """

    estimate: Literal["smoothed", "live"] = "smoothed"
    align: Literal["none", "rigid"] = "none"
