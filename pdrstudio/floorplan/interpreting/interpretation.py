"""Deciding what a drawing means: its scale, the role of each layer, and from those its walls.

Names and sizes give a first guess. It is then tested as a building, and repaired where rooms, doors and the outside
show what is missing.
"""

import difflib
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np

from pdrstudio.common.arrays import Bools, Floats
from pdrstudio.common.errors import InputError
from pdrstudio.common.progress import Progress
from pdrstudio.floorplan import checks
from pdrstudio.floorplan.drawing import Drawing, LayerChoice, LineKind, Lines, Scale, Text
from pdrstudio.floorplan.geometry import cleaning
from pdrstudio.floorplan.geometry.arcs import with_rounding_undone
from pdrstudio.floorplan.geometry.clipping import parts_inside
from pdrstudio.floorplan.geometry.measures import typical_length
from pdrstudio.floorplan.georeference import Georeference, georeference_from
from pdrstudio.floorplan.interpreting import doorways, false_walls, missing_walls
from pdrstudio.floorplan.interpreting.columns import add_columns
from pdrstudio.floorplan.interpreting.draft import Draft
from pdrstudio.floorplan.interpreting.layer_guess import MAY_BE_WALLS, guess_layers
from pdrstudio.floorplan.interpreting.leaves import open_leaves_ajar
from pdrstudio.floorplan.interpreting.links import named_links
from pdrstudio.floorplan.interpreting.partitions import add_partitions_and_windows
from pdrstudio.floorplan.interpreting.patterns import with_patterns_marked
from pdrstudio.floorplan.interpreting.scale import tested_scale
from pdrstudio.floorplan.interpreting.sheet import sheet_frame
from pdrstudio.floorplan.interpreting.swings import Swing, SwingFinder
from pdrstudio.floorplan.interpreting.units import unit_name
from pdrstudio.floorplan.names import Content, content_of, key_of
from pdrstudio.floorplan.places import FloorInFile
from pdrstudio.floorplan.reading import Interpretation, LayerReport, LeftOut
from pdrstudio.floorplan.remedies import Fault, Remedy
from pdrstudio.floorplan.rooms.parts import floors_on_sheet
from pdrstudio.floorplan.segments import Box, as_segments, box_of, corners_of, lengths_of, main_box, middles_of, size_of
from pdrstudio.floorplan.settings import PlanSettings, Role

_WITHOUT_DOORS = (Content.FURNITURE, Content.NOTES, Content.SERVICES, Content.STAIRS, Content.ELSEWHERE)
_SHORTEST_WALL_M = 0.8
_MOST_DROPPED = 0.3


def interpret(drawing: Drawing, settings: PlanSettings, progress: Progress) -> Interpretation:
    chosen = chosen_roles(drawing, settings)
    unhidden = frozenset(index for index in chosen if drawing.layers[index].is_hidden)
    furnished = frozenset(
        index for index, layer in enumerate(drawing.layers) if content_of(layer.name) is Content.FURNITURE
    ).difference(chosen)
    lines, finder = _lines_and_swings(drawing, settings.crop, unhidden, furnished)
    georeference = georeference_of(drawing, settings)
    scale, faults = _scale(drawing, settings, lines, chosen, finder.plain_swings, georeference)
    metres_per_unit = scale.metres_per_unit
    texts_m = [text.scaled(metres_per_unit) for text in drawing.texts_in(settings.crop)]

    progress(0.75, "Finding the walls")
    draft, sure_of_layers = _first_draft(drawing, settings, lines, chosen, {}, finder, metres_per_unit)
    if not sure_of_layers and not chosen and settings.guess_other_layers:
        names = [
            layer.name for layer, choice in zip(drawing.layers, draft.choices, strict=True) if choice.role == "wall"
        ]
        faults.append(Fault(checks.LAYERS_UNSURE.found(f"Unsure which layers are walls; took {_some_of(names)}.")))
    progress(0.8, "Testing the rooms")
    left_out = _repair(draft, settings, texts_m)
    if stored := _stored_roles_to_keep(draft, settings, chosen):
        draft = _first_draft(drawing, settings, lines, chosen, stored, finder, metres_per_unit)[0]
        left_out = _repair(draft, settings, texts_m)
    walls_m, obstacles_m, backdrop_m = draft.finish()
    blocking_m = np.vstack([walls_m, obstacles_m])
    # A georeferenced plan cannot be several floors side by side.
    is_sheet = drawing.georeference is None and drawing.known_scale is None
    parts = floors_on_sheet(blocking_m, draft.doorways_m, backdrop_m, texts_m, metres_per_unit) if is_sheet else []
    faults += [*_dropped_walls(draft), *_floor_faults(drawing, settings, parts, bool(unhidden), metres_per_unit)]
    counts = np.bincount(lines.layers, minlength=len(drawing.layers))
    return Interpretation(
        scale=scale,
        layers=tuple(
            LayerReport(layer.name, choice.role, choice.reason, int(count))
            for layer, choice, count in zip(drawing.layers, draft.choices, counts, strict=True)
        ),
        walls_m=walls_m,
        obstacles_m=obstacles_m,
        backdrop_m=backdrop_m,
        doors_m=draft.lines.segments[draft.is_door & draft.has_role("wall")],
        doorways_m=draft.doorways_m[~draft.is_guessed_doorway],
        guessed_doorways_m=draft.doorways_m[draft.is_guessed_doorway],
        georeference=georeference and georeference.scaled(metres_per_unit),
        parts=tuple(parts),
        links=named_links(drawing, draft, texts_m, metres_per_unit),
        left_out=tuple(left_out),
        dropped=dict(draft.dropped),
        doorways_opened=int(draft.was_shut.sum()),
        faults=tuple(faults),
        lines_m=draft.lines,
        drop_kinds=tuple(draft.drop_kinds),
        dropped_as=np.where(draft.blocks, -1, draft.dropped_as),
    )


def _stored_roles_to_keep(draft: Draft, settings: PlanSettings, chosen: dict[int, Role]) -> dict[int, Role]:
    """By layer index, if the guess differs from any. Some lines of a backdrop layer may still block."""
    by_name = settings.answers.layer_roles if settings.answers else {}
    names = {at: layer.name for at, layer in enumerate(draft.layers) if at not in chosen}
    stored = {at: by_name[name] for at, name in names.items() if name in by_name}
    differing = {at: role for at, role in stored.items() if role != draft.choices[at].role}
    return differing and {at: role for at, role in stored.items() if at in differing or role != "backdrop"}


def _first_draft(
    drawing: Drawing,
    settings: PlanSettings,
    lines: Lines,
    chosen: dict[int, Role],
    stored: dict[int, Role],
    finder: SwingFinder,
    metres_per_unit: float,
) -> tuple[Draft, bool]:
    """The layers that names and shapes suggest, with swings opened and clutter dropped, and whether they are sure."""
    layers = drawing.layers
    may_be_walls = [
        chosen.get(index) == "wall" or (not layer.known and content_of(layer.name) in MAY_BE_WALLS)
        for index, layer in enumerate(layers)
    ]
    lines_m = with_patterns_marked(lines.scaled(metres_per_unit), np.array(may_be_walls))
    swings = finder.doors(metres_per_unit)
    doorways_m = as_segments([door.doorway for door in swings if door.doorway is not None]) * metres_per_unit
    guesses, is_sure = guess_layers(layers, lines_m, doorways_m)
    choices = [_final_choice(guess, chosen.get(index), settings) for index, guess in enumerate(guesses)]
    choices = [
        LayerChoice(stored[at], "the plan was accepted with this role") if at in stored else each
        for at, each in enumerate(choices)
    ]
    is_open = [index not in chosen | stored and not layer.known for index, layer in enumerate(layers)]
    guessed = np.array(is_open) & settings.guess_other_layers
    draft = Draft(lines_m, layers, choices, guessed)
    if settings.open_doors:
        doors = [door for door in swings if _is_walked_through(door, draft)]
        draft.drop_doors(doors)
        doorways.open_swings(draft, doors, metres_per_unit)
        doorways.open_declared(draft)
    draft.drop_sheet_frame(kept_layers=list(chosen))
    draft.drop_clutter()
    draft.drop_floor_patterns()
    draft.keep_only_glass_in_openings()
    return draft, is_sure


def _repair(draft: Draft, settings: PlanSettings, texts_m: list[Text]) -> list[LeftOut]:
    """Corrects the draft, and returns the wall-like lines that still do not block.

    The outside is closed first and doors are opened next, since both decide which rooms a further wall would seal.
    """
    if not draft.blocks.any():
        return []
    false_walls.remove_layers_of_small_symbols(draft)
    false_walls.remove_layers_that_bound_no_room(draft)
    false_walls.remove_layers_outside_the_building(draft)
    missing_walls.add_walls_that_carry_doors(draft)
    missing_walls.add_facades(draft)
    if not draft.spaces.shows_doors:
        return []
    if settings.open_doors:
        doorways.open_thick_walls(draft)
        open_leaves_ajar(draft)
        doorways.open_symbols(draft)
    left_out = add_partitions_and_windows(draft)
    if settings.open_doors:
        doorways.open_shut_doors(draft)
    add_columns(draft, texts_m)
    return left_out


def chosen_roles(drawing: Drawing, settings: PlanSettings) -> dict[int, Role]:
    """The roles that the user set, by layer index."""
    wanted = {key_of(name): role for name, role in settings.layer_roles.items()}
    keys = [key_of(layer.name) for layer in drawing.layers]
    known = {*keys, *(key_of(name) for name in drawing.empty_layers)}
    missing = [name for name in settings.layer_roles if key_of(name) not in known]
    if missing:
        names = [layer.name for layer in drawing.layers]
        names.sort(key=lambda name: -difflib.SequenceMatcher(None, name.casefold(), missing[0].casefold()).ratio())
        raise InputError(drawing.files[0], f"it has no layer '{missing[0]}'", f"choose from {_some_of(names)}")
    return {index: wanted[key] for index, key in enumerate(keys) if key in wanted}


@lru_cache(maxsize=2)
def _lines_and_swings(
    drawing: Drawing, crop: Box | None, unhidden: frozenset[int], furnished: frozenset[int]
) -> tuple[Lines, SwingFinder]:
    lines = drawing.lines
    if crop is not None:
        lines = lines.cut_to(*parts_inside(lines.segments, corners_of(crop)))
        if not len(lines.segments):
            span = ",".join(f"{edge:.8g}" for edge in box_of(drawing.lines.segments))
            fix = f"give it in the drawing's own coordinates, which span {span}"
            raise InputError(drawing.files[0], "nothing lies inside the crop", fix)
    if drawing.picture is None:
        lines = replace(lines, segments=with_rounding_undone(lines.segments))
    return with_frame_marked(drawing, lines, unhidden, lambda shown: sheet_frame(shown, drawing.layers), furnished)


def with_frame_marked(
    drawing: Drawing,
    lines: Lines,
    unhidden: frozenset[int],
    find_frame: Callable[[Lines], Bools],
    furnished: frozenset[int] = frozenset(),
) -> tuple[Lines, SwingFinder]:
    """No doors are looked for on the `furnished` layers, which hold most of a plan's curves."""
    # Pictures and formats with a schema know all their layers, and draw no swings.
    visible = np.array([not layer.known or index in unhidden for index, layer in enumerate(drawing.layers)])[
        lines.layers
    ]
    if drawing.picture is not None or not visible.any():
        return lines, SwingFinder(lines, np.empty(0, np.int64))
    kinds = lines.kinds.copy()
    kinds[np.flatnonzero(visible)[find_frame(lines.rows(visible))]] = LineKind.SHEET_FRAME
    # A whole floor may be one block, with furniture in its name.
    furniture = (kinds == LineKind.FURNITURE_SYMBOL) & (lines.sizes < max(size_of(main_box(lines.segments))) / 3)
    furniture |= np.isin(lines.layers, list(furnished)) & (len(furnished) < len(drawing.layers))
    return replace(lines, kinds=kinds), SwingFinder(lines, np.flatnonzero(visible & ~furniture))


def georeference_of(drawing: Drawing, settings: PlanSettings) -> Georeference | None:
    if settings.anchors is None:
        return drawing.georeference
    if (georeference := georeference_from(*settings.anchors)) is None:
        raise InputError(drawing.files[0], "its two georeference points are one place", "choose points far apart")
    return georeference


def _scale(
    drawing: Drawing,
    settings: PlanSettings,
    lines: Lines,
    chosen: dict[int, Role],
    swings: list[Swing],
    georeference: Georeference | None,
) -> tuple[Scale, list[Fault]]:
    scale = evidence = drawing.known_scale or tested_scale(drawing, lines, *scale_clues(drawing, lines, chosen, swings))
    accepted = settings.answers and settings.answers.metres_per_unit
    if settings.metres_per_unit is not None:
        scale = Scale(settings.metres_per_unit, f"Set by you: {unit_name(settings.metres_per_unit)}.")
    elif georeference is not None and not scale.sure:
        scale = Scale(1 / georeference.units_per_metre, "From the distance between the two georeference points.")
    if accepted and settings.metres_per_unit is None and accepted != scale.metres_per_unit:
        scale = Scale(accepted, f"As when the plan was accepted: {unit_name(accepted)}.", scale.sure)
    return scale, list(_scale_faults(scale, evidence, georeference))


def scale_clues(
    drawing: Drawing, lines: Lines, chosen: dict[int, Role], swings: list[Swing]
) -> tuple[Floats, list[Swing]]:
    """The likeliest walls and doors."""
    doors = [swing for swing in swings if content_of(drawing.layers[swing.layer].name) not in _WITHOUT_DOORS]
    return _likely_walls(drawing, lines, chosen), doors


def _scale_faults(scale: Scale, evidence: Scale, georeference: Georeference | None) -> Iterator[Fault]:
    used, suggested = unit_name(scale.metres_per_unit), unit_name(evidence.metres_per_unit)
    if georeference and abs((stretch := georeference.units_per_metre * scale.metres_per_unit) - 1) > 0.05:
        message = f"Distances on the plan are {stretch:.3g} times those on the ground."
        yield Fault(checks.SCALE_CONTRADICTED.found(message, "Check scale and points."))
    elif evidence.sure and abs(np.log(evidence.metres_per_unit / scale.metres_per_unit)) > 0.4:
        finding = checks.SCALE_CONTRADICTED.found(f"The scale in use is {used}, but the drawing says {suggested}.")
        yield Fault(finding, Remedy(f"Use {suggested}", PlanSettings(metres_per_unit=evidence.metres_per_unit)))
    elif not scale.sure:
        remedy = Remedy("The scale is right", PlanSettings(metres_per_unit=scale.metres_per_unit))
        yield Fault(checks.SCALE_UNSURE.found(f"Unsure of the scale; took {used}."), remedy)


def _likely_walls(drawing: Drawing, lines: Lines, chosen: dict[int, Role]) -> Floats:
    """The lines that are most likely walls, as far as that can be known without the scale."""
    layers, lines = drawing.layers, lines.rows(lines.kinds != LineKind.SHEET_FRAME)
    visible = np.array([not layer.known or layer.known.role == "wall" for layer in layers])
    contents = np.array([content_of(layer.name) for layer in layers])
    drawn_length = np.bincount(lines.layers, lengths_of(lines.segments), len(layers))
    possible = visible & np.array([content in MAY_BE_WALLS for content in contents])
    named = visible & (contents == Content.WALLS)
    tiers = [
        np.array([chosen.get(index) == "wall" for index in range(len(layers))]),
        named & (drawn_length[named].sum() > 0.1 * drawn_length[possible].max(initial=0)),
        possible,
        visible,
    ]
    segments = next((lines.on(tier).segments for tier in tiers if drawn_length[tier].any()), lines.segments)
    tolerance = typical_length(segments) / 2000
    return cleaning.without_duplicates(cleaning.simplified(segments, tolerance), tolerance)


def _final_choice(guess: LayerChoice, chosen: Role | None, settings: PlanSettings) -> LayerChoice:
    if chosen is not None:
        return LayerChoice(chosen, "chosen by you")
    if guess.role in ("wall", "obstacle") and not settings.guess_other_layers:
        return LayerChoice("backdrop", "not among the layers you listed")
    return guess


def _is_walked_through(door: Swing, draft: Draft) -> bool:
    """Cupboards and casement windows swing too."""
    if draft.choices[door.layer].role == "wall":
        return True
    is_fill = draft.lines.kinds[door.rows[0]] == LineKind.FILL_EDGE
    return not is_fill and content_of(draft.layers[door.layer].name) not in (*_WITHOUT_DOORS, Content.GLASS)


def _dropped_walls(draft: Draft) -> Iterator[Fault]:
    """A finding if a large part of the wall layers' long lines was dropped, not counting door leaves."""
    is_long = draft.lengths_m > _SHORTEST_WALL_M
    is_dropped = (draft.dropped_as >= 0) & ~draft.blocks & ~draft.is_door & draft.has_role("wall") & is_long
    dropped_m, kept_m = draft.lengths_m[is_dropped].sum(), draft.lengths_m[draft.blocks & is_long].sum()
    if dropped_m > _MOST_DROPPED * (dropped_m + kept_m):
        kind = draft.drop_kinds[np.bincount(draft.dropped_as[is_dropped], draft.lengths_m[is_dropped]).argmax()]
        share = dropped_m / (dropped_m + kept_m)
        message = f"{share:.0%} of the long lines on the wall layers were left out, most as {kind}."
        xy_m = middles_of(draft.lines.segments)[(draft.lengths_m * is_dropped).argmax()]
        yield Fault(checks.LINES_DROPPED.found(message, xy_m=xy_m))


def _floor_faults(
    drawing: Drawing, settings: PlanSettings, parts: list[FloorInFile], chose_hidden: bool, metres_per_unit: float
) -> Iterator[Fault]:
    if drawing.levels and settings.level is None and not chose_hidden:
        name = next(level.name for level in drawing.levels if level.level == drawing.level)
        message = f"The file holds {len(drawing.levels)} levels or pages, and '{name}' is used."
        remedy = Remedy(f"Keep {name}", PlanSettings(level=drawing.level))
        yield Fault(checks.SEVERAL_FLOORS.found(message, "Choose the one that you walk on."), remedy)
    if parts and parts[0].crop is not None:
        crop = ",".join(f"{edge:.8g}" for edge in np.round(parts[0].crop, max(0, 2 + int(np.log10(metres_per_unit)))))
        message = (
            f"There seem to be {len(parts)} separate floors." if parts[1:] else "Other views stand beside the floor."
        )
        finding = checks.SEVERAL_FLOORS.found(message, f"Crop to one floor, such as {crop}.")
        yield Fault(finding, Remedy(f"Crop to {parts[0].name}", PlanSettings(crop=parts[0].crop)))


def _some_of(names: list[str]) -> str:
    return ", ".join(names[:8]) + (f" and {len(names) - 8} more" if len(names) > 8 else "") or "none"
