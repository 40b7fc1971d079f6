"""The reference of methods, algorithms and parameters, taken from their declarations."""

import dataclasses
import inspect
from typing import Any

from pdrstudio.evaluation.scoring import SCORING_CHOICES
from pdrstudio.tracking.catalogue import algorithms, methods
from pdrstudio.tracking.method import STAGES, Method
from pdrstudio.tracking.parameters import parameters_of


def describe_algorithm(algorithm: Any) -> dict[str, Any]:
    """Of an instance, so that the values are those that a method gives it."""
    description = inspect.getdoc(algorithm) or ""
    if description.startswith(f"{type(algorithm).__name__}("):  # what a dataclass gives itself for want of one
        description = ""
    return {
        "name": algorithm.algorithm_name,
        "summary": " ".join(description.partition("\n\n")[0].split()),
        "description": description,
        "plugin": not type(algorithm).__module__.startswith("pdrstudio."),
        "parameters": [dataclasses.asdict(parameter) for parameter in parameters_of(algorithm)],
    }


def describe_method(method: Method) -> dict[str, Any]:
    stages = {stage: describe_algorithm(getattr(method, stage)) for stage in STAGES}
    return {"name": method.name, "summary": method.summary, "stages": stages}


def describe_all() -> dict[str, Any]:
    return {
        "methods": [describe_method(method) for method in methods().values()],
        "algorithms": {stage: [describe_algorithm(kind()) for kind in algorithms(stage).values()] for stage in STAGES},
        "scoring": SCORING_CHOICES,
    }
