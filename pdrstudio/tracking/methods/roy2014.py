"""Roy, Wang and Roy Choudhury: I am a Smartphone and I can Tell my User's Walking Direction.

The paper ends at the direction. To make a track of it, the method borrows Weinberg's step length and adds the steps up.
"""

from pdrstudio.tracking.attitude.vqf import VqfAttitude
from pdrstudio.tracking.context.roy2014 import PlacementClassifier
from pdrstudio.tracking.fusion.dead_reckoning import PlainDeadReckoning
from pdrstudio.tracking.heading.roy2014 import WalkCompassHeading
from pdrstudio.tracking.length.weinberg import WeinbergLength
from pdrstudio.tracking.method import Method
from pdrstudio.tracking.steps.roy2014 import HeelStrikeAnchors

METHOD = Method(
    name="roy2014",
    summary="Roy et al., WalkCompass, 2014: direction from each step's deceleration; borrowed lengths, and no plan.",
    attitude=VqfAttitude(),
    steps=HeelStrikeAnchors(),
    context=PlacementClassifier(),
    length=WeinbergLength(),
    heading=WalkCompassHeading(),
    fusion=PlainDeadReckoning(),
)
