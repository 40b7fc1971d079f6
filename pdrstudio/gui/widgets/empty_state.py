"""What a panel shows while it has nothing to show."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QPushButton, QStackedWidget, QWidget

from pdrstudio.gui.widgets.layout import STRETCH, hbox, vbox, widget_of
from pdrstudio.gui.widgets.text import PlainLabel
from pdrstudio.gui.wording import for_the_window


class EmptyState(QStackedWidget):
    """Holds a panel's `content`, and swaps it for a sentence and a button that say what to do next."""

    def __init__(self, content: QWidget) -> None:
        super().__init__()
        self.content = content
        self.label = PlainLabel(muted=True, wrap=True)
        self.label.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.button = QPushButton()
        self.button.clicked.connect(self._trigger)
        self._action: QAction | None = None
        self._advice = widget_of(vbox(STRETCH, self.label, hbox(STRETCH, self.button, STRETCH), STRETCH))
        self.addWidget(content)
        self.addWidget(self._advice)
        self.currentChanged.connect(self.updateGeometry)

    @property
    def message(self) -> str:
        """The advice in view; empty while the content is."""
        return "" if self.currentWidget() is self.content else self.label.text()

    def minimumSizeHint(self) -> QSize:
        """Qt would also keep room for the page that is not shown."""
        return (self.currentWidget() or self.content).minimumSizeHint()

    def show_message(self, message: str, action: QAction | None = None) -> None:
        if self._action is not None:
            self._action.enabledChanged.disconnect(self.button.setEnabled)
        self._action = action
        self.label.setText(for_the_window(message))
        self.button.setVisible(action is not None)
        if action is not None:
            self.button.setText(action.text())
            self.button.setIcon(action.icon())
            self.button.setEnabled(action.isEnabled())
            action.enabledChanged.connect(self.button.setEnabled)
        self.setCurrentWidget(self._advice)

    def show_content(self) -> None:
        self.setCurrentWidget(self.content)

    def _trigger(self) -> None:
        if self._action is not None:
            self._action.trigger()
