"""A method and its parameters, built from the algorithms' declarations."""

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QSpinBox, QToolButton, QWidget

from pdrstudio.common.errors import InputError
from pdrstudio.common.progress import Progress
from pdrstudio.evaluation.scoring import SCORING_CHOICES
from pdrstudio.gui.actions import make_action
from pdrstudio.gui.replay.editors import Choice
from pdrstudio.gui.replay.stage_form import StageForm
from pdrstudio.gui.widgets.layout import STRETCH, hbox, vbox
from pdrstudio.gui.widgets.text import PlainLabel, plain_tooltip
from pdrstudio.gui.workspace import Workspace
from pdrstudio.session.document import MethodChoice
from pdrstudio.tracking.declaration import STAGE_METHODS
from pdrstudio.tracking.parameters import Value

Catalogue = dict[str, list[str]]
"""The names on offer: of the methods under "method", and of each stage's algorithms."""


def read_catalogue(progress: Progress) -> Catalogue:
    """It takes a second to import, so call it in the background."""
    from pdrstudio.tracking.catalogue import algorithms, every_method

    return {"method": list(every_method())} | {stage: list(algorithms(stage)) for stage in STAGE_METHODS}


class MethodForm(QWidget):
    """It shows the choice that it is given, and asks for another through `edited`."""

    edited = Signal(str, object, object)  # what was done, the new choice, and a key that is the same for a run of edits

    def __init__(self) -> None:
        super().__init__(enabled=False)
        self.choice = MethodChoice()
        self._offered: Catalogue = {}
        self.method = Choice()
        self.method.textActivated.connect(self._choose_method)
        self.seed = QSpinBox(prefix="Seed ", maximum=999_999)
        self.seed.setKeyboardTracking(False)
        self.seed.setToolTip("The same seed gives the same track.")
        self.seed.valueChanged.connect(self._choose_seed)
        self.reset = make_action(self, "Reset the parameters", self._reset, icon="backup-restore")
        reset_button = QToolButton(autoRaise=True)
        reset_button.setDefaultAction(self.reset)
        self.summary = PlainLabel("Loading the methods…", muted=True, wrap=True)
        self.stages = {stage: StageForm(stage) for stage in (*STAGE_METHODS, "tracker")}
        self.stages["tracker"].opener.setChecked(True)
        self.stages["tracker"].algorithm.hide()
        top = hbox((self.method, 1), self.seed, reset_button)
        self.setLayout(vbox(top, self.summary, *self.stages.values(), STRETCH, margins=6, spacing=3))
        for form in self.stages.values():
            form.hide()
            form.edited.connect(self._edit)

    def offer(self, offered: Catalogue) -> None:
        self._offered = offered
        self.method.clear()
        self.method.addItems(offered["method"])
        self.setEnabled(True)
        self.show_choice(self.choice)

    def show_choice(self, choice: MethodChoice) -> None:
        self.choice = choice
        if not self._offered:
            return
        from pdrstudio.runs.settings import apply_settings, changes_from_default

        self.method.setCurrentIndex(self.method.findText(choice.name))
        with QSignalBlocker(self.seed):
            self.seed.setValue(min(choice.seed, self.seed.maximum()))
        self.reset.setEnabled(bool(choice.settings))
        try:
            method, _ = apply_settings(choice.name, choice.settings)
        except InputError as error:
            self.summary.setText(f"{error} If it comes from a plug-in, load that.")
            for form in self.stages.values():
                form.hide()
            return
        self.summary.setText(method.summary)
        self.method.setToolTip(plain_tooltip(method.summary))
        changes = changes_from_default(method)
        for stage, form in self.stages.items():
            form.setVisible(stage in method.stages)
            if stage in method.stages:
                form.show_algorithm(method.stages[stage], self._offered.get(stage, []), changes)

    def _choose_method(self, name: str) -> None:
        choice = self.choice
        if name != choice.name:
            self._apply(f"Choose {name}", MethodChoice(name=name, seed=choice.seed))

    def _choose_seed(self, seed: int) -> None:
        self._apply("Change the seed", self.choice.replace(seed=seed), "seed")

    def _reset(self) -> None:
        self._apply("Reset the parameters", self.choice.replace(settings={}))

    def _edit(self, key: str, value: Value) -> None:
        from pdrstudio.runs.settings import apply_settings, changes_from_default

        choice = self.choice
        try:
            if apply_settings(choice.name, choice.settings)[0].settings()[key] == value:
                return
            # Another algorithm does not take the old one's parameters.
            kept = {name: text for name, text in choice.settings.items() if not name.startswith(f"{key}.")}
            method, _ = apply_settings(choice.name, kept | {key: str(value)})
            settings = {name: text for name, text in kept.items() if name in SCORING_CHOICES}
            settings |= {name: str(changed) for name, changed in changes_from_default(method).items()}
        except InputError as error:
            return self.summary.setText(str(error))
        self._apply(f"Set {key}", choice.replace(settings=settings), key if "." in key else None)

    def _apply(self, description: str, choice: MethodChoice, merge_key: str | None = None) -> None:
        self.edited.emit(description, choice, merge_key)


class SessionMethodForm(MethodForm):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.edited.connect(
            lambda what, choice, key: workspace.edit(what, workspace.session.replace(method=choice), key)
        )
        workspace.changed.connect(self._follow_session)
        self._follow_session()

    def read_catalogue(self) -> None:
        self._workspace.tasks.start("catalogue", "Loading the methods", read_catalogue, self.offer)

    def _follow_session(self) -> None:
        workspace = self._workspace
        if workspace.session.method != self.choice:
            self.show_choice(workspace.session.method)
        if not self._offered and workspace.is_open and not workspace.tasks.is_running("catalogue"):
            self.read_catalogue()
