"""Loads a log: recognises its format, reads, cleans, checks and calibrates it."""

import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.common.findings import Finding, sentences_of
from pdrstudio.common.progress import Progress, no_progress
from pdrstudio.recording import fixed_layout
from pdrstudio.recording.assembly import assemble
from pdrstudio.recording.calibration import calibrate, looks_uncalibrated
from pdrstudio.recording.contents import Content, ContentsReport
from pdrstudio.recording.files.export import Export, open_exports
from pdrstudio.recording.files.packed_video import PackedVideo
from pdrstudio.recording.formats import LogFormat
from pdrstudio.recording.frame_stamps import stamped_unix_s
from pdrstudio.recording.health import Health
from pdrstudio.recording.location import GnssTrack, location_in
from pdrstudio.recording.model import Mark, Recording
from pdrstudio.recording.options import SENSORS, ColumnMapping, LogOptions
from pdrstudio.recording.physics.review import review
from pdrstudio.recording.raw import RawLog
from pdrstudio.recording.recognition import recognise
from pdrstudio.recording.signals import find_gaps_s
from pdrstudio.recording.tabular.units import UNIX_TIMES_S
from pdrstudio.recording.waypoints import truth_in_log
from pdrstudio.truth import Truth

_DEFAULT_OPTIONS = LogOptions()


@dataclass(frozen=True, eq=False)
class LoadedLog:
    """A recording and what came with it. Times are on the log's own clock, which need not start at zero.

    Attributes:
        files: The files on the disk that were read.
        truth: Waypoints that the logger recorded, in metres.
        truth_lat_lon: The same as rows of time, latitude and longitude, if that is how they came. `truth` is then
            east and north of the first one, and a plan with a georeference should place these instead.
        wall_clock_s: Rows of log time and Unix time, one for each start or resumption.
        video_frame_times_s: The log time of each frame of the video.
        video_start_guess_s: The log time of the video's start, to within half a second.
        plan_path: A floor plan that came with the log.
        findings: What may make a track from it wrong.
        marks: Moments that the walker marked in the logger without a position.
        packed_video: Set if the video is inside the log's zip. `video_path` then only names it: see `video_on_disk`.
        contents: What became of each file and column.
        side_files: Those that were looked for beside the log, whether or not they were there.
        gnss: The phone's own fixes. They are no part of the recording, so the tracker gets them only on request.
        uncalibrated: `recording` before it was calibrated. None if calibration is off.
    """

    recording: Recording
    format_name: str
    files: tuple[Path, ...]
    health: Health
    truth: Truth | None = None
    truth_lat_lon: Floats | None = None
    wall_clock_s: Floats | None = None
    video_path: Path | None = None
    video_frame_times_s: Floats | None = None
    video_start_guess_s: float | None = None
    plan_path: Path | None = None
    findings: tuple[Finding, ...] = ()
    marks: tuple[Mark, ...] = ()
    packed_video: PackedVideo | None = None
    contents: tuple[Content, ...] = ()
    side_files: tuple[Path, ...] = ()
    gnss: GnssTrack | None = None
    uncalibrated: Recording | None = None

    @property
    def warnings(self) -> tuple[str, ...]:
        return sentences_of(self.findings)

    def extras(self) -> list[str]:
        """What came with the sensors, in words."""
        counts = {
            "waypoints": 0 if self.truth is None or self.truth.positions is None else len(self.truth.positions),
            "marks": len(self.marks),
            "Wi-Fi scans": len(self.recording.wifi),
            "Bluetooth scans": len(self.recording.bluetooth),
            "GNSS fixes": 0 if self.gnss is None else len(self.gnss.time_s),
            "video frame times": 0 if self.video_frame_times_s is None else len(self.video_frame_times_s),
        }
        files = {"video": self.video_path, "plan": self.plan_path}
        counted = [f"{count} {what}" for what, count in counts.items() if count]
        return counted + [f"the {what} {path.name}" for what, path in files.items() if path]

    def video_on_disk(self, folder: Path) -> Path | None:
        """The video that came with the log, unpacked into `folder` if it is inside a zip."""
        return self.video_path if self.packed_video is None else self.packed_video.unpack_into(folder)

    def frame_times_of(self, video: Path, video_times_s: Floats) -> Floats | None:
        """The log time of each frame, from the log or else from the video's metadata track, which is slow."""
        is_own = self.video_path is not None and self.video_path.name == video.name
        if self.video_frame_times_s is not None or not is_own or self.wall_clock_s is None:
            return self.video_frame_times_s
        origin_s = self.wall_clock_s[0, 1] - self.wall_clock_s[0, 0]
        unix_s = stamped_unix_s(video, video_times_s - video_times_s[0], origin_s + (self.video_start_guess_s or 0.0))
        return None if unix_s is None else unix_s - origin_s

    def log_time_of(self, unix_time_s: float) -> float | None:
        """None if the log does not know the real time. A moment inside a pause gives the time of the pause."""
        if self.wall_clock_s is None:
            return None
        log_s, unix_s = self.wall_clock_s.T
        run = max(0, int(np.searchsorted(unix_s, unix_time_s, "right")) - 1)
        return float(min(log_s[run] + (unix_time_s - unix_s[run]), log_s[run + 1 :].min(initial=np.inf)))


def load_log(path: Path, options: LogOptions = _DEFAULT_OPTIONS, progress: Progress = no_progress) -> LoadedLog:
    """Reads a file, folder, zip or .gz in any known format. Raises `NeedsMapping` for an ambiguous table."""
    progress(0.0, "Opening the log")
    # Damaged numbers overflow and blank columns have no median. Both end as NaN, which cleaning counts and reports.
    with (
        open_exports(path) as exports,
        np.errstate(all="ignore"),
        warnings.catch_warnings(action="ignore", category=RuntimeWarning),
    ):
        export, log_format = recognise(path, exports)
        progress(0.1, "Reading the log")
        raw = _read(export, log_format, options)
        missing = [
            sensor for sensor in SENSORS[1:] if sensor not in raw.streams and sensor not in options.mapping.columns
        ]
        report = ContentsReport(
            export, [other for other in exports if other is not export], missing, log_format.TAKES_COLUMNS
        )
        progress(0.7, "Checking the samples")
        recording, sensors = assemble(path, raw, options.mapping)
        raw.streams.clear()
        recording = review(recording, raw, options.mapping)
    is_uncalibrated = looks_uncalibrated(recording)
    progress(0.9, "Calibrating")
    uncalibrated = recording if options.calibrate else None
    recording, calibration = calibrate(recording) if options.calibrate else (recording, ())
    start_s, end_s = recording.time_s[[0, -1]]
    if raw.wall_clock_s is None and UNIX_TIMES_S[0] < start_s < UNIX_TIMES_S[1]:
        raw.wall_clock_s = np.array([[start_s, start_s]])
    health = Health(
        duration_s=round(end_s - start_s, 3),
        sensors=sensors,
        gaps_s=find_gaps_s(recording.time_s).tolist(),
        pauses_s=_pauses_s(raw.wall_clock_s, start_s, end_s),
        has_gravity=recording.has_gravity,
        magnetometer_looks_uncalibrated=is_uncalibrated,
        calibration=calibration,
    )
    members = export.members + export.neighbours
    truth, truth_lat_lon = truth_in_log(raw, log_format.NAME)
    findings = (
        *(found for member in members if member.was_read for found in member.findings),
        *raw.findings,
        *report.findings,
        *health.findings(),
    )
    return LoadedLog(
        recording=recording,
        format_name=log_format.NAME,
        files=tuple(dict.fromkeys(member.file for member in members if member.was_read)),
        health=health,
        truth=truth,
        truth_lat_lon=truth_lat_lon,
        wall_clock_s=raw.wall_clock_s,
        video_path=raw.video.path if isinstance(raw.video, PackedVideo) else raw.video,
        video_frame_times_s=raw.video_frame_times_s,
        video_start_guess_s=raw.video_start_guess_s,
        plan_path=raw.plan_path,
        findings=tuple(dict.fromkeys(findings)),
        marks=raw.marks,
        packed_video=raw.video if isinstance(raw.video, PackedVideo) else None,
        contents=tuple(report.contents),
        side_files=tuple(export.sought),
        gnss=GnssTrack.of(raw.gnss),
        uncalibrated=uncalibrated,
    )


def _read(export: Export, log_format: LogFormat, options: LogOptions) -> RawLog:
    raw = log_format.read(export, options.mapping)
    if not log_format.TAKES_COLUMNS:
        mapping = ColumnMapping() if options.only_for_tables else options.mapping
        fixed_layout.apply_mapping(export.path, log_format.NAME, raw, mapping)
    if raw.location_deg is None:
        raw.location_deg = location_in([each.sheet for each in export.members if not each.use and each.sheet])
    return raw


def _pauses_s(wall_clock_s: Floats | None, start_s: float, end_s: float) -> tuple[tuple[float, float], ...]:
    if wall_clock_s is None:
        return ()
    log_s, unix_s = wall_clock_s.T
    pauses = zip(log_s[1:].tolist(), np.diff(unix_s - log_s).round(3).tolist(), strict=True)
    return tuple((time_s, length_s) for time_s, length_s in pauses if start_s < time_s < end_s and length_s > 0)
