"""Finding methods and algorithms by name, and applying `--set`."""

import dataclasses
import importlib
import inspect
import pkgutil
from collections.abc import Mapping
from functools import cache
from typing import Any, TypeVar

from pdrstudio.common.errors import InputError
from pdrstudio.tracking.declaration import DECLARED, TRACKERS
from pdrstudio.tracking.fusion.fixes_alone import FixesAlone
from pdrstudio.tracking.method import STAGES, AnyMethod, Method, WholeMethod
from pdrstudio.tracking.parameters import Value, parameters_of

DEFAULT_METHOD, FIXES_ALONE = "studio", "fixes"
M = TypeVar("M", bound=AnyMethod)


@cache
def _modules_in(folder: str) -> list[Any]:
    """Modules whose name starts with an underscore hold compiled loops, and are left until they are needed."""
    package = importlib.import_module(f"pdrstudio.tracking.{folder}")
    names = [found.name for found in pkgutil.iter_modules(getattr(package, "__path__", []))]
    return [importlib.import_module(f"{package.__name__}.{name}") for name in names if not name.startswith("_")]


def algorithms(stage: str) -> dict[str, Any]:
    """The classes on offer for a stage, plug-ins included, by name."""
    if stage == "tracker":
        return dict(TRACKERS)
    _modules_in("preparation" if stage == "signals" else stage)
    return dict(sorted(DECLARED[stage].items()))


def methods() -> dict[str, Method]:
    """The named methods, the default first."""
    found = [module.METHOD for module in _modules_in("methods")]
    return {method.name: method for method in sorted(found, key=lambda m: (m.name != DEFAULT_METHOD, m.name[-4:]))}


def fixes_alone() -> Method:
    summary = "The baseline for a walk with position fixes: the fixes themselves, at the default method's steps"
    return dataclasses.replace(methods()[DEFAULT_METHOD], name=FIXES_ALONE, summary=summary, fusion=FixesAlone())


def every_method(*, with_fixes_alone: bool = True) -> dict[str, AnyMethod]:
    """The named methods, and then the whole trackers of plug-ins."""
    whole = {name: WholeMethod(name, summary_of(kind), kind()) for name, kind in TRACKERS.items()}
    return {**methods(), **({FIXES_ALONE: fixes_alone()} if with_fixes_alone else {}), **whole}


def summary_of(kind: type) -> str:
    text = inspect.getdoc(kind) or ""
    is_made_up = text.startswith(f"{kind.__name__}(")  # what a dataclass gives itself for want of one
    return "" if is_made_up else " ".join(text.partition("\n\n")[0].split())


def choose_any_method(name: str, settings: Mapping[str, Value] | None = None) -> AnyMethod:
    if (key := name.strip().lower()) in TRACKERS:
        return _changed(every_method()[key], settings or {})
    return choose_method(name, settings)


def choose_method(name: str = DEFAULT_METHOD, settings: Mapping[str, Value] | None = None) -> Method:
    """A named method with changes: `{"steps": "kang2015"}` swaps a stage, `{"fusion.particles": 500}` tunes one."""
    method = (methods() | {FIXES_ALONE: fixes_alone()}).get(name.strip().lower())
    if method is None:
        raise InputError(name, "no such method", f"choose from {', '.join(every_method())}, or load its plug-in")
    return _changed(method, settings or {})


def _changed(method: M, settings: Mapping[str, Value]) -> M:
    # Swaps go first, so that a parameter belongs to the new algorithm in whatever order the two were given.
    for key, value in sorted(settings.items(), key=lambda item: "." in item[0]):
        stage, _, parameter_name = method.full_key(key.strip().lower()).partition(".")
        if stage not in method.stages:
            raise InputError(key, "no such stage", f"start the key with one of {', '.join(STAGES)}")
        current = method.stages[stage]
        chosen = _tuned(current, key, parameter_name, str(value)) if parameter_name else _swap(current, stage, value)
        method = dataclasses.replace(method, **{stage: chosen})  # type: ignore[assignment]
    return method


def _swap(current: Any, stage: str, name: Value) -> Any:
    wanted = algorithms(stage).get(str(name).strip().lower())
    if wanted is None:
        raise InputError(stage, f"no algorithm is called {name!r}", f"choose from {', '.join(algorithms(stage))}")
    return current if type(current) is wanted else wanted()


def _tuned(current: Any, key: str, parameter_name: str, text: str) -> Any:
    declared = {found.name.lower(): found for found in parameters_of(current)}
    if parameter_name not in declared:
        fix = f"choose from {', '.join(declared)}" if declared else "leave it out, since this algorithm has none"
        raise InputError(key, f"the algorithm {current.algorithm_name!r} has no such parameter", fix)
    return dataclasses.replace(current, **{declared[parameter_name].name: declared[parameter_name].parse(text, key)})
