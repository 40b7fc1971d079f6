"""Finding methods and algorithms by name, and applying `--set`."""

import dataclasses
import importlib
import pkgutil
from collections.abc import Mapping
from functools import cache
from typing import Any

from pdrstudio.common.errors import InputError
from pdrstudio.tracking.declaration import DECLARED
from pdrstudio.tracking.method import STAGES, Method
from pdrstudio.tracking.parameters import Value, parameters_of

DEFAULT_METHOD = "studio"


@cache
def _modules_in(folder: str) -> list[Any]:
    """Modules whose name starts with an underscore hold compiled loops, and are left until they are needed."""
    package = importlib.import_module(f"pdrstudio.tracking.{folder}")
    names = [found.name for found in pkgutil.iter_modules(getattr(package, "__path__", []))]
    return [importlib.import_module(f"{package.__name__}.{name}") for name in names if not name.startswith("_")]


def algorithms(stage: str) -> dict[str, Any]:
    """The classes on offer for a stage, plug-ins included, by name."""
    _modules_in("preparation" if stage == "signals" else stage)
    return dict(sorted(DECLARED[stage].items()))


def methods() -> dict[str, Method]:
    """The named methods, the default first."""
    found = [module.METHOD for module in _modules_in("methods")]
    return {method.name: method for method in sorted(found, key=lambda m: (m.name != DEFAULT_METHOD, m.name[-4:]))}


def choose_method(name: str = DEFAULT_METHOD, settings: Mapping[str, Value] | None = None) -> Method:
    """A named method with changes: `{"steps": "kang2015"}` swaps a stage, `{"fusion.particles": 500}` tunes one."""
    method = methods().get(name.strip().lower())
    if method is None:
        raise InputError(name, "no such method", f"choose from {', '.join(methods())}")
    # Swaps go first, so that a parameter belongs to the new algorithm in whatever order the two were given.
    for key, value in sorted((settings or {}).items(), key=lambda item: "." in item[0]):
        stage, _, parameter_name = key.strip().lower().partition(".")
        if stage not in STAGES:
            raise InputError(key, "no such stage", f"start the key with one of {', '.join(STAGES)}")
        current = getattr(method, stage)
        chosen = _tuned(current, key, parameter_name, str(value)) if parameter_name else _swap(current, stage, value)
        method = dataclasses.replace(method, **{stage: chosen})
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
