"""An SVG as lines, in the units of its view box, with y up from the bottom of the page."""

import io
import math
import re
from collections import Counter
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import svgelements as svg

from pdrstudio.common.errors import InputError
from pdrstudio.common.text import decode
from pdrstudio.floorplan.checks import PARTLY_READ
from pdrstudio.floorplan.drawing import Drawing, Text, TooMuchDrawn, check_segment_count
from pdrstudio.floorplan.formats.printed import NOTHING, Page, Pen
from pdrstudio.floorplan.formats.strokes import Strokes, Vertex
from pdrstudio.floorplan.formats.svg_tree import flatten, tag_of
from pdrstudio.floorplan.names import Content, content_of

MOST_ELEMENTS = 300_000
_LETTERS_PER_SEGMENT = 12
_METRES_PER_PIXEL = 0.0254 / 96
_CAPITALS_PER_FONT_SIZE = 0.7
_INKSCAPE = "{http://www.inkscape.org/namespaces/inkscape}"


def read_svg(path: Path, content: bytes) -> Drawing:
    try:
        tree = ElementTree.fromstring(decode(content).lstrip())
        _check_expansion(tree)
        flatten(tree)
        root = svg.SVG.parse(io.StringIO(ElementTree.tostring(tree, "unicode")), reify=False)
        to_units, size = _frame_of(root)
        page, skipped = Page(), Counter[str]()
        _gather(root, None, to_units, page, skipped)
    except (SyntaxError, ArithmeticError, AttributeError, LookupError, TypeError, ValueError, RecursionError) as error:
        raise InputError(path, f"the SVG is damaged or truncated ({error})", "copy or export it again") from error
    has_paper_size = re.search("(mm|cm|in|pt)$", str(root.values.get("width", "")).strip())
    drawing = page.drawing(path, size and (0, 0, *size), _METRES_PER_PIXEL / to_units.a if has_paper_size else None)
    found = PARTLY_READ.found("Not read: a picture in the SVG.", "If it is the plan, save it as PNG.")
    return replace(drawing, skipped=dict(skipped), findings=(found,) if skipped else ())


def _check_expansion(root: ElementTree.Element) -> None:
    """The library copies what each <use> names before we see any of it, so the copies are counted first."""
    by_id = {f"#{element.get('id')}": element for element in root.iter()}

    @cache
    def size_of(element: ElementTree.Element) -> tuple[int, int]:
        """Its elements and the letters of its paths."""
        is_use = tag_of(element) == "use"
        named = [by_id[url] for key, url in element.items() if is_use and key.endswith("href") and url in by_id]
        sizes = [(1, len(element.get("d", "")) + len(element.get("points", ""))), *map(size_of, (*element, *named))]
        return sum(size[0] for size in sizes), sum(size[1] for size in sizes)

    elements, letters = size_of(root)
    if elements > MOST_ELEMENTS:
        raise TooMuchDrawn(f"with their copies, its elements expand past the limit of {MOST_ELEMENTS:,}")
    check_segment_count(letters // _LETTERS_PER_SEGMENT)


def _frame_of(root: Any) -> tuple[Any, tuple[float, float] | None]:
    """From the library's pixels to drawing units, and the page's size in those if the file gives one."""
    if (view := root.viewbox) is not None:
        to_view = ~svg.Matrix(root.viewbox_transform)
        return to_view * svg.Matrix(1, 0, 0, -1, -view.x, view.y + view.height), (view.width, view.height)
    is_sized = all(re.match(r"[^%]+$", str(root.values.get(side, ""))) for side in ("width", "height"))
    return svg.Matrix(1, 0, 0, -1, 0, root.height if is_sized else 0), (root.width, root.height) if is_sized else None


def _gather(element: Any, layer: str | None, to_units: Any, page: Page, skipped: Counter[str]) -> None:
    if not isinstance(element, svg.SVGElement) or element.values.get("visibility") == "hidden":
        return
    layer = _layer_of(element.values.get("attributes", {})) or layer
    if isinstance(element, svg.Group | svg.Use):
        for child in element:
            _gather(child, layer, to_units, page, skipped)
    elif isinstance(element, svg.Image):
        skipped["picture"] += 1
    elif isinstance(element, svg.Text):
        page.texts.append(_text_of(element, element.transform * to_units))
    elif isinstance(element, svg.Shape) and (pen := _pen_of(element)):
        m = element.transform * to_units
        is_clear = re.fullmatch(r"0*\.?0*%?", str(element.values.get("opacity", 1)).strip())
        tag = page.begin(pen, layer, (m.a, m.b, m.c, m.d, m.e, m.f), NOTHING if is_clear else None)
        _draw(element.segments(transformed=False), page.strokes, tag, closed=pen.width_mm is None)


def _layer_of(attributes: dict[str, str]) -> str | None:
    """A layer by Inkscape's mark, or a name that says what it holds. Programs make up names such as `path12`."""
    if attributes.get(f"{_INKSCAPE}groupmode") == "layer":
        return attributes.get(f"{_INKSCAPE}label") or attributes.get("id")
    names = (attributes.get(key, "") for key in ("data-name", "data-layer", "class", "id"))
    meaningful = (name for name in names if name and content_of(name) not in (Content.UNKNOWN, Content.NOTES))
    return next((re.sub(r"[\W_]*\d+$", "", name) for name in meaningful), None)


def _pen_of(shape: Any) -> Pen | None:
    stroke, fill = shape.stroke, shape.fill
    if stroke is not None and stroke.value is not None and stroke.alpha:
        is_dashed = bool(re.search("[1-9]", shape.values.get("stroke-dasharray", "")))
        width_mm = round(shape.implicit_stroke_width * _METRES_PER_PIXEL * 1000, 2)
        return Pen((stroke.red, stroke.green, stroke.blue), width_mm, is_dashed)
    return (
        Pen((fill.red, fill.green, fill.blue)) if fill is not None and fill.value is not None and fill.alpha else None
    )


def _draw(segments: Any, strokes: Strokes, tag: tuple[int], closed: bool) -> None:
    is_started = False
    for segment in segments:
        if isinstance(segment, svg.Move) or not is_started:
            if closed and is_started:
                strokes.close()
            strokes.add([_vertex(segment.end)], tag)
            is_started = True
        elif isinstance(segment, svg.QuadraticBezier):
            first, second = (end + (segment.control - end) * (2 / 3) for end in (segment.start, segment.end))
            strokes.curve_to(_vertex(first), _vertex(second), _vertex(segment.end))
        elif isinstance(segment, svg.CubicBezier):
            strokes.curve_to(_vertex(segment.control1), _vertex(segment.control2), _vertex(segment.end))
        elif isinstance(segment, svg.Arc) and segment.sweep:
            for curve in segment.as_cubic_curves(math.ceil(abs(segment.sweep) / (math.pi / 2) - 1e-6) or 1):
                strokes.curve_to(_vertex(curve.control1), _vertex(curve.control2), _vertex(curve.end))
        else:
            strokes.line_to(_vertex(segment.end))
    if closed and is_started:
        strokes.close()


def _vertex(point: Any) -> Vertex:
    return float(point.x), float(point.y), 0.0


def _text_of(text: Any, matrix: Any) -> Text:
    words, height = " ".join((text.text or "").split()), _CAPITALS_PER_FONT_SIZE * float(text.font_size)
    ahead = {"middle": 0.0, "end": -0.5}.get(text.anchor, 0.5) * Text.width_of(words, height)
    x, y = matrix.point_in_matrix_space((float(text.x) + ahead, float(text.y) - height / 2))
    return Text(words, (x, y), height * math.hypot(matrix.c, matrix.d), math.atan2(matrix.b, matrix.a))
