"""A picture of a plan as a backdrop, with the outlines of its strokes traced as lines."""

from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np

from pdrstudio.common.arrays import Bools, Floats, Picture
from pdrstudio.common.errors import InputError
from pdrstudio.common.limits import picture_size_px
from pdrstudio.floorplan.checks import TRACED
from pdrstudio.floorplan.drawing import Drawing, Layer, LayerChoice, Lines, Scale
from pdrstudio.floorplan.formats.geojson import floor_size_beside
from pdrstudio.floorplan.formats.recognition import FLOOR_INFO
from pdrstudio.floorplan.segments import along_points

_LONGEST_TRACED_SIDE_PX = 4000
_LEAST_CONTRAST = 28
_LETTER_SHARE_OF_SIDE = 0.03


def read_raster(path: Path, picture: Picture) -> Drawing:
    drawing, (height, width) = traced(path, picture), picture.shape[:2]
    size_m = floor_size_beside(path)
    if size_m is None or abs(size_m[0] / size_m[1] * height / width - 1) >= 0.02:
        return drawing
    scale = Scale(size_m[0] / width, f"The picture is fitted to the size in {FLOOR_INFO}.")
    return replace(drawing, known_scale=scale, files=(path, path.with_name(FLOOR_INFO)))


def traced(path: Path, picture: Picture) -> Drawing:
    """In pixels, from the lower left corner."""
    height, width = picture.shape[:2]
    shrink = min(1.0, _LONGEST_TRACED_SIDE_PX / max(width, height))
    grey = cv2.cvtColor(picture, cv2.COLOR_RGB2GRAY)
    ink = _ink(
        cv2.resize(grey, (max(1, round(width * shrink)), max(1, round(height * shrink))), None, 0, 0, cv2.INTER_AREA)
    )
    thick = _thick_strokes(ink)
    thin = ink & ~_dilated(thick)
    marks = _small_marks(ink) & ~thick
    thin_choice = LayerChoice("wall", "the picture has no heavier strokes")
    if thick.any():
        thin_choice = LayerChoice("backdrop", "thinner than the walls: doors, windows and furniture")
    layers = {
        Layer("thick lines", LayerChoice("wall", "the heaviest strokes of the picture")): outlines(thick),
        Layer("thin lines", thin_choice): outlines(thin & ~marks),
        Layer("small marks", LayerChoice("hidden", "the size of letters")): outlines(marks),
    }
    layers = {layer: segments / shrink for layer, segments in layers.items() if len(segments)}
    if not layers:
        raise InputError(path, "the picture shows no lines", "choose a picture of a plan, with walls that stand out")
    lines, box = Lines.plain(list(layers.values())), (0.0, 0.0, float(width), float(height))
    return Drawing(lines, tuple(layers), (path,), picture=picture, picture_box=box, findings=(TRACED.found(),))


def decoded(path: Path, content: bytes) -> Picture:
    """RGB, upright, with white behind whatever is transparent."""
    picture_size_px(path, content)
    is_png = content.startswith(b"\x89PNG")
    damaged = InputError(path, "the picture is damaged, truncated or too large", "save it again as PNG or JPEG")
    # The decoders print their errors, and fill in what a JPEG lacks, so truncation is caught here.
    is_cut_jpeg = content.startswith(b"\xff\xd8") and content.rfind(b"\xff\xd9") < content.rfind(b"\xff\xda")
    if is_cut_jpeg or (is_png and b"IEND" not in content[-1024:]):
        raise damaged
    try:
        pixels = cv2.imdecode(np.frombuffer(content, np.uint8), cv2.IMREAD_UNCHANGED if is_png else cv2.IMREAD_COLOR)
    except cv2.error as error:
        raise damaged from error
    if pixels is None:
        raise damaged
    if pixels.dtype == np.uint16:
        pixels = (pixels // 256).astype(np.uint8)
    if pixels.ndim == 3 and pixels.shape[2] == 4:
        opacity = cv2.merge([pixels[:, :, 3]] * 3)
        pixels = 255 - cv2.multiply(255 - pixels[:, :, :3], opacity, scale=1 / 255)
    return cv2.cvtColor(pixels, cv2.COLOR_GRAY2RGB if pixels.ndim == 2 else cv2.COLOR_BGR2RGB).astype(np.uint8)


def _ink(grey: np.ndarray) -> Bools:
    """What is darker than its surroundings, so that tinted rooms and uneven scans do not count."""
    if np.median(grey) < 100:
        grey = 255 - grey
    smooth = cv2.GaussianBlur(grey, (0, 0), 0.6)
    contrast = cv2.morphologyEx(smooth, cv2.MORPH_BLACKHAT, _square(max(15, max(grey.shape) // 25)))
    # Half of the darkest ink nearby is the edge of a blurred stroke.
    return (contrast > _LEAST_CONTRAST) & (contrast > cv2.dilate(contrast, _square(3)) // 2)


def _thick_strokes(ink: Bools) -> Bools:
    """The strokes of the heaviest pen, if it draws a building's worth of them; otherwise nothing."""
    mask = ink.astype(np.uint8)
    depth = cv2.distanceTransform(mask, cv2.DIST_L2, cv2.DIST_MASK_PRECISE)
    widths_px = 2 * depth[ink & (depth >= cv2.dilate(depth, _square(3)))]
    if not len(widths_px) or (heavy_px := np.percentile(widths_px, 85)) < 5:
        return np.zeros_like(ink)
    light_px = np.percentile(widths_px, 5)
    side_px = max(3, round(min(light_px + 2, heavy_px / 2) if light_px < heavy_px / 2 else heavy_px / 2)) | 1
    thick = cv2.morphologyEx(mask, cv2.MORPH_OPEN, _square(side_px)) > 0
    # Where thin lines cross, and in bold letters, a blob survives the opening.
    _, labels, stats, _ = cv2.connectedComponentsWithStats(thick.astype(np.uint8))
    longer_px = np.maximum(stats[:, cv2.CC_STAT_WIDTH], stats[:, cv2.CC_STAT_HEIGHT])
    solid = stats[:, cv2.CC_STAT_AREA] >= heavy_px**2
    thick &= (solid | (longer_px > 3 * heavy_px))[labels]
    return thick if (thick & ~_small_marks(thick)).sum() > 0.3 * ink.sum() else np.zeros_like(ink)


def _small_marks(ink: Bools) -> Bools:
    """Letters, words and specks that stand alone."""
    _, labels, stats, _ = cv2.connectedComponentsWithStats(ink.astype(np.uint8))
    sides_px = np.sort(stats[:, [cv2.CC_STAT_WIDTH, cv2.CC_STAT_HEIGHT]], axis=1)
    letter_px = _LETTER_SHARE_OF_SIDE * max(ink.shape)
    wordlike = (sides_px[:, 0] >= 6) & (stats[:, cv2.CC_STAT_AREA] < 0.75 * sides_px.prod(axis=1))
    small = (sides_px[:, 1] < letter_px) | (wordlike & (sides_px[:, 0] < letter_px) & (sides_px[:, 1] < 5 * letter_px))
    return ink & small[labels]


def _dilated(mask: Bools) -> Bools:
    return cv2.dilate(mask.astype(np.uint8), _square(3)) > 0


def _square(side_px: int) -> np.ndarray:
    return np.ones((side_px | 1, side_px | 1), np.uint8)


def outlines(mask: Bools) -> Floats:
    """In pixels, with y up."""
    contours, _ = cv2.findContours(mask.astype(np.uint8), cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)
    rings = [cv2.approxPolyDP(contour, 1.2, closed=True).reshape(-1, 2) + 0.5 for contour in contours]
    segments = [along_points(np.vstack([ring, ring[:1]])) for ring in rings if len(ring) > 1]
    return np.vstack([np.empty((0, 4)), *segments]) * (1, -1, 1, -1) + (0, len(mask), 0, len(mask))
