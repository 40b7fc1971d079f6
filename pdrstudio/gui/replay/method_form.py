"""The session's method and its parameters, built from the algorithms' declarations."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QSpinBox, QToolButton, QVBoxLayout, QWidget

from pdrstudio.common.errors import InputError
from pdrstudio.common.progress import Progress
from pdrstudio.gui.actions import make_action
from pdrstudio.gui.replay.editors import Choice
from pdrstudio.gui.replay.stage_form import StageForm
from pdrstudio.gui.widgets.text import PlainLabel, plain_tooltip
from pdrstudio.gui.workspace import Workspace
from pdrstudio.session.document import MethodChoice, Session
from pdrstudio.tracking.declaration import STAGE_METHODS
from pdrstudio.tracking.parameters import Value


class MethodForm(QWidget):
    """The catalogue of algorithms takes a second to import, so it is fetched in the background."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(enabled=False)
        self._workspace = workspace
        self._offered: dict[str, list[str]] = {}
        self.method = Choice()
        self.method.textActivated.connect(self._choose_method)
        self.seed = QSpinBox(prefix="Seed ", maximum=999_999)
        self.seed.setKeyboardTracking(False)
        self.seed.setToolTip("The same seed gives the same track.")
        self.seed.valueChanged.connect(self._choose_seed)
        self.reset = make_action(self, "Reset the parameters", self._reset, icon="backup-restore")
        reset_button = QToolButton(autoRaise=True)
        reset_button.setDefaultAction(self.reset)
        self.remark = PlainLabel("Loading the methods…", muted=True, wrap=True)
        self.stages = {stage: StageForm(stage) for stage in STAGE_METHODS}
        top = QHBoxLayout()
        top.addWidget(self.method, 1)
        top.addWidget(self.seed)
        top.addWidget(reset_button)
        column = QVBoxLayout(self)
        column.setContentsMargins(6, 6, 6, 6)
        column.setSpacing(3)
        column.setAlignment(Qt.AlignmentFlag.AlignTop)
        column.addLayout(top)
        column.addWidget(self.remark)
        for form in self.stages.values():
            form.hide()
            form.edited.connect(self._edit)
            column.addWidget(form)
        workspace.changed.connect(self._follow_session)
        self._follow_session(workspace.session, workspace.session)

    def read_catalogue(self) -> None:
        def read(progress: Progress) -> dict[str, list[str]]:
            from pdrstudio.tracking.catalogue import algorithms, methods

            return {"method": list(methods())} | {stage: list(algorithms(stage)) for stage in STAGE_METHODS}

        self._workspace.tasks.start("catalogue", "Loading the methods", read, self._offer)

    def _offer(self, offered: dict[str, list[str]]) -> None:
        self._offered = offered
        self.method.clear()
        self.method.addItems(offered["method"])
        self.setEnabled(True)
        self._show_choice()

    def _follow_session(self, before: Session, after: Session) -> None:
        if not self._offered and self._workspace.is_open and not self._workspace.tasks.is_running("catalogue"):
            self.read_catalogue()
        elif self._offered and before.method != after.method:
            self._show_choice()

    def _show_choice(self) -> None:
        from pdrstudio.runs.settings import apply_settings, changes_from_default

        choice = self._workspace.session.method
        self.method.setCurrentIndex(self.method.findText(choice.name))
        self.seed.blockSignals(True)
        self.seed.setValue(min(choice.seed, self.seed.maximum()))
        self.seed.blockSignals(False)
        self.reset.setEnabled(bool(choice.settings))
        try:
            method, _ = apply_settings(choice.name, choice.settings)
        except InputError as error:
            self.remark.setText(f"{error} If it comes from a plug-in, choose Run > Load a plug-in.")
            for form in self.stages.values():
                form.hide()
            return
        self.remark.setText(method.summary)
        self.method.setToolTip(plain_tooltip(method.summary))
        changes = changes_from_default(method)
        for stage, form in self.stages.items():
            form.show_algorithm(getattr(method, stage), self._offered[stage], changes)
            form.show()

    def _choose_method(self, name: str) -> None:
        choice = self._workspace.session.method
        if name != choice.name:
            self._apply(f"Choose {name}", MethodChoice(name=name, seed=choice.seed))

    def _choose_seed(self, seed: int) -> None:
        self._apply("Change the seed", self._workspace.session.method.replace(seed=seed), "seed")

    def _reset(self) -> None:
        self._apply("Reset the parameters", self._workspace.session.method.replace(settings={}))

    def _edit(self, key: str, value: Value) -> None:
        from pdrstudio.runs.settings import apply_settings, changes_from_default

        choice = self._workspace.session.method
        with self._workspace.messages.reporting():
            if apply_settings(choice.name, choice.settings)[0].settings()[key] == value:
                return
            # Another algorithm does not take the old one's parameters.
            kept = {name: text for name, text in choice.settings.items() if not name.startswith(f"{key}.")}
            method, _ = apply_settings(choice.name, kept | {key: str(value)})
            settings = {name: text for name, text in kept.items() if name.partition(".")[0] not in STAGE_METHODS}
            settings |= {name: str(changed) for name, changed in changes_from_default(method).items()}
            self._apply(f"Set {key}", choice.replace(settings=settings), key if "." in key else None)

    def _apply(self, description: str, choice: MethodChoice, merge_key: str | None = None) -> None:
        self._workspace.edit(description, self._workspace.session.replace(method=choice), merge_key)
