"""A part of a walk, with nothing that was recorded outside it."""

import dataclasses
from collections.abc import Sequence
from functools import cached_property
from typing import Any

from pdrstudio.recording.model import Recording
from pdrstudio.tracking.pipeline import Walk

_SAMPLED = ("time_s", "acceleration_mps2", "gyroscope_radps", "magnetic_ut", "pressure_hpa")


class _ScansBetween(Sequence[Any]):
    """Scans are costly to read, and few methods ask for them."""

    def __init__(self, scans: Sequence[Any], from_s: float, to_s: float) -> None:
        self._all, self._from_s, self._to_s = scans, from_s, to_s

    @cached_property
    def _kept(self) -> tuple[Any, ...]:
        return tuple(scan for scan in self._all if self._from_s <= scan.time_s <= self._to_s)

    def __len__(self) -> int:
        return len(self._kept)

    def __getitem__(self, index: Any) -> Any:
        return self._kept[index]


def _part_of(recording: Recording, from_s: float, to_s: float) -> Recording:
    rows = slice(recording.time_s.searchsorted(from_s), recording.time_s.searchsorted(to_s, "right"))
    sampled: dict[str, Any] = {name: each[rows] for name in _SAMPLED if (each := getattr(recording, name)) is not None}
    return dataclasses.replace(recording, **sampled, wifi=_ScansBetween(recording.wifi, from_s, to_s))


def excerpt(walk: Walk, from_s: float, to_s: float) -> Walk:
    part, uncalibrated = (
        _part_of(walk.recording, from_s, to_s),
        walk.uncalibrated and _part_of(walk.uncalibrated, from_s, to_s),
    )
    fixes = walk.fixes and walk.fixes.select((walk.fixes.time_s >= from_s) & (walk.fixes.time_s <= to_s))
    return dataclasses.replace(walk, recording=part, fixes=fixes, uncalibrated=uncalibrated)
