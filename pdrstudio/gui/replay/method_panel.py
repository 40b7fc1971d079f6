"""The panel that says how to track: the method on one tab, the start and the walker on the other."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QTabWidget

from pdrstudio.gui.replay.method_form import SessionMethodForm
from pdrstudio.gui.replay.walker_form import WalkerForm
from pdrstudio.gui.widgets.layout import scroll_area
from pdrstudio.gui.workspace import Workspace


class MethodPanel(QTabWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(documentMode=True)
        self.parameters, self.walker = SessionMethodForm(workspace), WalkerForm(workspace)
        for title, form in (("Parameters", self.parameters), ("Start and walker", self.walker)):
            area = scroll_area(form)
            area.setFocusPolicy(Qt.FocusPolicy.ClickFocus)  # a click beside a field ends the typing in it
            self.addTab(area, title)
