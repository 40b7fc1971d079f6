"""The change of settings that fixes a finding in one click."""

from collections.abc import Sequence
from dataclasses import dataclass

from pdrstudio.common.arrays import Floats
from pdrstudio.common.findings import SEVERITIES, Finding
from pdrstudio.common.numerals import counted
from pdrstudio.floorplan.settings import EditKind, PlanEdit, PlanSettings


@dataclass(frozen=True)
class Remedy:
    """`title` is for a button, and may hold a layer's name. `change` has only what differs from the defaults."""

    title: str
    change: PlanSettings

    def applied_to(self, settings: PlanSettings) -> PlanSettings:
        return self.change.over(settings)


@dataclass(frozen=True)
class Fault:
    """A finding, with its remedy if it has one."""

    finding: Finding
    remedy: Remedy | None = None


def one_for_each_cause(faults: Sequence[Fault]) -> list[Fault]:
    codes = dict.fromkeys(fault.finding.code for fault in faults)
    return [as_one([fault for fault in faults if fault.finding.code == code]) for code in codes]


def as_one(faults: Sequence[Fault]) -> Fault:
    """The worst of them with its remedy, and the places of all. Once that is fixed, the next is reported."""
    first, *others = sorted(faults, key=lambda fault: -SEVERITIES.index(fault.finding.severity))
    places_m = tuple(fault.finding.xy_m for fault in others if fault.finding.xy_m)
    more = [fault.finding.message for fault in others if not fault.finding.xy_m]
    more += [f"The same was found in {counted(len(places_m), 'more place')}."] * bool(places_m)
    message = " ".join([first.finding.message, *more])
    return Fault(first.finding.replace(message=message, also_at_m=places_m or None), first.remedy)


def blocking_layer(name: str) -> Remedy:
    return Remedy(f"Make {name} block", PlanSettings(layer_roles={name: "obstacle"}))


def cutting_doorway(ends: Floats, *, is_drawn: bool) -> Remedy:
    """`ends` are in drawing units."""
    return Remedy("Open this door" if is_drawn else "Cut a doorway here", editing("doorway", ends))


def drawing_walls(segments: Floats) -> Remedy:
    """`segments` are in drawing units."""
    return Remedy("Draw a wall here", editing("wall", segments))


def editing(kind: EditKind, segments: Floats) -> PlanSettings:
    return PlanSettings(
        edits=tuple(
            PlanEdit(kind=kind, points=((x0, y0), (x1, y1))) for x0, y0, x1, y1 in segments.reshape(-1, 4).tolist()
        )
    )
