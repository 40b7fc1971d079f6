"""A method: one algorithm for each stage."""

from dataclasses import dataclass, field
from typing import Any

from pdrstudio.tracking.parameters import Value, parameters_of
from pdrstudio.tracking.preparation import Resampling
from pdrstudio.tracking.stages import (
    AttitudeFilter,
    ContextClassifier,
    Fusion,
    HeadingEstimator,
    LengthModel,
    StepDetector,
)

STAGES = ("signals", "attitude", "steps", "context", "length", "heading", "fusion")


@dataclass(frozen=True)
class Method:
    name: str
    summary: str
    attitude: AttitudeFilter
    steps: StepDetector
    context: ContextClassifier
    length: LengthModel
    heading: HeadingEstimator
    fusion: Fusion
    signals: Resampling = field(default_factory=Resampling)

    def settings(self) -> dict[str, Value]:
        """Every choice and parameter, under the keys that `--set` takes."""
        found: dict[str, Value] = {}
        for stage in STAGES:
            chosen: Any = getattr(self, stage)
            found[stage] = chosen.algorithm_name
            found |= {f"{stage}.{declared.name}": declared.value for declared in parameters_of(chosen)}
        return found
