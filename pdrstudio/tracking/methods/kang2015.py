"""Kang and Han: SmartPDR, Smartphone-Based Pedestrian Dead Reckoning for Indoor Localization."""

from pdrstudio.tracking.attitude.vqf import VqfAttitude
from pdrstudio.tracking.context.fixed import FixedContext
from pdrstudio.tracking.fusion.dead_reckoning import PlainDeadReckoning
from pdrstudio.tracking.heading.kang2015 import FourCaseHeading
from pdrstudio.tracking.length.kang2015 import RootAndLogLength
from pdrstudio.tracking.method import Method
from pdrstudio.tracking.preparation import Resampling
from pdrstudio.tracking.steps.kang2015 import ThreeConditionSteps

METHOD = Method(
    name="kang2015",
    summary="Kang and Han, SmartPDR, 2015: a phone held in front, compass and gyroscope fused by cases, and no plan.",
    signals=Resampling(rate_hz=20.0),
    attitude=VqfAttitude(),
    steps=ThreeConditionSteps(),
    context=FixedContext(),
    length=RootAndLogLength(),
    heading=FourCaseHeading(),
    fusion=PlainDeadReckoning(),
)
