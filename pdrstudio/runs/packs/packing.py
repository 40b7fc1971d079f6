"""What goes in a pack. Paths in PDR Studio's own files are rewritten to be relative to the pack."""

import posixpath
from functools import partial
from pathlib import Path

from pdrstudio.common.errors import InputError
from pdrstudio.common.outputs import OutputKind, refuse_other_kind, refuse_overwriting
from pdrstudio.common.privacy import names_only, public_cause
from pdrstudio.common.progress import Progress, no_progress
from pdrstudio.common.tables import csv_text
from pdrstudio.recording.load import load_log
from pdrstudio.runs.batches.batch_files import INDEX_FILE, INDEX_FORMAT, BatchEntry, StoredVariant, paths_changed
from pdrstudio.runs.batches.folders import trajectory_places, under
from pdrstudio.runs.batches.folds import PROFILES_FOLDER
from pdrstudio.runs.batches.outcomes import hash_of_json, result_hash
from pdrstudio.runs.batches.variants import Variant
from pdrstudio.runs.inputs.fix_files import read_fixes
from pdrstudio.runs.inputs.manifest import with_paths_changed
from pdrstudio.runs.inputs.profiles import read_profile
from pdrstudio.runs.inputs.walk import FIXES_ROLE, load_walk
from pdrstudio.runs.packs.archive import is_pack, write_archive
from pdrstudio.runs.packs.layout import Layout
from pdrstudio.runs.plugins import plugin_role
from pdrstudio.runs.results.kept import kept_run_folder, kept_run_ids
from pdrstudio.runs.results.result_files import LEARNED_PROFILE_FILE, RESULT_FILE, RESULT_FORMAT, files_of_result
from pdrstudio.runs.studies.recognition import results_named_by, source_named_by
from pdrstudio.runs.studies.study import Recipe, Study, read_study, recipe_in
from pdrstudio.session.copying import RUNS_FOLDER
from pdrstudio.session.fingerprints import file_at
from pdrstudio.session.paths import SESSION_FILE, resolve, session_folder, with_paths
from pdrstudio.session.storage import SESSION_FORMAT, is_session, read_session
from pdrstudio.video.body.cache import CACHE_FOLDER

RESULTS_FOLDER = "_results"


def pack(
    packed: Path | Recipe, out: Path, *, videos: bool = True, force: bool = False, progress: Progress = no_progress
) -> list[str]:
    """Packs a session, a manifest, a folder of walks or a batch's results. Returns a sentence for each omission."""
    refuse_other_kind(out, OutputKind("a pack", is_pack), force)
    if isinstance(packed, Path) and is_session(packed):
        packer = _Packer(folder := session_folder(packed).resolve(), videos)
        opens = packer.add_session(folder)
    else:
        recipe = packed if isinstance(packed, Recipe) else _recipe_of(packed, out)
        if (source := recipe.origin.source) is None:
            fix = "pack the manifest or the folder of the walks, or run the batch on them again"
            raise InputError(recipe.folder, "the walks that these results came from are unknown or gone", fix)
        packer = _Packer(source if source.is_dir() else source.absolute().parent, videos)
        opens = packer.add_study(read_study(recipe, progress), source, progress)
    refuse_overwriting([out], [each for each in packer.layout.entries.values() if isinstance(each, Path)])
    write_archive(out, opens, packer.layout.entries, progress)
    return list(dict.fromkeys(packer.omissions))


def _recipe_of(path: Path, out: Path) -> Recipe:
    results = results_named_by(source := source_named_by(path.absolute()))
    return recipe_in(results) if results else recipe_in(out / "no results", source)


class _Packer:
    def __init__(self, home: Path, videos: bool) -> None:
        self.layout, self._videos = Layout(home), videos
        self.omissions: list[str] = []
        self._plugins: set[str] = set()

    def add_session(self, folder: Path) -> str:
        layout, session = self.layout, read_session(folder)
        place = layout.add_folder(folder)
        if session.log is not None:
            log = resolve(folder, session.log.path)
            layout.add_source("log", log, load_log(log, session.log.options).side_files)
        if session.fixes_file is not None:
            layout.add_source(FIXES_ROLE, fixes := resolve(folder, session.fixes_file.path))
            read_fixes(fixes)  # a session could name any file at all
        named = [("plan", session.plan and session.plan.path), ("profile", session.setup.profile_path)]
        for role, path in [*named, *(("video", camera.path) for camera in session.cameras if self._videos)]:
            if isinstance(path, str):
                layout.add_source(role, resolve(folder, path))
        moved = with_paths(session, lambda path: layout.relative_path(place, resolve(folder, path)))
        layout.entries[f"{place}/{SESSION_FILE}"] = SESSION_FORMAT.text_of(moved)
        for run_id in kept_run_ids(folder):
            self._add_result(kept_run_folder(folder, run_id), f"{place}/{RUNS_FOLDER}/{run_id}")
        if self._videos:
            self._add_files(folder / CACHE_FOLDER, "body-*.npz", f"{place}/{CACHE_FOLDER}")
        return place

    def add_study(self, study: Study, source: Path, progress: Progress) -> str:
        layout, recipe = self.layout, study.recipe
        fitted = recipe.folder.absolute() / PROFILES_FOLDER
        for done, walk in enumerate(study.walks):
            progress(done / len(study.walks), "Gathering the walks")
            spec = walk.spec
            try:
                # A manifest can name any file at all, and only what reads as a part of a walk is sent on.
                log = load_walk(spec).log
                if walk.listed and walk.listed.session:
                    self.add_session(walk.listed.session)
            except InputError as error:
                self.omissions.append(f"The files of {spec.name} are left out. {error}")
                continue
            for role, path in spec.sources.items():
                if path is not None:
                    layout.add_source(role, path, log.side_files if role == "log" else ())
        simulated = {walk.listed.listed_as for walk in study.walks if walk.listed and walk.spec.simulated}
        for table in filter(Path.is_file, {walk.listed.table for walk in study.walks if walk.listed}):
            place = layout.place_of(table)
            header, *rows = with_paths_changed(
                table, partial(layout.relative_path, posixpath.dirname(place)), simulated
            )
            layout.entries[place] = csv_text(header, rows)
        if not layout.entries:
            raise InputError(source, "none of its walks can be read", "run it, and correct what it reports")
        if not (recipe.folder / INDEX_FILE).is_file():
            return layout.place_of(source)
        self._add_files(fitted, "*.json", f"{RESULTS_FOLDER}/{PROFILES_FOLDER}")
        self._add_batch(study, source)
        return RESULTS_FOLDER

    def _add_batch(self, study: Study, source: Path) -> None:
        layout, folder = self.layout, study.recipe.folder
        index = INDEX_FORMAT.read(folder / INDEX_FILE)

        def packed(entry: BatchEntry) -> BatchEntry:
            own, place = under(folder, entry.folder), posixpath.normpath(f"/{entry.folder}")
            json_hash = self._add_result(own, RESULTS_FOLDER + place) if result_hash(own) else ""
            outdated = json_hash if entry.outdated == result_hash(own) else ""
            return entry.replace(error=entry.error and public_cause(entry.error), outdated=outdated)

        variants = []
        for variant in index.planned_variants(folder):
            self._add_sources_of(variant, study)
            variants.append(
                StoredVariant(**paths_changed(vars(variant), partial(layout.relative_path, RESULTS_FOLDER)))
            )
        way = layout.relative_path(RESULTS_FOLDER, source)
        index = index.replace(
            walks=tuple(map(packed, index.walks)),
            variants=tuple(variants),
            source=way,
            source_from_here=way,
            profile=variants[0].profile if variants else None,
        )
        layout.entries[f"{RESULTS_FOLDER}/{INDEX_FILE}"] = INDEX_FORMAT.text_of(index)

    def _add_sources_of(self, variant: Variant, study: Study) -> None:
        layout = self.layout
        if (theirs := variant.trajectories) is not None:
            layout.add_folder(theirs)
            for walk in study.walks:
                for file in list(filter(Path.is_file, trajectory_places(theirs, walk.spec.name)))[:1]:
                    layout.add_source("trajectory", file)
        if variant.profile is not None:
            read_profile(variant.profile)
            layout.add_source("profile", variant.profile)
        for plugin in variant.plugins:
            used = (
                outcome.fingerprints.get(plugin_role(plugin), {}) for walk in study.walks for outcome in walk.outcomes
            )
            files = {file_at(plugin, way) for each in used for way in each}
            if plugin.is_file() and all(file.suffix == ".py" for file in (plugin, *files)):
                layout.add_source("plug-in", plugin, files)
                self._plugins.add(plugin.name)

    def _add_result(self, folder: Path, place: str) -> str:
        """Returns the `result_hash` of the packed result."""
        stored = RESULT_FORMAT.read(folder / RESULT_FILE)
        inputs = tuple(file.replace(path=file.name) for file in stored.inputs)
        text = RESULT_FORMAT.text_of(stored.replace(inputs=inputs, name=names_only(stored.name)))
        for file in filter(Path.is_file, (*files_of_result(folder), folder / LEARNED_PROFILE_FILE)):
            self.layout.entries[f"{place}/{file.name}"] = text if file.name == RESULT_FILE else file
        self.omissions += [f"The plug-in {name} is not in the pack." for name in stored.plugins.keys() - self._plugins]
        return hash_of_json(text.encode(errors="backslashreplace"))

    def _add_files(self, folder: Path, pattern: str, place: str) -> None:
        self.layout.entries |= {f"{place}/{file.name}": file for file in sorted(folder.glob(pattern))}
