"""Light and dark themes. Colours are asked for by role, so that a thing has one colour in every view."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Literal

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QColor, QIcon, QPalette, QPen
from PySide6.QtWidgets import QApplication, QToolTip

from pdrstudio.report.charts.palette import SERIES_COLOURS

ThemeName = Literal["light", "dark"]

# Each colour is given for the light theme, then the dark. The hues are the reports', lightened for the dark.
# A second blue cannot be told from the first in the dark, so there the sixth run is violet.
_DARK_SERIES = ("#56b4e9", "#f5793a", "#2cc79b", "#e39cc4", "#f0c040", "#9a6bff", "#b8f050", "#c9a27a", "#ff4d79")
_RUNS = tuple(zip(SERIES_COLOURS, _DARK_SERIES, strict=True))
_BLUE, _VERMILION, _GREEN, _PURPLE, _ORANGE = _RUNS[:5]
_SKY = ("#56b4e9", "#a5d8f5")
_GREY = ("#848b94", "#8f97a1")
_ROLES = {
    "window": ("#f2f3f5", "#272a2f"),
    "background": ("#ffffff", "#1b1d21"),
    "button": ("#fbfbfc", "#353940"),
    "stripe": ("#f6f7f9", "#222529"),
    "text": ("#1d2126", "#e4e7eb"),
    "muted": ("#5f6772", "#a0a7b1"),
    "disabled": ("#a3a9b1", "#666c75"),
    "grid": ("#dfe2e6", "#3a3e45"),
    "accent": ("#0072b2", "#3d9bd6"),
    "playhead": _VERMILION,
    "selection": _SKY,
    "good": ("#007a59", "#2cc79b"),
    "warning": ("#9a6700", "#f0c040"),
    "error": ("#b84a00", "#f5793a"),
    "truth": ("#111111", "#ffffff"),
    "raw": _GREY,
    "wall": ("#454c55", "#b4bbc4"),
    "backdrop": ("#cdd1d6", "#454a52"),
    "start": _GREEN,
    "left": _BLUE,
    "right": _ORANGE,
    "unknown": _GREY,
    "suggestion": _PURPLE,
    "fix": ("#a0308a", "#e39cc4"),
    "x": _VERMILION,
    "y": _GREEN,
    "z": _BLUE,
    **{f"run{index}": colours for index, colours in enumerate(_RUNS)},
}
_PALETTE = {
    "window": ("Window",),
    "background": ("Base", "ToolTipBase", "Light"),
    "button": ("Button",),
    "stripe": ("AlternateBase",),
    "text": ("WindowText", "Text", "ButtonText", "ToolTipText"),
    "muted": ("PlaceholderText",),
    "grid": ("Mid", "Midlight"),
    "accent": ("Highlight", "Link", "Accent"),
}


SEVERITY_ROLES = {"note": "muted", "doubt": "warning", "wrong": "error"}


def series_role(index: int) -> str:
    """The role of the n-th run, or of the n-th of any other things that must be told apart."""
    return f"run{index % len(_RUNS)}"


def print_colour(role: str) -> str:
    """The role's colour on white paper, as "#rrggbb"."""
    return _ROLES[role][0]


class Theme(QObject):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.name: ThemeName = "light"
        self._export_scale: float | None = None
        self._icon_colours = {
            role: self.colour(role) for role in _ROLES
        }  # icons keep these, so they are changed in place

    def colour(self, role: str, alpha: float = 1.0) -> QColor:
        colour = QColor(_ROLES[role][self.name == "dark"])
        colour.setAlphaF(alpha)
        return colour

    def pen(self, role: str, width_px: float = 1.0, *, dashed: bool = False, alpha: float = 1.0) -> QPen:
        """Its width is in pixels at any zoom.

        Qt draws a line one dot wide many times faster than any other, so a width of 1 stays that on a dense screen.
        """
        if self._export_scale is not None:
            width_px *= self._export_scale
        elif width_px > 1:
            width_px *= QApplication.primaryScreen().devicePixelRatio()
        pen = QPen(self.colour(role, alpha), width_px, Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine)
        pen.setCosmetic(True)
        return pen

    def icon(self, name: str, role: str = "text") -> QIcon:
        """A Material Design icon, such as "play", that follows the theme by itself."""
        import qtawesome

        return qtawesome.icon(
            f"mdi6.{name}", color=self._icon_colours[role], color_disabled=self._icon_colours["disabled"]
        )

    def forget_icons(self) -> None:
        """Before PySide6 6.10, an icon that is still kept as Python exits crashes it."""
        import qtawesome

        qtawesome.reset_cache()

    @property
    def is_exporting(self) -> bool:
        return self._export_scale is not None

    @contextmanager
    def drawing_at(self, dots_per_pixel: float) -> Iterator[None]:
        """Meanwhile, new pens suit a picture of that density."""
        self._export_scale = dots_per_pixel
        try:
            yield
        finally:
            self._export_scale = None

    @contextmanager
    def exporting(self, dots_per_pixel: float) -> Iterator[None]:
        """As `drawing_at`, and the views on screen also renew the pens that they keep."""
        try:
            with self.drawing_at(dots_per_pixel):
                self.changed.emit()
                yield
        finally:
            self.changed.emit()

    def apply(self, name: ThemeName) -> None:
        self.name = name
        for role, colour in self._icon_colours.items():
            colour.setRgb(self.colour(role).rgb())
        palette = QPalette(self.colour("button"), self.colour("window"))
        for role, names in _PALETTE.items():
            for qt_role in names:
                palette.setColor(QPalette.ColorRole[qt_role], self.colour(role))
        palette.setColor(QPalette.ColorRole.HighlightedText, QColor("white"))
        for qt_role in _PALETTE["text"]:
            palette.setColor(QPalette.ColorGroup.Disabled, QPalette.ColorRole[qt_role], self.colour("disabled"))
        if QApplication.style().name() != "fusion":  # the one style that honours a palette on every system
            QApplication.setStyle("fusion")
        QApplication.setPalette(palette)
        QToolTip.setPalette(palette)
        # Fusion outlines a tick box in a shade of the window's colour, which cannot be seen in the dark.
        # Headers and scroll bars get theirs back, since they would inherit it from their table.
        for role, widget_classes in (
            ("raw" if self.name == "dark" else "window", ("QCheckBox", "QListWidget", "QTableWidget")),
            ("window", ("QHeaderView", "QScrollBar")),
        ):
            palette.setColor(QPalette.ColorRole.Window, self.colour(role))
            for widget_class in widget_classes:
                QApplication.setPalette(palette, widget_class)  # type: ignore[arg-type]  # the stub asks for bytes
        self.changed.emit()


theme = Theme()
