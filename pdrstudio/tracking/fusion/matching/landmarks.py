"""When a walk passed a Wi-Fi landmark."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from pdrstudio.floorplan.corridors.graph import WifiLandmark
from pdrstudio.recording.model import RadioScan

UNHEARD_DBM = -95.0
STRONGEST = 20  # the weak access points come and go from one scan to the next


@dataclass(frozen=True)
class Sighting:
    time_s: float
    place: complex


def signature_difference_db(first: Mapping[str, float], second: Mapping[str, float]) -> float:
    """The RMS difference over the strongest access points of each. Two dead spots are alike."""
    names = {name for heard in (first, second) for name in sorted(heard, key=heard.__getitem__)[-STRONGEST:]}
    gaps_db = [first.get(name, UNHEARD_DBM) - second.get(name, UNHEARD_DBM) for name in sorted(names)]
    return float(np.sqrt(np.mean(np.square(gaps_db)))) if names else 0.0


def is_from_walk(landmark: WifiLandmark, scans: Sequence[RadioScan]) -> bool:
    """A landmark that was marked on this very log would tell the tracker where the walker really was."""
    return bool(landmark.rssi_dbm) and any(scan.rssi_dbm == landmark.rssi_dbm for scan in scans)


def find_sightings(landmarks: Sequence[WifiLandmark], scans: Sequence[RadioScan], max_db: float) -> list[Sighting]:
    """Each landmark is passed at the scan most like it, if that is like enough."""
    sightings = []
    for landmark in landmarks if scans else ():
        differences_db = [signature_difference_db(landmark.rssi_dbm, scan.rssi_dbm) for scan in scans]
        best = int(np.argmin(differences_db))
        if differences_db[best] <= max_db:
            sightings.append(Sighting(scans[best].time_s, complex(*landmark.xy)))
    return sightings
