"""Questions to the user. Each returns None, or False, when it is cancelled."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFileDialog, QInputDialog, QLabel, QMessageBox, QWidget

from pdrstudio.gui.preferences import preferences
from pdrstudio.gui.tasks import EXPORT, Tasks


def run_dialog(dialog: QDialog) -> bool:
    """Every modal dialog goes through here. It can be read afterwards, and is deleted once the caller returns."""
    QTimer.singleShot(0, dialog, partial(_drop_stock_icons, dialog))  # some dialogs make their buttons when shown
    accepted = _show_modally(dialog)
    dialog.deleteLater()
    return accepted


def choose_button(parent: QWidget, title: str, question: str, buttons: Sequence[str]) -> str | None:
    """Offers `buttons`, the first as the default, and Cancel."""
    box = QMessageBox(QMessageBox.Icon.Question, title, question, QMessageBox.StandardButton.Cancel, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    offered = [box.addButton(words, QMessageBox.ButtonRole.AcceptRole) for words in buttons]
    box.setDefaultButton(offered[0])
    run_dialog(box)
    return next((words for words, button in zip(buttons, offered, strict=True) if button is box.clickedButton()), None)


def confirm(parent: QWidget, title: str, question: str, yes: str) -> bool:
    return choose_button(parent, title, question, [yes]) is not None


def stop_exports(parent: QWidget, tasks: Tasks) -> bool:
    """Cancels the running exports if the user agrees. Returns whether none is left."""
    exports = [task for task in tasks.active if task.key.startswith(EXPORT)]
    question = "\n".join(["This is not finished yet:", *(task.title for task in exports)])
    if exports and not confirm(parent, "Stop the export", question, "Stop it"):
        return False
    for task in exports:
        tasks.cancel(task.key)
    return True


def text(parent: QWidget, title: str, prompt: str, default: str = "") -> str | None:
    dialog = QInputDialog(parent)
    dialog.setTextValue(default)
    return dialog.textValue() if _run_input(dialog, title, prompt) else None


def number(
    parent: QWidget, title: str, prompt: str, default: float, low: float = -1e12, high: float = 1e12, decimals: int = 3
) -> float | None:
    dialog = QInputDialog(parent)
    dialog.setDoubleDecimals(decimals)
    dialog.setDoubleRange(low, high)
    dialog.setDoubleValue(default)
    return dialog.doubleValue() if _run_input(dialog, title, prompt) else None


def choice(parent: QWidget, title: str, prompt: str, options: Sequence[str]) -> str | None:
    dialog = QInputDialog(parent)
    dialog.setComboBoxItems(list(options))
    if len(options) > 12:
        dialog.setOption(QInputDialog.InputDialogOption.UseListViewForComboBoxItems)
    return dialog.textValue() if _run_input(dialog, title, prompt) else None


def file_to_open(parent: QWidget, title: str, filters: str = "") -> Path | None:
    dialog = _file_dialog(parent, title, f"{filters};;All files (*)".removeprefix(";;"))
    dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    return _chosen_path(dialog)


def files_to_open(parent: QWidget, title: str, filters: str = "") -> list[Path]:
    dialog = _file_dialog(parent, title, f"{filters};;All files (*)".removeprefix(";;"))
    dialog.setFileMode(QFileDialog.FileMode.ExistingFiles)
    return [] if _chosen_path(dialog) is None else [Path(name) for name in dialog.selectedFiles()]


def file_to_save(parent: QWidget, title: str, name: str, filters: str) -> Path | None:
    """`filters` reads like "Web page (*.html);;PDF (*.pdf)". A name with no suffix gets that of the chosen filter."""
    dialog = _file_dialog(parent, title, filters)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.selectFile(name)

    def use_suffix_of(chosen_filter: str) -> None:
        dialog.setDefaultSuffix(chosen_filter.partition("*.")[2].replace(")", " ").partition(" ")[0])

    use_suffix_of(filters)
    dialog.filterSelected.connect(use_suffix_of)
    return _chosen_path(dialog)


def folder(parent: QWidget, title: str) -> Path | None:
    dialog = _file_dialog(parent, title, "")
    dialog.setFileMode(QFileDialog.FileMode.Directory)
    return _chosen_path(dialog)


def _show_modally(dialog: QDialog) -> bool:
    return dialog.exec() == QDialog.DialogCode.Accepted


def _drop_stock_icons(dialog: QDialog) -> None:
    """Qt's own icons for OK and Close do not follow the theme."""
    for box in dialog.findChildren(QDialogButtonBox):
        for button in box.buttons():
            button.setIcon(QIcon())


def _run_input(dialog: QInputDialog, title: str, prompt: str) -> bool:
    dialog.setWindowTitle(title)
    dialog.setLabelText(prompt)
    for label in dialog.findChildren(QLabel):
        label.setTextFormat(Qt.TextFormat.PlainText)
    return run_dialog(dialog)


def _file_dialog(parent: QWidget, title: str, filters: str) -> QFileDialog:
    return QFileDialog(parent, title, str(preferences().value("last_folder", str(Path.home()))), filters)


def _chosen_path(dialog: QFileDialog) -> Path | None:
    if not run_dialog(dialog):
        return None
    path = Path(dialog.selectedFiles()[0])
    preferences().setValue("last_folder", str(path.parent))
    return path
