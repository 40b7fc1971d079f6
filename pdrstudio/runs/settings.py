"""The keys of `--set`: most choose and tune algorithms, and a few choose what is scored."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from pdrstudio.evaluation.scoring import SCORING_CHOICES, Scoring
from pdrstudio.runs.plugins import reload_plugins
from pdrstudio.tracking.parameters import Value

if TYPE_CHECKING:
    from pdrstudio.tracking.method import AnyMethod


def apply_settings(method_name: str, settings: Mapping[str, Value]) -> tuple["AnyMethod", Scoring]:
    from pdrstudio.tracking.catalogue import choose_any_method

    reload_plugins()
    for_method = {key.strip().lower(): value for key, value in settings.items()}
    scoring = Scoring().with_choices({key: for_method.pop(key) for key in SCORING_CHOICES if key in for_method})
    return choose_any_method(method_name, for_method), scoring


def changes_from_default(method: "AnyMethod") -> dict[str, Value]:
    """The fewest settings that turn the named method into this one."""
    from pdrstudio.tracking.catalogue import choose_any_method, every_method

    if (default := every_method().get(method.name, method)) == method:
        return {}
    settings, named = method.settings(), default.settings()
    swaps = {key: value for key, value in settings.items() if "." not in key and value != named[key]}
    swapped = choose_any_method(method.name, swaps).settings()
    return swaps | {key: value for key, value in settings.items() if value != swapped.get(key)}
