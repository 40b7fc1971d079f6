"""The reference of methods, algorithms and parameters, taken from their declarations."""

import dataclasses
import inspect
from typing import Any

from pdrstudio.evaluation.scoring import SCORING_CHOICES
from pdrstudio.tracking.catalogue import algorithms, every_method, summary_of
from pdrstudio.tracking.method import STAGES, AnyMethod
from pdrstudio.tracking.parameters import parameters_of


def describe_algorithm(algorithm: Any) -> dict[str, Any]:
    """Of an instance, so that the values are those that a method gives it."""
    summary = summary_of(type(algorithm))
    return {
        "name": algorithm.algorithm_name,
        "summary": summary,
        "description": summary and inspect.getdoc(algorithm),
        "plugin": not type(algorithm).__module__.startswith("pdrstudio."),
        "parameters": [dataclasses.asdict(parameter) for parameter in parameters_of(algorithm)],
    }


def describe_method(method: AnyMethod) -> dict[str, Any]:
    stages = {stage: describe_algorithm(chosen) for stage, chosen in method.stages.items()}
    return {"name": method.name, "summary": method.summary, "stages": stages}


def describe_all() -> dict[str, Any]:
    return {
        "methods": [describe_method(method) for method in every_method().values()],
        "algorithms": {stage: [describe_algorithm(kind()) for kind in algorithms(stage).values()] for stage in STAGES},
        "scoring": SCORING_CHOICES,
    }
