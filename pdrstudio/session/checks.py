"""What can be wrong with a session's labels, sync and files."""

from pdrstudio.common.findings import Check

LABELS_UNSYNCED = Check(
    "labels-unsynced",
    "wrong",
    "Labels were made on a video that was never synced with the log, so their times mean nothing.",
    "Sync the video in the Sync layout or with 'pdrstudio sync'. The labels follow.",
)
SYNC_UNCONFIRMED = Check(
    "sync-unconfirmed",
    "doubt",
    "Labels rest on a sync that the search was not sure of, and that nobody has confirmed.",
    "Compare the video with the signals in the Sync layout, then confirm the sync or correct it.",
)
VIDEO_UNSYNCED = Check(
    "video-unsynced", "note", "A video has no confirmed sync. No label rests on it yet.", "Sync it before you label."
)
LABEL_MISTAKE = Check(
    "label-mistake",
    "doubt",
    "A heel strike breaks the walker's rhythm: one seems missing or doubled, or a foot comes twice.",
    "Look at it in the Label layout. Correct it, or leave the stretch out.",
)
SOURCE_REPLACED = Check(
    "source-replaced",
    "doubt",
    "The log, the plan or a video is no longer the file that the session's labels, sync and start were made for.",
    "Put the earlier file back. If the new one is right, accept it in the Findings panel or with "
    "'pdrstudio check --accept-files'.",
)
SOURCE_UNREADABLE = Check(
    "source-unreadable", "wrong", "A file of the session is missing or cannot be read.", "Put it back, or add it again."
)
