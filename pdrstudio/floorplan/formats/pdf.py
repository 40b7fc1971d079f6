"""One page of a PDF, as its lines or as the picture that it holds. The unit is the point, from the lower left."""

import ctypes
import math
import threading
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pypdfium2 as pdfium
import pypdfium2.raw as raw

from pdrstudio.common.errors import InputError
from pdrstudio.common.progress import Progress
from pdrstudio.floorplan.checks import PARTLY_READ
from pdrstudio.floorplan.drawing import Drawing, Text, check_segment_count
from pdrstudio.floorplan.formats.pdf_structure import Structure, structure_of
from pdrstudio.floorplan.formats.printed import Colour, Page, Pen
from pdrstudio.floorplan.formats.strokes import Strokes
from pdrstudio.floorplan.names import floor_number_of, names_a_floor
from pdrstudio.floorplan.places import FloorInFile
from pdrstudio.floorplan.segments import Box, box_of

_METRES_PER_POINT = 0.0254 / 72
_CAPITALS_PER_FONT_SIZE = 0.7
_LEAST_PICTURE_SHARE = 0.15
_MOST_LINES_OVER_A_PICTURE = 150
_LONGEST_RENDERED_SIDE_PX = 4000
_LONGEST_TEXT = 512
_MOST_TITLED_PAGES = 30
_PDFIUM = threading.Lock()  # the library is not safe in two threads, even on two documents


class _Run(NamedTuple):
    """A text run: letters that one operator draws. A line of text is often many of them."""

    words: str
    box: Box
    height: float
    turn_rad: float


def read_pdf(path: Path, content: bytes, level: str | None, progress: Progress) -> Drawing:
    """`level` is the number of the page."""
    structure = structure_of(content, int(level) - 1 if level and level.isdecimal() else 0)
    try:
        with _PDFIUM, closing(pdfium.PdfDocument(structure.content)) as document:
            numbers = [str(number + 1) for number in range(len(document))]
            if (level := level or "1") not in numbers:
                raise InputError(path, f"it has no page {level}", f"choose a page from 1 to {len(numbers)}")
            pages = tuple(_titled(document, number) for number in numbers) if len(numbers) > 1 else ()
            drawing = _read_page(path, document[int(level) - 1], structure, progress)
            return replace(drawing, levels=pages, level=level, user_unit=structure.user_unit)
    except pdfium.PdfiumError as error:
        if "password" in str(error).casefold():
            raise InputError(path, "the PDF is locked by a password", "save a copy without one") from error
        raise InputError(path, "the PDF is damaged or truncated", "copy or export it again") from error


def _titled(document: Any, page: str) -> FloorInFile:
    """A page is named for a floor if it names only one."""
    lines = document[int(page) - 1].get_textpage().get_text_bounded() if int(page) <= _MOST_TITLED_PAGES else ""
    titles = {
        number: line.strip()
        for line in filter(names_a_floor, lines.splitlines())
        if (number := floor_number_of(line)) is not None
    }
    number, name = titles.popitem() if len(titles) == 1 else (None, f"Page {page}")
    return FloorInFile(name, number, level=page)


def _read_page(path: Path, source: Any, structure: Structure, progress: Progress) -> Drawing:
    width, height = source.get_size()
    page, pictures, others, runs = Page(), [], [], []
    frames, letters = {0: _upright(source)}, source.get_textpage()
    layers: dict[int, str | None] = {0: None}
    clips: dict[int, Box | None] = {0: None}
    page.layers_off = structure.layers_off
    for number, item in enumerate(source.get_objects()):
        if number % 500 == 0:
            progress(0.3, "Reading the drawing")
            check_segment_count(number)
        if item.type == raw.FPDF_PAGEOBJ_SHADING:
            continue
        to_page, layer = item.get_matrix().multiply(frames[item.level]), _layer_of(item.raw) or layers[item.level]
        clip = _clip_of(item.raw, frames[item.level], clips[item.level])
        if item.type == raw.FPDF_PAGEOBJ_FORM:
            frames[item.level + 1], layers[item.level + 1], clips[item.level + 1] = to_page, layer, clip
        elif item.type == raw.FPDF_PAGEOBJ_IMAGE:
            pictures.append((abs(to_page.a * to_page.d - to_page.b * to_page.c), math.prod(item.get_px_size())))
        else:
            others.append(item)
            if item.type == raw.FPDF_PAGEOBJ_TEXT:
                runs.append(_run_of(item, letters, to_page, frames[item.level]))
            elif pen := _pen_of(item.raw, to_page):
                _draw(item.raw, page.strokes, page.begin(pen, layer, to_page.get(), clip), closed=pen.width_mm is None)
    page.texts = _as_lines(runs)
    drawing = page.drawing(path, (0, 0, width, height), _METRES_PER_POINT * structure.user_unit)
    area, pixels = np.sum([(0, 0), *pictures], axis=0)
    if area < _LEAST_PICTURE_SHARE * width * height:
        return replace(drawing, skipped={"picture": len(pictures)} if pictures else {})
    if len(page.strokes) > _MOST_LINES_OVER_A_PICTURE:
        finding = PARTLY_READ.found("Not read: a picture behind the lines.", "If it is the plan, save it as PNG.")
        return replace(drawing, skipped={"picture": len(pictures)}, findings=(finding,))
    return _traced(drawing, source, others, math.sqrt(pixels / area))


def _traced(drawing: Drawing, source: Any, drawn_over: list[Any], pixels_per_point: float) -> Drawing:
    """The page's pictures, without the labels and boxes that were put on top of them."""
    from pdrstudio.floorplan.formats.raster import traced

    for item in drawn_over:
        raw.FPDFPageObj_SetIsActive(item.raw, False)
    width, height = source.get_size()
    zoom = min(pixels_per_point, _LONGEST_RENDERED_SIDE_PX / max(width, height))
    picture = np.array(source.render(zoom, rev_byteorder=True, draw_annots=False).to_numpy()[:, :, :3])
    in_pixels = traced(drawing.files[0], picture)
    return replace(
        in_pixels,
        lines=in_pixels.lines.scaled(width / picture.shape[1]),
        picture_box=(0.0, 0.0, width, height),
        texts=drawing.texts,
        header_metres_per_unit=drawing.header_metres_per_unit,
    )


def _upright(source: Any) -> Any:
    """From the page's own coordinates to those of the page as it is shown."""
    turned = pdfium.PdfMatrix().rotate(source.get_rotation())
    left, bottom, _, _ = turned.on_rect(*source.get_bbox())
    return turned.translate(-left, -bottom)


def _layer_of(item: Any) -> str | None:
    """The name of the optional content group that the item is in."""
    buffer, size = (ctypes.c_ushort * _LONGEST_TEXT)(), ctypes.c_ulong()
    for index in reversed(range(raw.FPDFPageObj_CountMarks(item))):
        mark = raw.FPDFPageObj_GetMark(item, index)
        if raw.FPDFPageObjMark_GetParamStringValue(mark, b"Name", buffer, ctypes.sizeof(buffer), size):
            return _words_in(buffer, size.value).strip() or None
    return None


def _clip_of(item: Any, to_page: Any, outer: Box | None) -> Box | None:
    """The box on the page around what the item's clipping paths leave. A form's own box is one of them."""
    clip, x, y = raw.FPDFPageObj_GetClipPath(item), ctypes.c_float(), ctypes.c_float()
    for path in range(raw.FPDFClipPath_CountPaths(clip) if clip else 0):
        points = []
        for index in range(raw.FPDFClipPath_CountPathSegments(clip, path)):
            raw.FPDFPathSegment_GetPoint(raw.FPDFClipPath_GetPathSegment(clip, path, index), x, y)
            points.append((x.value, y.value))
        if points:
            xs, ys = zip(*points, strict=True)
            box = to_page.on_rect(min(xs), min(ys), max(xs), max(ys))
            outer = box if outer is None else (*map(max, outer[:2], box[:2]), *map(min, outer[2:], box[2:]))  # type: ignore[assignment]
    return outer


def _words_in(buffer: Any, size_bytes: int) -> str:
    return bytes(buffer)[:size_bytes].decode("utf-16-le", errors="replace").strip("\0")


def _pen_of(item: Any, to_page: Any) -> Pen | None:
    fill_mode, is_stroked, width = ctypes.c_int(), ctypes.c_int(), ctypes.c_float()
    raw.FPDFPath_GetDrawMode(item, fill_mode, is_stroked)
    if is_stroked.value and (colour := _colour(raw.FPDFPageObj_GetStrokeColor, item)):
        raw.FPDFPageObj_GetStrokeWidth(item, width)
        points = width.value * math.sqrt(abs(to_page.a * to_page.d - to_page.b * to_page.c))
        return Pen(colour, round(points * _METRES_PER_POINT * 1000, 2), raw.FPDFPageObj_GetDashCount(item) > 0)
    colour = _colour(raw.FPDFPageObj_GetFillColor, item) if fill_mode.value else None
    return Pen(colour) if colour else None


def _colour(getter: Any, item: Any) -> Colour | None:
    red, green, blue, opacity = (ctypes.c_uint() for _ in range(4))
    return (red.value, green.value, blue.value) if getter(item, red, green, blue, opacity) and opacity.value else None


def _draw(item: Any, strokes: Strokes, tag: tuple[int], closed: bool) -> None:
    x, y = ctypes.c_float(), ctypes.c_float()
    controls = []
    count = raw.FPDFPath_CountSegments(item)
    for index in range(count):
        segment = raw.FPDFPath_GetPathSegment(item, index)
        raw.FPDFPathSegment_GetPoint(segment, x, y)
        kind, point = raw.FPDFPathSegment_GetType(segment), (x.value, y.value, 0.0)
        if kind == raw.FPDF_SEGMENT_MOVETO or not index:
            if closed and index:
                strokes.close()
            strokes.add([point], tag)
        elif kind == raw.FPDF_SEGMENT_LINETO:
            strokes.line_to(point)
        else:
            controls.append(point)
            if len(controls) == 3:
                strokes.curve_to(*controls)
                controls.clear()
        if raw.FPDFPathSegment_GetClose(segment) or (closed and index == count - 1):
            strokes.close()


def _run_of(item: Any, letters: Any, to_page: Any, frame: Any) -> _Run:
    font_size, buffer = ctypes.c_float(), (ctypes.c_ushort * _LONGEST_TEXT)()
    raw.FPDFTextObj_GetFontSize(item.raw, font_size)
    height = _CAPITALS_PER_FONT_SIZE * abs(font_size.value) * math.hypot(to_page.c, to_page.d)
    words = _words_in(buffer, raw.FPDFTextObj_GetText(item.raw, letters, buffer, ctypes.sizeof(buffer)))
    return _Run(words, frame.on_rect(*item.get_bounds()), height, math.atan2(to_page.b, to_page.a))


def _as_lines(runs: list[_Run]) -> list[Text]:
    lines: list[_Run] = []
    for run in runs:
        last = lines[-1] if lines and lines[-1][2:] == run[2:] else None
        along, across = sorted((0, 1), key=lambda axis: -abs(math.cos(run.turn_rad - axis * math.pi / 2)))
        gaps = np.maximum(run.box[:2], last.box[:2]) - np.minimum(run.box[2:], last.box[2:]) if last else (np.inf,) * 2
        if last and gaps[across] < 0 and gaps[along] < 0.8 * run.height:
            words = last.words + " " * bool(gaps[along] > 0.4 * run.height) + run.words
            lines[-1] = last._replace(words=words, box=box_of(np.array([last.box, run.box])))
        else:
            lines.append(run)
    return [
        Text(" ".join(words.split()), ((left + right) / 2, (bottom + top) / 2), height, turn_rad)
        for words, (left, bottom, right, top), height, turn_rad in lines
    ]
