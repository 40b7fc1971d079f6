"""A run of a batch or a study: one way to track every walk, with a name of its own."""

import dataclasses
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain, count, takewhile
from pathlib import Path
from typing import TYPE_CHECKING

from pdrstudio.common.errors import InputError
from pdrstudio.common.hashing import value_sha256
from pdrstudio.common.version import __version__
from pdrstudio.evaluation.scoring import Scoring
from pdrstudio.runs.inputs.hashes import program_sha256
from pdrstudio.runs.inputs.profiles import read_profile
from pdrstudio.runs.plugins import load_plugins, plugin_files, plugin_files_of
from pdrstudio.runs.results.naming import run_title
from pdrstudio.runs.settings import apply_settings
from pdrstudio.tracking.parameters import Value

if TYPE_CHECKING:
    from pdrstudio.tracking.method import AnyMethod


@dataclass(frozen=True)
class Variant:
    """
    Attributes:
        name: Its folder, which never changes; empty where its results lie at the top of the batch.
        trajectories: A folder of trajectories computed elsewhere, scored under the name `method` in place of tracking.
        columns: Which of their columns is which, where that cannot be guessed.
        profile: For the walks whose row names none.
        leaves_subjects_out: Each walk gets a profile that is fitted on the other subjects' walks.
        plugins: The files that its algorithms come from. Naming them here never loads them.
        label: What the user calls it.
        colour: Its place in the palette; None goes by its place among the runs.
        is_trial: One value of a sweep. Where walks are marked for tuning, it runs on those alone.
    """

    method: str = "studio"
    settings: Mapping[str, Value] = field(default_factory=dict)
    seed: int = 0
    name: str = ""
    trajectories: Path | None = None
    columns: tuple[str, ...] = ()
    profile: Path | None = None
    leaves_subjects_out: bool = False
    plugins: tuple[Path, ...] = ()
    label: str = ""
    colour: int | None = None
    hidden: bool = False
    is_reference: bool = False
    is_trial: bool = False

    @property
    def title(self) -> str:
        return self.name or self.method

    @property
    def full_title(self) -> str:
        """Without a label, the method and what differs from its defaults. Tables give the estimate by itself."""
        changes = {key: value for key, value in self.settings.items() if key != "estimate" or key in self.name}
        return self.label or run_title(self.method, changes, self.seed)

    def replace(self, **changes: object) -> "Variant":
        return dataclasses.replace(self, **changes)  # type: ignore[arg-type]

    def choose(self) -> tuple["AnyMethod", Scoring]:
        return apply_settings(self.method if self.trajectories is None else "studio", self.settings)

    def with_its_plugins(self) -> "Variant":
        """With the files that its algorithms come from. It is unchanged while no plug-in is loaded."""
        with suppress(InputError):
            if plugin_files():
                return self.replace(plugins=plugin_files_of(self.choose()[0].stages.values()))
        return self

    def request_sha256(self) -> str:
        """Covers all that decides a result apart from the walk and the content of files."""
        choice = (self.method, {key: str(value) for key, value in self.settings.items()}, self.seed)
        return value_sha256(choice, self.trajectories, self.columns, __version__, program_sha256())


def check_variants(variants: Iterable[Variant], plugins: Iterable[Path] = ()) -> None:
    """So that a mistyped setting or a bad profile is reported once, before any work."""
    load_plugins(plugins)
    for variant in variants:
        variant.choose()
        if variant.profile is not None:
            read_profile(variant.profile)


def with_added(variants: Sequence[Variant], added: Variant) -> list[Variant]:
    """With a folder, a colour and a title that no other has. The user's own method goes before the baselines."""
    title = _unused(added.full_title, [each.full_title for each in variants])
    colours = colours_of(variants)
    added = added.replace(
        name=_unused(added.name or title, [each.title for each in variants]),
        label=added.label if title == added.full_title else title,
        colour=added.colour if added.is_trial else next(colour for colour in count() if colour not in colours),
        is_reference=False,
    )
    runs = [each.replace(colour=colour) for each, colour in zip(variants, colours, strict=True)]
    runs.insert(len(list(takewhile(_is_users_own, runs))) if _is_users_own(added) else len(runs), added)
    return runs


def with_updated(variants: Sequence[Variant], given: Sequence[Variant]) -> list[Variant]:
    """Each of `given` takes the place, folder and colour of the run with its title, or else is added."""
    variants = list(variants)
    for new in given:
        titles = [each.full_title.casefold() for each in variants]
        if new.full_title.casefold() not in titles:
            variants = with_added(variants, new)
            continue
        old = variants[place := titles.index(new.full_title.casefold())]
        variants[place] = new.replace(name=old.name, colour=old.colour, is_reference=old.is_reference)
    return variants


def colours_of(variants: Sequence[Variant]) -> list[int]:
    return [place if each.colour is None else each.colour for place, each in enumerate(variants)]


def _is_users_own(variant: Variant) -> bool:
    return bool(variant.plugins or variant.trajectories) and not variant.is_trial


def _unused(name: str, taken: Iterable[str]) -> str:
    names = {each.casefold() for each in taken}
    return next(each for each in chain([name], (f"{name} {n}" for n in count(2))) if each.casefold() not in names)
