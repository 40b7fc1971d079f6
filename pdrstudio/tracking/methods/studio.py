"""The default method."""

from pdrstudio.tracking.attitude.vqf import VqfAttitude
from pdrstudio.tracking.context.studio import StudioContext
from pdrstudio.tracking.fusion.studio import StudioFilter
from pdrstudio.tracking.heading.studio import StudioHeading
from pdrstudio.tracking.length.studio import StudioLength
from pdrstudio.tracking.method import Method
from pdrstudio.tracking.steps.studio import StudioSteps

METHOD = Method(
    name="studio",
    summary="The default: any carrying mode, a particle filter with soft walls, and a smoother over the whole walk",
    attitude=VqfAttitude(),
    steps=StudioSteps(),
    context=StudioContext(),
    length=StudioLength(),
    heading=StudioHeading(),
    fusion=StudioFilter(),
)
