"""Lan and Shih: On Calibrating the Sensor Errors of a PDR-Based Indoor Localization System."""

from pdrstudio.tracking.attitude.vqf import VqfAttitude
from pdrstudio.tracking.context.fixed import FixedContext
from pdrstudio.tracking.fusion.lan2013 import CorridorMatching
from pdrstudio.tracking.heading.gyroscope import GyroscopeHeading
from pdrstudio.tracking.length.lan2013 import PythagoreanLength
from pdrstudio.tracking.method import Method
from pdrstudio.tracking.steps.lan2013 import HeelTouchSteps

METHOD = Method(
    name="lan2013",
    summary="Lan and Shih, Sensors 2013: step length from the waist's drop, and turns matched to corridor corners.",
    attitude=VqfAttitude(),
    steps=HeelTouchSteps(),
    context=FixedContext(),
    length=PythagoreanLength(),
    heading=GyroscopeHeading(),
    fusion=CorridorMatching(),
)
