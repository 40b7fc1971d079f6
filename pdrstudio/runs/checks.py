"""Inputs that do not belong together, and runs that should not be taken at face value."""

from pdrstudio.common.findings import Check

START_FROM_TRUTH = Check(
    "start-from-truth",
    "note",
    "The walk starts at its first true position, which is therefore not scored.",
    "Give another start to change that.",
)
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
    "A step detector is scored on labels that it suggested, so its step figures flatter it.",
    "Label the steps from the video instead.",
)
PROFILE_SAW_WALK = Check(
    "profile-fitted-on-walk",
    "doubt",
    "The profile was fitted on this very walk, so the figures flatter the method.",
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
    "Smoothed runs, which know the rest of the walk, are compared with live ones, which do not.",
    "Score them all live, or switch on the smoother of the particle filters.",
)
FIXES_ROWS_LEFT_OUT = Check(
    "fixes-rows-left-out", "note", "Rows of a file of fixes lack a time or a place, and were left out.", ""
)
FIXES_CLOCK = Check(
    "fixes-other-clock",
    "wrong",
    "The fixes' times lie outside the log, as when they are in milliseconds or count from another moment. "
    "It is only a note where they are Unix times and the log knows the real time.",
    "Give their times in seconds on the log's clock.",
)
FIXES_DEGREES = Check(
    "fixes-in-degrees",
    "wrong",
    "The fixes' x and y hardly change, as degrees would, so they were not used.",
    "If they are degrees, name the columns lat and lon.",
)
FIXES_UNPLACED = Check(
    "fixes-unplaced",
    "wrong",
    "The fixes are latitudes and longitudes, and the plan has no georeference, so they were not used.",
    "Give points A and B in the plan's settings, or leave the plan out.",
)
FIXES_SWAPPED = Check(
    "fixes-swapped",
    "wrong",
    "The fixes fit the plan or the start only with their two coordinates swapped, so they were not used.",
    "Swap the names of those two columns.",
)
FIXES_OFF_PLAN = Check(
    "fixes-off-plan",
    "wrong",
    "Most of the fixes lie far outside the plan. If all do, they are not used.",
    "Give them in the plan's metres, and check the plan's scale and georeference.",
)
FIXES_OFF_START = Check(
    "fixes-off-start",
    "doubt",
    "The first fixes are further from the given start than anyone could walk.",
    "Give both in the same frame, or leave the start out.",
)
FIXES_OFF_TRUTH = Check(
    "fixes-off-truth",
    "doubt",
    "The fixes lie so far from the true positions that the two seem to be in different frames.",
    "Give both in the same frame, or align the run.",
)
FIXES_ARE_TRUTH = Check(
    "fixes-are-truth",
    "doubt",
    "The same positions are both the tracker's fixes and the truth, so the position errors flatter the method.",
    "Score against other positions, or track without these fixes.",
)
