"""The decorators that make a class an algorithm of a stage, or a whole tracker."""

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
TRACKERS: dict[str, Any] = {}
BUILT_IN_METHODS = ("studio", "li2012", "lan2013", "roy2014", "kang2015", "qian2015")


@dataclass_transform(frozen_default=True)
def algorithm(stage: str, name: str) -> Callable[[type[A]], type[A]]:
    """Makes the class a frozen dataclass and offers it for `stage` under `name`."""

    def declare(cls: type[A]) -> type[A]:
        if stage not in STAGE_METHODS:
            raise InputError(cls.__name__, f"{stage!r} is not a stage", f"choose from {', '.join(STAGE_METHODS)}")
        return _declared(cls, name, STAGE_METHODS[stage], DECLARED[stage], f"the {stage} stage")

    return declare


@dataclass_transform(frozen_default=True)
def tracker(name: str) -> Callable[[type[A]], type[A]]:
    """Makes the class a frozen dataclass and offers it as the method `name`. `track(walk)` returns a `Trajectory`."""

    def declare(cls: type[A]) -> type[A]:
        if name.lower() in (*BUILT_IN_METHODS, "all") or "," in name or name != name.strip() or not name:
            raise InputError(cls.__name__, f"a method cannot be called {name!r}", "choose another name")
        return _declared(cls, name, "track", TRACKERS, "the list of methods")

    return declare


def _declared(cls: type[A], name: str, method: str, offered: dict[str, Any], where: str) -> type[A]:
    if not callable(getattr(cls, method, None)):
        raise InputError(cls.__name__, f"it has no {method} method", f"add one, which {where} calls")
    taken = offered.get(name.lower())
    if taken is not None and taken.__module__ != cls.__module__:
        raise InputError(cls.__name__, f"{where} already has a {name!r}", "choose another name")
    cls.algorithm_name = name.lower()  # type: ignore[attr-defined]
    offered[name.lower()] = dataclass(frozen=True)(cls)
    return cls
