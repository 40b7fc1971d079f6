"""Li et al.: A Reliable and Accurate Indoor Localization Method Using Phone Inertial Sensors."""

from pdrstudio.tracking.attitude.vqf import VqfAttitude
from pdrstudio.tracking.context.fixed import FixedContext
from pdrstudio.tracking.fusion.li2012 import PersonalisingFilter
from pdrstudio.tracking.heading.li2012 import InferencePointHeading
from pdrstudio.tracking.length.li2012 import FrequencyLength
from pdrstudio.tracking.method import Method
from pdrstudio.tracking.steps.li2012 import WarpValidatedSteps

METHOD = Method(
    name="li2012",
    summary="Li et al., UbiComp 2012: steps validated by time warping, and a particle filter that learns step length.",
    attitude=VqfAttitude(),
    steps=WarpValidatedSteps(),
    context=FixedContext(),
    length=FrequencyLength(),
    heading=InferencePointHeading(),
    fusion=PersonalisingFilter(),
)
