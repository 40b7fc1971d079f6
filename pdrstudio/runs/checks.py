"""Findings about inputs that do not match each other, and about runs whose scores are biased."""

from pdrstudio.common.findings import Check

START_OFF_PLAN = Check(
    "start-off-plan",
    "wrong",
    "The start lies far outside the plan.",
    "Give it in metres, and check the plan's scale.",
)
TRUTH_OFF_PLAN = Check(
    "truth-off-plan",
    "doubt",
    "The true path lies outside the plan or runs through many of its walls.",
    "Check that this is the plan of this walk and floor, and check its scale.",
)
WAYPOINTS_UNPLACED = Check(
    "waypoints-unplaced",
    "doubt",
    "The log's waypoints are latitudes and longitudes, and the plan has no georeference, so they count as metres "
    "from the first one.",
    "Georeference the plan in the window.",
)
TRUTH_ROWS_LEFT_OUT = Check(
    "truth-rows-left-out", "doubt", "Rows of a truth file have an empty cell, and were left out.", "Fill them in."
)
RUN_STALE = Check("run-stale", "wrong", "The session has changed since this run was made.", "Run it again.")
SELF_SUGGESTED = Check(
    "scored-on-own-suggestions",
    "doubt",
    "A step detector is scored on labels that it suggested, so its step scores are too good.",
    "Label the steps from the video instead.",
)
PROFILE_SAW_WALK = Check(
    "profile-fitted-on-walk",
    "doubt",
    "The profile was fitted on this same walk, so the scores are too good.",
    "Score other walks, or let the batch fit with --leave-one-subject-out.",
)
PROFILE_UNUSED = Check(
    "profile-unused",
    "doubt",
    "The profile holds no model for this run's length algorithm, so its generic one was used.",
    "Make the profile again with 'pdrstudio fit', which fits every method's model.",
)
MIXED_COMPARISON = Check(
    "mixed-comparison",
    "doubt",
    "Smoothed runs, which use the whole walk, are compared with live ones, which do not.",
    "Score them all live, or switch on the smoother of the particle filters.",
)
FIXES_ROWS_LEFT_OUT = Check(
    "fixes-rows-left-out",
    "note",
    "Rows of a file of fixes lack a time or a position, and were left out.",
    "Fill them in if they should count.",
)
FIXES_OTHER_CLOCK = Check(
    "fixes-other-clock",
    "wrong",
    "The fixes' times lie outside the log, as when they are in milliseconds or count from another moment.",
    "Give their times in seconds on the log's clock.",
)
FIXES_OTHER_FRAME = Check(
    "fixes-other-frame",
    "wrong",
    "The fixes are not in the map's coordinates: they are degrees, have swapped axes, or lie far from the plan, the "
    "start or the truth.",
    "Give them in the map's metres, and check the plan's scale and georeference.",
)
FIXES_ARE_TRUTH = Check(
    "fixes-are-truth",
    "doubt",
    "The same positions are both the tracker's fixes and the truth, so the position errors are too small.",
    "Score against other positions, or track without these fixes.",
)
