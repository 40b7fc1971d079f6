"""What may be wrong with a batch as a whole."""

from pdrstudio.common.findings import Check

FILES_SKIPPED = Check(
    "files-passed-over",
    "note",
    "A folder of walks holds files that are named like logs, but name no acceleration.",
    "If one is a log, open it by itself to see why, or name it in a manifest.",
)
