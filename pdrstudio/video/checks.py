"""What may be wrong with a video, or with what was read from it."""

from pdrstudio.common.findings import Check

CUT_SHORT = Check(
    "video-cut-short",
    "doubt",
    "The video file breaks off before the end that its header gives.",
    "Copy it from the camera again. The frames that are there can still be used.",
)
NEEDS_SIDE_VIEW = Check(
    "strikes-need-side-view",
    "doubt",
    "Without the pose model, heel strikes are found from motion alone. That needs a side view of one walker, and "
    "does not tell the foot.",
    "Download the pose model: in the window, or with 'pdrstudio strikes --download'.",
)
WALKER_UNSEEN = Check(
    "walker-unseen",
    "doubt",
    "For a stretch of the video no walker's feet are in view, so it has no heel strikes.",
    "Leave the stretch out of scoring, or label it from another camera.",
)
SEVERAL_PEOPLE = Check(
    "several-people",
    "doubt",
    "Several people are in view, and the walker was not chosen.",
    "Click the walker in the window, or give --person FRAME,X,Y.",
)
LOW_CONFIDENCE_STRIKES = Check(
    "strikes-doubtful",
    "note",
    "Some heel strikes from the video have a low confidence.",
    "Look at those first.",
)
CAMERA_MOVED = Check(
    "floor-camera-moved",
    "doubt",
    "The camera moves, so positions from its floor points are less exact, or missing.",
    "Film from a tripod, or from one spot with the floor points in view.",
)
FLOOR_MISFIT = Check(
    "floor-points-misfit",
    "doubt",
    "The floor points disagree with each other, or give an implausible step length.",
    "Check each pair of floor points, and the plan's scale.",
)
