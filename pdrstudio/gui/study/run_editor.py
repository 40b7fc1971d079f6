"""The form of one run of a study: its name, colour, scoring, profile, parameters and sweep."""

from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QFormLayout, QLineEdit, QScrollArea, QWidget

from pdrstudio.common.errors import InputError
from pdrstudio.evaluation.scoring import SCORING_CHOICES
from pdrstudio.gui import ask
from pdrstudio.gui.replay.editors import Choice
from pdrstudio.gui.replay.method_form import MethodForm
from pdrstudio.gui.theme import series_role
from pdrstudio.gui.widgets.controls import push_button, set_items, swatch
from pdrstudio.gui.widgets.layout import STRETCH, hbox, vbox, widget_of
from pdrstudio.gui.widgets.path_field import PathField
from pdrstudio.gui.widgets.text import PlainLabel
from pdrstudio.runs.batches.variants import Variant
from pdrstudio.runs.results.naming import ALIGNMENTS
from pdrstudio.session.document import MethodChoice

_COLOURS = ("Blue", "Vermilion", "Green", "Pink", "Orange", "Sky", "Olive", "Brown", "Crimson")
_ESTIMATES = {"live": "Live", "smoothed": "Smoothed, if it can"}
_DEFAULTS = {"estimate": "smoothed", "align": "none"}


class RunEditor(QWidget):
    """It shows the run that it is given, and asks for a changed one through `edited`."""

    edited = Signal(object)
    sweep_wanted = Signal(str, str)  # the key, and its values as typed

    def __init__(self) -> None:
        super().__init__()
        self._run = Variant()
        self.name = QLineEdit()
        self.name.textEdited.connect(lambda text: self._change(label=" ".join(text.split())))
        self.colour = Choice()
        for index, words in enumerate(_COLOURS):
            self.colour.addItem(swatch(series_role(index)), words)
        self.colour.activated.connect(lambda index: self._change(colour=index))
        self.reference = QCheckBox("Reference")
        self.reference.setToolTip("The report compares every other run with this one.")
        self.reference.clicked.connect(lambda checked: self._change(is_reference=checked))
        self.scoring = {"estimate": self._choice("estimate", _ESTIMATES), "align": self._choice("align", ALIGNMENTS)}
        self.profile = PathField("Profile", "none", lambda: ask.file_to_open(self, "Profile", "Profile (*.json)"))
        self.profile.text.textChanged.connect(lambda: self._change(profile=self.profile.path()))
        self.leaves_out = QCheckBox("Fit each subject's profile on the other subjects' walks")
        self.leaves_out.clicked.connect(lambda checked: self._change(leaves_subjects_out=checked, profile=None))
        self.method = MethodForm()
        self.method.edited.connect(self._take_choice)
        self.source = PlainLabel(muted=True, wrap=True)
        self.swept = Choice()
        self.values = QLineEdit(placeholderText="values, such as 0.3 0.4 0.5")
        self.sweep_button = push_button(
            "Add the sweep", lambda: self.sweep_wanted.emit(self.swept.currentData(), self.values.text())
        )
        self._lay_out()

    def show_run(self, run: Variant, colour: int) -> None:
        is_other, self._run = run.name != self._run.name, run
        self.blockSignals(True)
        if is_other or run.label != " ".join(self.name.text().split()):
            self.name.setText(run.label)
        self.name.setPlaceholderText(run.replace(label="").full_title)
        self.colour.setCurrentIndex(colour % len(_COLOURS))
        self.reference.setChecked(run.is_reference)
        for key, box in self.scoring.items():
            box.setCurrentIndex(box.findData(str(run.settings.get(key, _DEFAULTS[key])).lower()))
        if self.profile.path() != run.profile:
            self.profile.text.setText(str(run.profile or ""))
        self.leaves_out.setChecked(run.leaves_subjects_out)
        self.profile.setEnabled(not run.leaves_subjects_out)
        is_tracked = run.trajectories is None
        for part in (self._area, self._sweep_row, self.scoring["estimate"]):
            part.setVisible(is_tracked)
        for field in (self.profile, self.leaves_out):
            self._form.setRowVisible(field, is_tracked)
        self.source.setVisible(not is_tracked)
        self.source.setText(f"The trajectories in {Path(run.trajectories or '')}")
        if is_tracked:
            settings = {key: str(value) for key, value in run.settings.items()}
            self.method.show_choice(MethodChoice(name=run.method, settings=settings, seed=run.seed))
            self._offer_sweeps()
        self.blockSignals(False)

    def _lay_out(self) -> None:
        self._area = QScrollArea(widgetResizable=True)
        self._area.setWidget(self.method)
        sweep = hbox(PlainLabel("Sweep"), (self.swept, 1), (self.values, 1), self.sweep_button, margins=0)
        self._sweep_row = widget_of(sweep)
        self._form = QFormLayout()
        self._form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self._form.addRow("Name", hbox((self.name, 1), self.colour, self.reference))
        scoring = hbox((self.scoring["estimate"], 1), PlainLabel("Aligned"), (self.scoring["align"], 1))
        self._form.addRow("Scored", scoring)
        self._form.addRow("Profile", self.profile)
        self._form.addRow("", self.leaves_out)
        self.setLayout(vbox(self._form, self.source, (self._area, 1), STRETCH, self._sweep_row, margins=0))

    def _choice(self, key: str, words: dict[str, str]) -> Choice:
        def choose(index: int) -> None:
            others = {name: value for name, value in self._run.settings.items() if name != key}
            self._change(settings=others | ({} if (value := box.itemData(index)) == _DEFAULTS[key] else {key: value}))

        box = Choice()
        set_items(box, ((text, value) for value, text in words.items()))
        box.activated.connect(choose)
        return box

    def _offer_sweeps(self) -> None:
        try:
            settings = self._run.choose()[0].settings()
        except InputError:  # the form says why
            settings = {}
        keys = [key for key, value in settings.items() if type(value) in (int, float)] + ["seed"] * bool(settings)
        set_items(self.swept, ((key.removeprefix("tracker."), key) for key in keys))
        self._sweep_row.setEnabled(bool(keys))

    def _take_choice(self, description: str, choice: MethodChoice, merge_key: object) -> None:
        scoring = {key: value for key, value in self._run.settings.items() if key in SCORING_CHOICES}
        self._change(method=choice.name, settings=choice.settings | scoring, seed=choice.seed)

    def _change(self, **changes: object) -> None:
        if not self.signalsBlocked():
            self.edited.emit(self._run.replace(**changes))
