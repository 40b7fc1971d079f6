"""The arrays of a result, packed for `details.npz`. That file is read with pickles refused."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pdrstudio.tracking.fixes import Fixes
from pdrstudio.tracking.track import Cloud, Trace, Track

_STEP_FIELDS = (
    "time_s",
    "length_m",
    "heading_deg",
    "mode",
    "activity",
    "raw_xy_m",
    "live_xy_m",
    "live_radius95_m",
    "smoothed_xy_m",
    "smoothed_radius95_m",
    "height_m",
    "floor",
)


def pack_track(track: Track) -> dict[str, np.ndarray]:
    """The steps go in one record array, since each array in the file costs a report time to open."""
    columns = {name: np.asarray(getattr(track, name)) for name in _STEP_FIELDS if getattr(track, name) is not None}
    columns |= {name: columns[name].astype(str) for name in ("mode", "activity")}
    steps = np.empty(len(track.time_s), [(name, each.dtype, each.shape[1:]) for name, each in columns.items()])
    for name, values in columns.items():
        steps[name] = values
    arrays = {"steps": steps}
    if len(track.rejected_time_s):
        arrays["rejected_time_s"] = track.rejected_time_s
    if (fixes := track.fixes) is not None:
        arrays["fixes"] = np.column_stack([fixes.time_s, fixes.xy_m, fixes.sd_m, fixes.floor])
    if track.fix_trust is not None:
        arrays["fix_trust"] = np.asarray(track.fix_trust, dtype=float)
    if track.traces:
        arrays["trace_titles"] = np.array([(trace.lane, trace.name, trace.unit) for trace in track.traces])
        arrays |= {f"trace_{i}": np.array([trace.time_s, trace.values]) for i, trace in enumerate(track.traces)}
    if track.clouds:
        arrays["cloud_sizes"] = np.array([len(cloud.weight) for cloud in track.clouds])
        for part in ("xy_m", "weight", "hit_wall"):
            arrays[f"cloud_{part}"] = np.concatenate([getattr(cloud, part) for cloud in track.clouds])
    return arrays


def unpack_track(arrays: Mapping[str, np.ndarray], *, replay: bool) -> dict[str, Any]:
    """The array fields of a `Track`. Traces and clouds are read only for a `replay`."""
    steps = arrays["steps"]
    fields: dict[str, Any] = {name: steps[name].copy() for name in steps.dtype.names or ()}
    fields |= {name: arrays[name] for name in ("rejected_time_s", "fix_trust") if name in arrays}
    if (rows := arrays.get("fixes")) is not None:
        fields["fixes"] = Fixes(rows[:, 0], rows[:, 1:3], rows[:, 3], rows[:, 4])
    if replay and "trace_titles" in arrays:
        titles = arrays["trace_titles"].tolist()
        fields["traces"] = tuple(Trace(*title, *arrays[f"trace_{i}"]) for i, title in enumerate(titles))
    if replay and "cloud_sizes" in arrays:
        cuts = np.cumsum(arrays["cloud_sizes"])[:-1]
        parts = (np.split(arrays[f"cloud_{part}"], cuts) for part in ("xy_m", "weight", "hit_wall"))
        fields["clouds"] = tuple(Cloud(*cloud) for cloud in zip(*parts, strict=True))
    return fields
