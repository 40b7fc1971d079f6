"""What PDF and SVG have in common: paths painted with pens, on a page."""

import re
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pdrstudio.common.arrays import Ints
from pdrstudio.floorplan.drawing import FARTHEST_COORDINATE, NOT_SHOWN, Drawing, Layer, LineKind, Lines, Text
from pdrstudio.floorplan.formats.strokes import Strokes
from pdrstudio.floorplan.geometry.clipping import parts_inside, parts_outside
from pdrstudio.floorplan.segments import Box, as_segments, box_of, corners_of, cross, lengths_of, size_of, vectors_of

Colour = tuple[int, int, int]
Affine = tuple[float, float, float, float, float, float]
"""x' = a x + c y + e, and y' = b x + d y + f."""

NOTHING: Box = (0.0, 0.0, 0.0, 0.0)
"""The clip of what is not painted at all."""

_UNSEEN = "not shown"
_CLIP_SLACK = 0.01
_PALEST_INK = 250
_WIDEST_INK = 0.45
"""A fill with this mean width, as a share of the page, is its background."""
_STATED_SCALE = re.compile(r"(?<![\d:.])1\s?:\s?(\d{1,3}[05])(?![\d:.])")


class Pen(NamedTuple):
    """`width_mm` is on paper, and None for a fill."""

    colour: Colour
    width_mm: float | None = None
    is_dashed: bool = False

    @property
    def name(self) -> str:
        colour = "/".join(map(str, self.colour))
        if self.width_mm is None:
            return f"fill {colour}"
        return f"pen {colour} {self.width_mm:.2f} mm{' dashed' * self.is_dashed}"


class Page:
    """Gathers paths. After `begin`, a path is drawn on `strokes` with the tag that it gave."""

    def __init__(self) -> None:
        self.strokes = Strokes()
        self.texts: list[Text] = []
        self.layers_off: frozenset[str] = frozenset()
        self._paths: list[tuple[Pen, str | None, Affine]] = []
        self._clips: dict[Box, list[int]] = defaultdict(list)

    def begin(self, pen: Pen, layer: str | None, to_page: Affine, clip: Box | None = None) -> tuple[int]:
        """Nothing of the path is shown outside `clip`, on the page."""
        if clip is not None:
            self._clips[clip].append(len(self._paths))
        self._paths.append((pen, layer, to_page))
        return (len(self._paths) - 1,)

    def drawing(self, path: Path, box: Box | None, paper_metres_per_unit: float | None) -> Drawing:
        """Layers are the file's own where it has several, and otherwise one for each pen."""
        lines, names = self._lines()
        if box is not None:
            lines = lines.cut_to(*parts_inside(lines.segments, corners_of(box)))
        used, layers = np.unique(lines.layers, return_inverse=True)
        texts = tuple(text for text in self.texts if text.words and np.isfinite([*text.xy, text.height]).all())
        ratios = {int(ratio) for text in texts for ratio in _STATED_SCALE.findall(text.words)}
        return Drawing(
            Lines(lines.segments, layers, lines.kinds, lines.sizes),
            tuple(Layer(names[at], NOT_SHOWN if names[at] in {*self.layers_off, _UNSEEN} else None) for at in used),
            (path,),
            header_metres_per_unit=paper_metres_per_unit and paper_metres_per_unit * max(ratios) if ratios else None,
            texts=texts,
            is_printed=True,
        )

    def _lines(self) -> tuple[Lines, list[str]]:
        ends, tags = self.strokes.flattened()
        if not len(ends):
            return Lines.plain([]), []
        owners, (pens, own_layers, transforms) = tags.ravel().astype(np.int64), zip(*self._paths, strict=True)
        matrices = np.reshape(transforms, (-1, 3, 2))[owners]
        segments = as_segments(ends[:, :, :2] @ matrices[:, :2] + matrices[:, 2:])
        has_layers = len(set(own_layers) - {None}) > 1 or not self.layers_off.isdisjoint(own_layers)
        pen_names = {pen: pen.name for pen in set(pens)}
        names, layers = np.unique(
            [own if has_layers and own else pen_names[pen] for pen, own in zip(pens, own_layers, strict=True)],
            return_inverse=True,
        )
        is_fill = np.array([pen.width_mm is None for pen in pens])
        kinds = np.where(
            is_fill, LineKind.FILL_EDGE, [LineKind.DASHED if pen.is_dashed else LineKind.PLAIN for pen in pens]
        )
        lengths = lengths_of(segments)
        twice_areas = np.abs(np.bincount(owners, cross(segments[:, :2], vectors_of(segments)), len(pens)))
        widths = is_fill * twice_areas / np.maximum(np.bincount(owners, lengths, len(pens)), 1e-300)
        # White is the paper, or a mask over other lines, unless the page was printed on a dark ground.
        is_white = np.array([min(pen.colour) >= _PALEST_INK for pen in pens])
        is_stroke = ~is_fill[owners]
        on_dark = lengths[is_stroke & is_white[owners]].sum() > 0.2 * lengths[is_stroke].sum()
        is_paper = is_white & (is_fill | (not on_dark))
        is_paper |= is_fill & (widths > _WIDEST_INK * min(size_of(box_of(segments))))
        inked = ~is_paper[owners] & (lengths > 0) & (np.abs(segments).max(axis=1) < FARTHEST_COORDINATE)
        lines = Lines(segments, layers[owners], kinds[owners], widths[owners]).rows(inked)
        return self._clipped(lines, owners[inked], len(names)), [*names.tolist(), _UNSEEN]

    def _clipped(self, lines: Lines, owners: Ints, unseen_layer: int) -> Lines:
        """What lies outside its clip moves to a layer of its own. The order is kept, since it holds curves together."""
        clip_of = np.full(len(self._paths), -1)
        for number, paths in enumerate(self._clips.values()):
            clip_of[paths] = number
        clips, boxes = clip_of[owners], np.array([*self._clips, (-np.inf, -np.inf, np.inf, np.inf)])
        ends, own = lines.segments.reshape(-1, 2, 2), boxes[clips, None]
        is_cut = ((ends < own[..., :2] - _CLIP_SLACK) | (ends > own[..., 2:] + _CLIP_SLACK)).any(axis=(1, 2))
        pieces = [(lines.segments[~is_cut], np.flatnonzero(~is_cut), False)]
        for clip in np.unique(clips[is_cut]):
            rows, corners = np.flatnonzero(is_cut & (clips == clip)), corners_of(tuple(boxes[clip]))
            is_empty = (boxes[clip, :2] >= boxes[clip, 2:]).any()
            for part_of in () if is_empty else (parts_inside, parts_outside):
                parts, among = part_of(lines.segments[rows], corners)
                pieces.append((parts, rows[among], part_of is parts_outside))
            pieces += [(lines.segments[rows], rows, True)] * bool(is_empty)
        rows = np.concatenate([piece[1] for piece in pieces])
        cut = lines.cut_to(np.vstack([piece[0] for piece in pieces]), rows)
        cut.layers[np.concatenate([np.full(len(piece[1]), piece[2]) for piece in pieces])] = unseen_layer
        return cut.rows(np.argsort(rows, kind="stable"))
