"""Why a score may mislead."""

from pdrstudio.common.findings import Check

ALIGNED = Check(
    "track-aligned",
    "doubt",
    "The track was aligned to the truth (turned and shifted) before it was scored.",
    "Say so beside the figures, or switch the alignment off.",
)
START_OFF_TRUTH = Check(
    "start-off-truth",
    "wrong",
    "The track is not at the first true position when the truth begins, so that offset is in every error.",
    "Give the start position and time. With --start truth they are those of the first true position.",
)
START_NOT_GIVEN = Check(
    "start-not-given",
    "doubt",
    "Positions are scored with no start given, so the track is taken to begin at 0,0 when the log does.",
    START_OFF_TRUTH.fix,
)
TRACK_TURNED = Check(
    "track-turned",
    "doubt",
    "The steps have the shape of the true path, but are turned against it, as when north is wrong.",
    "Correct the plan's north or the start heading by the angle that the message gives.",
)
TRUTH_OUTSIDE_TRACK = Check(
    "truth-outside-track",
    "wrong",
    "Every true position comes before the start time or after the last step.",
    "Check that they use the log's clock.",
)
PARTLY_LABELLED = Check(
    "partly-labelled",
    "doubt",
    "Many detected steps lie before the first or after the last true step, and count as false.",
    "If the walk is only partly labelled, leave the rest out of scoring.",
)
STEP_SCORE_NEAR_CHANCE = Check(
    "step-score-near-chance",
    "doubt",
    "Labels moved at random get nearly the same step F1. The strict F1 is low too.",
    "Check the labels' clock and sync, and quote the strict F1 or the count error beside it.",
)
LABELS_OFF_RHYTHM = Check(
    "labels-off-rhythm",
    "doubt",
    "The true steps are not in phase with the peaks of the log's acceleration.",
    "Check that they are of this walk, and that their clock or video is synced.",
)
LABELS_OUTSIDE_LOG = Check(
    "labels-outside-log",
    "wrong",
    "True steps or positions lie outside the time that the log covers.",
    "Check their clock and unit, the video's sync, and that this is their log.",
)
TRAJECTORY_OWN_FRAME = Check(
    "trajectory-own-frame",
    "doubt",
    "A trajectory from another program or a whole tracker fits the truth far better once it is turned and shifted.",
    "If it has a frame of its own, align that run: by its start and first heading, or rigidly.",
)
TRAJECTORY_PARTIAL = Check(
    "trajectory-partial",
    "doubt",
    "A trajectory from another program or a whole tracker leaves out a part of the walk, which is not scored.",
    "Quote the share that it covers beside its error.",
)
TRACK_UNPLACED = Check(
    "track-partly-unplaced",
    "doubt",
    "The tracker gives no position for a part of the walk, and the true positions there are not scored.",
    "Quote the share that is unplaced beside the errors, or give the start.",
)
