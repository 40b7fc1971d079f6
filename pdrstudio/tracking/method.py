"""A method: one algorithm for each stage, or one tracker for the whole job."""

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


class _Settings:
    @property
    def stages(self) -> dict[str, Any]:
        raise NotImplementedError

    def settings(self) -> dict[str, Value]:
        """Every choice and parameter, under the keys that `--set` takes."""
        found: dict[str, Value] = {}
        for stage, chosen in self.stages.items():
            found[stage] = chosen.algorithm_name
            found |= {f"{stage}.{declared.name}": declared.value for declared in parameters_of(chosen)}
        return found

    def full_key(self, key: str) -> str:
        return key

    def has_setting(self, key: str) -> bool:
        return self.full_key(key) in map(str.lower, self.settings())


@dataclass(frozen=True)
class Method(_Settings):
    name: str
    summary: str
    attitude: AttitudeFilter
    steps: StepDetector
    context: ContextClassifier
    length: LengthModel
    heading: HeadingEstimator
    fusion: Fusion
    signals: Resampling = field(default_factory=Resampling)

    @property
    def stages(self) -> dict[str, Any]:
        return {stage: getattr(self, stage) for stage in STAGES}


@dataclass(frozen=True)
class WholeMethod(_Settings):
    """A user's tracker. Its parameters are `tracker.NAME`, and may be given by their bare names."""

    name: str
    summary: str
    tracker: Any

    @property
    def stages(self) -> dict[str, Any]:
        return {"tracker": self.tracker}

    def full_key(self, key: str) -> str:
        return key if key.partition(".")[0] == "tracker" else f"tracker.{key.removeprefix(f'{self.name}.')}"


AnyMethod = Method | WholeMethod
