"""The text entities and the dimensions of a DXF."""

import math
from typing import Any

from ezdxf.math import Matrix44, Vec3
from ezdxf.tools.text import fast_plain_mtext

from pdrstudio.floorplan.drawing import Dimension, Text

KINDS = frozenset({"TEXT", "MTEXT", "ATTRIB"})

_LINE_PITCH = 5 / 3
_ROTATED, _ALIGNED = 0, 1
_RIGHT, _BETWEEN_POINTS, _MIDDLE = 2, (3, 5), 4


def lines_of(entity: Any) -> list[Text]:
    if entity.dxf.invisible or (entity.dxftype() == "ATTRIB" and entity.is_invisible):
        return []
    texts = _paragraph(entity) if entity.dxftype() == "MTEXT" else [_single_line(entity)]
    return [text for text in texts if text.words and text.height > 0]


def placed(text: Text, matrix: Matrix44) -> Text:
    middle = matrix.transform(Vec3(*text.xy))
    along = matrix.transform_direction(Vec3.from_angle(text.turn_rad, text.height))
    return Text(text.words, (middle.x, middle.y), along.magnitude_xy, along.angle)


def dimensions_of(entity: Any) -> list[Dimension]:
    """The dimension, if it is of a length and its text is in the file."""
    if entity.dimtype not in (_ROTATED, _ALIGNED):
        return []
    span = entity.dxf.defpoint3 - entity.dxf.defpoint2
    length = span.magnitude if entity.dimtype == _ALIGNED else abs(span.dot(Vec3.from_deg_angle(entity.dxf.angle)))
    drawn = [part for part in entity.get_geometry_block() or () if part.dxftype() in KINDS]
    words = drawn[0].plain_text() if drawn else fast_plain_mtext(entity.dxf.text)
    return [Dimension(length, str(words).strip())] if 0 < length < math.inf else []


def _single_line(entity: Any) -> Text:
    dxf, words = entity.dxf, entity.plain_text().strip()
    is_aligned = (dxf.halign or dxf.valign) and dxf.hasattr("align_point")
    anchor, along = dxf.align_point if is_aligned else dxf.insert, Vec3.from_deg_angle(dxf.rotation)
    if dxf.halign in _BETWEEN_POINTS:
        anchor = anchor.lerp(dxf.insert)
    ahead = {0: 0.5, _RIGHT: -0.5}.get(dxf.halign, 0.0) * Text.width_of(words, dxf.height) * dxf.width
    above = 0.0 if dxf.halign == _MIDDLE else {2: 0.0, 3: -0.5}.get(dxf.valign, 0.5) * dxf.height
    middle = entity.ocs().to_wcs(anchor + along * ahead + along.orthogonal() * above)
    return Text(words, (middle.x, middle.y), dxf.height, along.angle)


def _paragraph(entity: Any) -> list[Text]:
    """Lines break only where their author broke them."""
    lines, height = [line.strip() for line in entity.plain_text(split=True)], entity.dxf.char_height
    row, column = divmod(entity.dxf.attachment_point - 1, 3)
    along = Vec3.from_deg_angle(entity.get_rotation())
    top = row / 2 * height * (1 + _LINE_PITCH * (len(lines) - 1))
    texts = []
    for number, words in enumerate(lines):
        middle = entity.dxf.insert + along * ((1 - column) / 2 * Text.width_of(words, height))
        middle += along.orthogonal() * (top - height * (0.5 + _LINE_PITCH * number))
        texts.append(Text(words, (middle.x, middle.y), height, along.angle))
    return texts
