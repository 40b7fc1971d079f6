"""Latitudes and longitudes on a walk's map, and the log's GNSS track as coarse truth."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.common.earth import east_north_m
from pdrstudio.common.errors import InputError
from pdrstudio.session.document import GNSS
from pdrstudio.session.labels import LabelSet
from pdrstudio.session.truth import describe_origin, labels_of
from pdrstudio.truth import Truth

if TYPE_CHECKING:
    from pdrstudio.floorplan.loaded import LoadedPlan
    from pdrstudio.recording.load import LoadedLog
    from pdrstudio.recording.location import GnssTrack

WORST_TRUE_ACCURACY_M = 15.0  # a phone reports worse than this indoors, or before it has found its satellites


def placed_m(lat_lon_deg: Floats, log: "LoadedLog", plan: "LoadedPlan | None") -> Floats | None:
    """Converts latitudes and longitudes to map metres. None on a plan with no georeference.

    With no plan, metres count from the log's first waypoint, or its first GNSS fix, or else the first of these.
    """
    latitude_deg, longitude_deg = lat_lon_deg.T
    if plan is not None:
        return None if plan.georeference is None else plan.georeference.to_map(latitude_deg, longitude_deg)
    first_deg = (lat_lon_deg if log.gnss is None else log.gnss.lat_lon_deg)[0]
    first_deg = first_deg if log.truth_lat_lon is None else log.truth_lat_lon[0, 1:]
    return east_north_m(latitude_deg, longitude_deg, (first_deg[0], first_deg[1]))


def gnss_of(log: "LoadedLog", path: Path) -> "GnssTrack":
    if log.gnss is None:
        raise InputError(
            path, "it holds no GNSS fixes", "name a file of positions, or record with location switched on"
        )
    return log.gnss


def gnss_truth(log: "LoadedLog", path: Path, plan: "LoadedPlan | None") -> Truth:
    gnss, (first_s, last_s) = gnss_of(log, path), log.recording.time_s[[0, -1]]
    if (xy_m := placed_m(gnss.lat_lon_deg, log, plan)) is None:
        cause = "its GNSS track cannot be placed on a plan that has no georeference"
        raise InputError(path, cause, "give points A and B in the plan's settings, or leave the plan out")
    is_good = (first_s <= gnss.time_s) & (gnss.time_s <= last_s) & ~(gnss.accuracy_m > WORST_TRUE_ACCURACY_M)
    if not is_good.any():
        cause = f"it holds no GNSS fix of {WORST_TRUE_ACCURACY_M:g} m or better while its sensors run"
        raise InputError(path, cause, "label the true positions instead")
    origin = f"Positions: {is_good.sum()} {describe_origin(GNSS)}; {(~is_good).sum()} poor or untimely fixes left out."
    return Truth(np.column_stack([gnss.time_s, xy_m])[is_good], origins=(origin,))


def gnss_labels(log: "LoadedLog", path: Path, plan: "LoadedPlan | None") -> LabelSet:
    first_s, last_s = log.recording.time_s[[0, -1]]
    return labels_of(gnss_truth(log, path, plan), GNSS, (first_s, last_s), name="GNSS track")
