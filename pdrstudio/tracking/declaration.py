"""The decorator that makes a class an algorithm of a stage."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar, dataclass_transform

from pdrstudio.common.errors import InputError

A = TypeVar("A")

STAGE_METHODS = {
    "signals": "prepare",
    "attitude": "estimate",
    "steps": "detect",
    "context": "classify",
    "length": "measure",
    "heading": "orient",
    "fusion": "fuse",
}
DECLARED: dict[str, dict[str, Any]] = {stage: {} for stage in STAGE_METHODS}


@dataclass_transform(frozen_default=True)
def algorithm(stage: str, name: str) -> Callable[[type[A]], type[A]]:
    """Makes the class a frozen dataclass and offers it for `stage` under `name`."""

    def declare(cls: type[A]) -> type[A]:
        if stage not in STAGE_METHODS:
            raise InputError(cls.__name__, f"{stage!r} is not a stage", f"choose from {', '.join(STAGE_METHODS)}")
        if not callable(getattr(cls, STAGE_METHODS[stage], None)):
            raise InputError(cls.__name__, f"it has no {STAGE_METHODS[stage]} method", f"add one to serve as {stage}")
        taken = DECLARED[stage].get(name.lower())
        if taken is not None and taken.__module__ != cls.__module__:
            raise InputError(cls.__name__, f"the {stage} stage already has a {name!r}", "choose another name")
        cls.algorithm_name = name.lower()  # type: ignore[attr-defined]
        DECLARED[stage][name.lower()] = dataclass(frozen=True)(cls)
        return cls

    return declare
