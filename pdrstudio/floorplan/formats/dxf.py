"""A DXF's model space as lines on layers. Each block is flattened once, and then placed as an array."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from ezdxf.document import Drawing as Document
from ezdxf.lldxf.const import DXFError
from ezdxf.xclip import XClip

from pdrstudio.common.arrays import Floats, Ints
from pdrstudio.common.errors import InputError
from pdrstudio.common.progress import Progress
from pdrstudio.floorplan.checks import PARTLY_READ
from pdrstudio.floorplan.drawing import (
    FARTHEST_COORDINATE,
    Dimension,
    Drawing,
    Layer,
    LayerChoice,
    LineKind,
    Lines,
    Text,
    check_segment_count,
)
from pdrstudio.floorplan.formats import dxf_entities, dxf_text
from pdrstudio.floorplan.formats.dxf_file import name_decoder, open_document
from pdrstudio.floorplan.formats.strokes import Strokes
from pdrstudio.floorplan.geometry.clipping import parts_inside
from pdrstudio.floorplan.names import Content, content_of
from pdrstudio.floorplan.segments import as_segments, lengths_of

MOST_ARRAY_COPIES = 100_000
DEEPEST_NESTING = 64

_MOST_TEXTS = 50_000
_DAMAGED_ENTITY_ERRORS = (
    ArithmeticError,
    AttributeError,
    LookupError,
    TypeError,
    ValueError,
    shapely.GEOSException,
    DXFError,
)
_LAYER_ZERO = 0
_METRES_PER_INSUNIT = {1: 0.0254, 2: 0.3048, 4: 0.001, 5: 0.01, 6: 1.0, 10: 0.9144, 14: 0.1, 21: 1200 / 3937}
_FEET_AND_INCHES_FORMATS = (3, 4)
_SYMBOL_KINDS = {Content.DOORS: LineKind.DOOR_SYMBOL, Content.FURNITURE: LineKind.FURNITURE_SYMBOL}
_NOT_GEOMETRY = frozenset(
    ("TEXT", "MTEXT", "ATTDEF", "ATTRIB", "DIMENSION", "ARC_DIMENSION", "LARGE_RADIAL_DIMENSION", "LEADER", "POINT",
     "MULTILEADER", "MLEADER", "TOLERANCE", "ACAD_TABLE", "VIEWPORT", "WIPEOUT", "XLINE", "RAY", "invisible",
     "empty shape")
)  # fmt: skip


def read_dxf(path: Path, content: bytes, progress: Progress) -> Drawing:
    document, findings = open_document(path, content)
    flattener = _Flattener(path, document, progress)
    # Not `modelspace()`, which fails when the model's layout has another name.
    model = flattener.block("*Model_Space")
    flat, skipped = model.flat, model.skipped
    lines = Lines(as_segments(flat.ends[:, :, :2]), flat.layers, flat.kinds, flat.sizes)
    sane = np.abs(lines.segments).max(axis=1) < FARTHEST_COORDINATE
    skipped += Counter({"line with impossible coordinates": int((~sane).sum())})
    lines = lines.rows(sane)
    lines = lines.rows(lengths_of(lines.segments) > 0)
    used, layer_of_line = np.unique(lines.layers, return_inverse=True)
    if lost := [f"{count} {kind}" for kind, count in skipped.most_common() if kind not in _NOT_GEOMETRY]:
        findings.append(PARTLY_READ.found(f"Not read: {', '.join(lost)}."))
    return Drawing(
        lines=replace(lines, layers=layer_of_line),
        layers=tuple(flattener.layers[index] for index in used),
        files=(path,),
        empty_layers=tuple(flattener.layers[index].name for index in np.setdiff1d(range(len(flattener.layers)), used)),
        header_metres_per_unit=_header_unit(document, content),
        skipped=dict(skipped.most_common()),
        findings=tuple(findings),
        texts=flattener.shown(model.texts),
        dimensions=tuple(flattener.dimensions),
        points=flattener.points(),
    )


def _header_unit(document: Document, content: bytes) -> float | None:
    if document.header.get("$LUNITS") in _FEET_AND_INCHES_FORMATS:
        return _METRES_PER_INSUNIT[1]
    # ezdxf makes up a header, in metres, for a file that has none.
    stated = b"$INSUNITS" in content[:65536].replace(b"\0", b"")
    return _METRES_PER_INSUNIT.get(document.header.get("$INSUNITS", 0)) if stated else None


@dataclass(frozen=True, eq=False)
class _Flat:
    """Like `Lines`, but `ends` has shape (n, 2, 3): a block may be placed in any plane."""

    ends: Floats
    layers: Ints
    kinds: Ints
    sizes: Floats


class _Block:
    """What a block holds, in its own coordinates. Each of `texts` comes with the name of its layer."""

    def __init__(self) -> None:
        self.strokes = Strokes()
        self.placed: list[_Flat] = []
        self.placed_count = 0
        self.texts: list[tuple[Text, str]] = []
        self.skipped: Counter[str] = Counter()

    @cached_property
    def flat(self) -> _Flat:
        ends, tags = self.strokes.flattened()
        layers, kinds, sizes = tags.reshape(-1, 3).T
        own = _Flat(ends, layers.astype(np.int64), kinds.astype(np.int64), sizes)
        return _Flat(*(np.concatenate([getattr(part, name) for part in (own, *self.placed)]) for name in vars(own)))


class _Flattener:
    def __init__(self, path: Path, document: Document, progress: Progress) -> None:
        self._path, self._document, self._progress = path, document, progress
        self._table = {layer.dxf.name.casefold(): layer for layer in document.layers}
        names = [layer.dxf.name for layer in document.layers] + [block.name for block in document.blocks]
        names += {entity.dxf.layer for entity in document.blocks["*Model_Space"] if entity.dxf.is_supported("layer")}
        self._decoded = name_decoder(document, names)
        self._content_of_block = cache(lambda name: content_of(self._decoded(name)))
        self._dashed_types = {
            kind.dxf.name.casefold() for kind in document.linetypes if len(kind.simplified_line_pattern()) > 1
        }
        self._done: dict[str, _Block] = {}
        self._block_stack: list[str] = []
        self._fraction_done = 0.0
        self._layer_indices: dict[str, int] = {}
        self._frozen: set[int] = set()
        self.layers: list[Layer] = []
        self.dimensions: list[Dimension] = []
        for name in ("0", *self._table):
            self._layer_index(name)

    def block(self, name: str) -> _Block:
        key = name.casefold()
        if key in self._block_stack:
            raise self._error(f"the block '{self._decoded(name)}' contains itself", "repair it (AUDIT)")
        if len(self._block_stack) > DEEPEST_NESTING:
            raise self._error(f"blocks are nested past the limit of {DEEPEST_NESTING} levels", "explode them")
        if key not in self._done:
            self._block_stack.append(key)
            self._done[key] = self._flatten(list(self._document.blocks[name]))
            self._block_stack.pop()
        return self._done[key]

    def _flatten(self, entities: list[Any]) -> _Block:
        block = _Block()
        for number, entity in enumerate(entities):
            if number % 200 == 0:
                if len(self._block_stack) == 1:
                    self._fraction_done = number / len(entities)
                self._progress(0.3 + 0.4 * self._fraction_done, "Reading the drawing")
            try:
                self._add(entity, block)
            except _DAMAGED_ENTITY_ERRORS:
                block.skipped[f"damaged {entity.dxftype()}"] += 1
        return block

    def _add(self, entity: Any, block: _Block) -> None:
        kind = entity.dxftype()
        if kind != "INSERT" and kind not in dxf_entities.DRAWN and kind not in dxf_entities.COMPOUNDS:
            block.skipped[kind] += 1
            self._add_text(entity, block)
            return
        if entity.dxf.invisible:
            block.skipped["invisible"] += 1
            return
        layer = self._layer_index(entity.dxf.layer)
        if kind == "INSERT":
            self._place(entity, layer, block)
            for attribute in entity.attribs:
                self._add_text(attribute, block)
            return
        count = len(block.strokes)
        for piece in entity.virtual_entities() if kind in dxf_entities.COMPOUNDS else [entity]:
            if piece.dxftype() in dxf_entities.FILLS:
                dxf_entities.draw_fill(
                    piece, block.strokes, (layer, LineKind.FILL_EDGE, dxf_entities.mean_width(piece))
                )
            elif piece.dxftype() in dxf_entities.DRAWN:
                line_kind = LineKind.DASHED if self._is_dashed(piece) else LineKind.PLAIN
                dxf_entities.draw(piece, block.strokes, (layer, line_kind, 0.0))
        if len(block.strokes) == count:
            block.skipped[kind if kind in dxf_entities.COMPOUNDS else "empty shape"] += 1

    def _add_text(self, entity: Any, block: _Block) -> None:
        """Text that cannot be read is skipped, since no wall depends on it."""
        with suppress(*_DAMAGED_ENTITY_ERRORS):
            if entity.dxftype() == "DIMENSION" and len(self._block_stack) == 1:
                self.dimensions += dxf_text.dimensions_of(entity)
            elif entity.dxftype() in dxf_text.KINDS:
                block.texts += [(text, entity.dxf.layer) for text in dxf_text.lines_of(entity)]

    def shown(self, texts: list[tuple[Text, str]]) -> tuple[Text, ...]:
        """Those on layers that are on, as their author typed them."""
        hidden = self._hidden_layers()
        return tuple(
            text if text.words.isascii() and "\\" not in text.words else text._replace(words=self._decoded(text.words))
            for text, layer in texts
            if layer.casefold() not in hidden and abs(text.xy[0]) + abs(text.xy[1]) + text.height < FARTHEST_COORDINATE
        )

    def points(self) -> Floats:
        """Those outside blocks and on layers that are on. The layer Defpoints holds the ends of dimensions."""
        hidden = self._hidden_layers() | {"defpoints"}
        entities = (each for each in self._document.blocks["*Model_Space"] if each.dxftype() == "POINT")
        shown = [tuple(each.dxf.location)[:2] for each in entities if each.dxf.layer.casefold() not in hidden]
        points = np.array(shown, float).reshape(-1, 2)
        return points[np.abs(points).max(axis=1) < FARTHEST_COORDINATE]

    def _hidden_layers(self) -> set[str]:
        return {name for name, layer in self._table.items() if layer.is_frozen() or layer.is_off()}

    def _is_dashed(self, entity: Any) -> bool:
        line_type = entity.dxf.linetype.casefold()
        if line_type == "bylayer" and (layer := self._table.get(entity.dxf.layer.casefold())):
            line_type = layer.dxf.linetype.casefold()
        return line_type in self._dashed_types

    def _place(self, insert: Any, layer: int, block: _Block) -> None:
        name = insert.dxf.name
        definition: Any = self._document.blocks.get(name)
        if definition is None or (definition.block.is_xref and not len(definition)):
            block.skipped["missing block" if definition is None else "external reference"] += 1
            return
        offsets = self._array_offsets(insert)
        source, placement = self.block(name), insert.matrix44()
        block.skipped.update({kind: count * len(offsets) for kind, count in source.skipped.items()})
        for text, text_layer in source.texts[: max(0, _MOST_TEXTS - len(block.texts))]:
            inherits = text_layer == "0" or self._hides_whole_block(layer)
            block.texts.append((dxf_text.placed(text, placement), insert.dxf.layer if inherits else text_layer))
        inner = _clipped(source.flat, XClip(insert)) if insert.has_extension_dict else source.flat
        if not len(inner.ends):
            return
        block.placed_count += len(inner.ends) * len(offsets)
        check_segment_count(block.placed_count)
        matrix = np.array(list(placement.rows()))
        ends = (inner.ends.reshape(-1, 3) @ matrix[:3, :3] + matrix[3, :3]).reshape(-1, 2, 3)
        # Layer 0 takes the layer of the insert. Freezing that layer hides the whole block, whatever is in it.
        layers = np.where((inner.layers == _LAYER_ZERO) | self._hides_whole_block(layer), layer, inner.layers)
        content = self._content_of_block(name)
        line_kind = _SYMBOL_KINDS.get(content, LineKind.IN_BLOCK)
        # The innermost symbol decides. Some programs make a block of each wall, and that is no symbol.
        if content in _SYMBOL_KINDS:
            is_relabelled = (inner.kinds != LineKind.DOOR_SYMBOL) & (inner.kinds != LineKind.FURNITURE_SYMBOL)
        else:
            is_relabelled = (inner.kinds == LineKind.PLAIN) & (content is not Content.WALLS)
        kinds = np.where(is_relabelled, line_kind, inner.kinds)
        stretch = abs(matrix[0, 0] * matrix[1, 1] - matrix[0, 1] * matrix[1, 0]) ** 0.5
        sizes = np.where(is_relabelled, max(np.ptp(ends[:, :, 0]), np.ptp(ends[:, :, 1])), inner.sizes * stretch)
        if len(offsets) > 1:
            ends = (ends + offsets[:, None, None, :]).reshape(-1, 2, 3)
            layers, kinds, sizes = (np.tile(values, len(offsets)) for values in (layers, kinds, sizes))
        block.placed.append(_Flat(ends, layers, kinds, sizes))

    def _hides_whole_block(self, layer: int) -> bool:
        inherits = layer == _LAYER_ZERO and len(self._block_stack) > 1
        return layer in self._frozen and not inherits

    def _array_offsets(self, insert: Any) -> Floats:
        """The shift of each copy. An array turns with its block, but is not scaled with it."""
        dxf = insert.dxf
        columns = max(dxf.column_count, 1) if dxf.column_spacing else 1
        rows = max(dxf.row_count, 1) if dxf.row_spacing else 1
        if columns * rows == 1:
            return np.zeros((1, 3))
        if columns * rows > MOST_ARRAY_COPIES:
            block = self._decoded(dxf.name)
            cause = f"an array of {rows} by {columns} copies of '{block}' is past the limit of {MOST_ARRAY_COPIES:,}"
            raise self._error(cause, "delete or shrink the array")
        cos, sin = np.cos(np.radians(dxf.rotation)), np.sin(np.radians(dxf.rotation))
        axes = np.array([insert.ocs().to_wcs(axis).xyz for axis in ((cos, sin, 0), (-sin, cos, 0))])
        return (np.indices((columns, rows)).reshape(2, -1).T * (dxf.column_spacing, dxf.row_spacing)) @ axes

    def _layer_index(self, name: str) -> int:
        key = name.casefold()
        if key not in self._layer_indices:
            self._layer_indices[key] = len(self.layers)
            entry, known = self._table.get(key), None
            if entry is not None and entry.is_frozen():
                self._frozen.add(len(self.layers))
                known = LayerChoice("hidden", "frozen in the drawing")
            elif entry is not None and entry.is_off():
                known = LayerChoice("hidden", "switched off in the drawing")
            self.layers.append(Layer(self._decoded(name if entry is None else entry.dxf.name), known))
        return self._layer_indices[key]

    def _error(self, cause: str, fix: str) -> InputError:
        return InputError(self._path, cause, f"{fix} in the CAD program")


def _clipped(flat: _Flat, clip: XClip) -> _Flat:
    """What a clipped block shows. A boundary that is not convex shows a little more than in the CAD program."""
    if not (clip.has_clipping_path and clip.is_clipping_enabled) or clip.is_inverted_clip:
        return flat
    hull = shapely.MultiPoint([(v.x, v.y) for v in clip.get_block_clipping_path().vertices]).convex_hull
    parts, rows = parts_inside(as_segments(flat.ends[:, :, :2]), shapely.get_coordinates(hull)[:-1])
    ends = np.concatenate([parts.reshape(-1, 2, 2), flat.ends[rows, :, 2:]], axis=2)
    return _Flat(ends, flat.layers[rows], flat.kinds[rows], flat.sizes[rows])
