"""Any view as a figure file."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from PySide6.QtCore import QBuffer, QMarginsF, QPoint, QRectF, QSizeF
from PySide6.QtGui import QImage, QPageSize, QPaintDevice, QPainter, QPdfWriter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QGraphicsView, QWidget

from pdrstudio.common.atomic import write_atomically
from pdrstudio.common.errors import InputError
from pdrstudio.gui.theme import theme

FIGURE_FILTERS = "PDF (*.pdf);;SVG (*.svg);;PNG (*.png)"
SCREEN_DPI = 96
PNG_SCALE = 3


def write_figure(view: QWidget, path: Path) -> None:
    """PDF and SVG keep lines and text as vectors."""
    content = QBuffer()
    content.open(QBuffer.OpenModeFlag.WriteOnly)
    suffix = path.suffix.lower()
    if suffix == ".png":
        image = QImage(view.size() * PNG_SCALE, QImage.Format.Format_RGB32)
        image.setDevicePixelRatio(PNG_SCALE)
        _paint(view, image)
        image.save(content, "PNG")  # type: ignore[call-overload]
    elif suffix == ".svg":
        svg = QSvgGenerator()
        svg.setOutputDevice(content)
        svg.setResolution(SCREEN_DPI)
        svg.setSize(view.size())
        svg.setViewBox(view.rect())
        svg.setTitle(path.stem)
        _paint(view, svg)
    elif suffix == ".pdf":
        pdf = QPdfWriter(content)
        pdf.setResolution(SCREEN_DPI)
        size = QSizeF(view.size()) / SCREEN_DPI
        pdf.setPageSize(QPageSize(size, QPageSize.Unit.Inch, "", QPageSize.SizeMatchPolicy.ExactMatch))
        pdf.setPageMargins(QMarginsF())
        _paint(view, pdf)
    else:
        raise InputError(path, "not the name of a figure", "end it with .pdf, .svg or .png")
    write_atomically(path, bytes(content.data().data()))


def _paint(view: QWidget, device: QPaintDevice) -> None:
    with theme.exporting(device.devicePixelRatio()), _exporting(view), QPainter(device) as painter:
        painter.fillRect(view.rect(), theme.colour("background"))
        if isinstance(view, QGraphicsView):
            view.render(painter, QRectF(view.rect()), view.viewport().rect())
        else:
            view.render(painter, QPoint(), renderFlags=QWidget.RenderFlag.DrawChildren)


@contextmanager
def _exporting(view: QWidget) -> Iterator[None]:
    """pyqtgraph's items draw from cached pictures unless they are told of an export."""
    plots = [plot for plot in (view, *view.findChildren(QGraphicsView)) if isinstance(plot, QGraphicsView)]
    switches = [switch for plot in plots for item in plot.items() if (switch := getattr(item, "setExportMode", None))]
    for switch in switches:
        switch(True, {"antialias": True})
    try:
        yield
    finally:
        for switch in switches:
            switch(False)
