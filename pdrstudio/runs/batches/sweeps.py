"""The variants of a batch: every combination of methods, swept settings and seeds."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product

from pdrstudio.common.errors import InputError
from pdrstudio.common.numerals import is_number
from pdrstudio.runs.batches.variants import Variant
from pdrstudio.runs.settings import apply_settings
from pdrstudio.tracking.parameters import Value


@dataclass(frozen=True)
class Sweep:
    """Runs that differ in the number `key` alone. `runs` holds each one's place, by its value in rising order."""

    key: str
    runs: dict[float, int]


def plan_variants(
    methods: Sequence[str] = ("studio",),
    settings: Mapping[str, Value] | None = None,
    sweeps: Mapping[str, Sequence[Value]] | None = None,
    seeds: Sequence[int] = (0,),
) -> list[Variant]:
    """The method "all" stands for every named one. Each variant is named after what sets it apart.

    A setting that only some of the methods have goes to those alone. If only some smooth, all are scored live.
    """
    asked = [method.strip().lower() for method in methods]
    names = list(dict.fromkeys(name for each in asked for name in (_every_method() if each == "all" else [each])))
    swept = {key: list(dict.fromkeys(values)) for key, values in (sweeps or {}).items()}
    seeds = list(dict.fromkeys(seeds))
    choices = [
        (method, {**(settings or {}), **dict(zip(swept, values, strict=True))})
        for method, values in product(names, product(*swept.values()))
    ]
    if len(names) > 1:
        choices = _with_comparable_estimates(_with_own_settings(choices))
    variants: dict[str, Variant] = {}
    for (method, chosen), seed in product(choices, seeds):
        parts = [method] if len(names) > 1 else []
        parts += [f"{key}={chosen[key]}" for key, values in swept.items() if len(values) > 1 and key in chosen]
        parts += [f"seed={seed}"] if len(seeds) > 1 else []
        variants.setdefault(",".join(parts), Variant(method, chosen, seed, ",".join(parts)))
    return list(variants.values())


def sweeps_among(runs: Sequence[tuple[Hashable, Mapping[str, Value]]]) -> list[Sweep]:
    """Each run is given as its settings, and whatever else must be alike."""
    groups: dict[tuple[Hashable, ...], dict[float, int]] = {}
    texts = [{key: str(value) for key, value in settings.items()} for _, settings in runs]
    varying = [
        key for key in dict.fromkeys(key for each in texts for key in each) if len({t.get(key) for t in texts}) > 1
    ]
    for place, ((kind, _), own) in enumerate(zip(runs, texts, strict=True)):
        for key in (key for key in varying if own.get(key) and is_number(own[key])):
            rest = (own.get(other) for other in varying if other != key)
            groups.setdefault((key, kind, *rest), {}).setdefault(float(own[key]), place)
    return [Sweep(str(key), dict(sorted(places.items()))) for (key, *_), places in groups.items() if len(places) > 1]


def _with_own_settings(choices: list[tuple[str, dict[str, Value]]]) -> list[tuple[str, dict[str, Value]]]:
    """Drops the settings that a method lacks. One that no method has stays, so that it is refused as a typing error."""
    lacking = [_lacking(method, settings) for method, settings in choices]
    unknown = set.intersection(*lacking)
    return [
        (method, {key: value for key, value in settings.items() if key not in own - unknown})
        for (method, settings), own in zip(choices, lacking, strict=True)
    ]


def _lacking(method: str, settings: Mapping[str, Value]) -> set[str]:
    if not settings:
        return set()
    stages = apply_settings(method, {})[0].stages
    swapped, _ = apply_settings(method, {key: value for key, value in settings.items() if key in stages})
    return {key for key in settings if key not in ("estimate", "align") and not swapped.has_setting(key)}


def _with_comparable_estimates(choices: list[tuple[str, dict[str, Value]]]) -> list[tuple[str, dict[str, Value]]]:
    try:
        stages = [apply_settings(method, settings)[0].stages for method, settings in choices]
    except InputError:  # the batch reports it
        return choices
    fusions = [(method, own["fusion"]) for (method, _), own in zip(choices, stages, strict=True) if "fusion" in own]
    smoothing = {method for method, fusion in fusions if getattr(fusion, "smooth", False)}
    if not smoothing or smoothing >= {method for method, _ in fusions}:
        return choices
    return [(method, {"estimate": "live"} | own if method in dict(fusions) else own) for method, own in choices]


def _every_method() -> list[str]:
    from pdrstudio.tracking.catalogue import every_method

    return list(every_method(with_fixes_alone=False))
