import pytest

from docs.make_tables import declared_checks
from pdrstudio.common.errors import InputError
from pdrstudio.gui.wording import for_the_window, without_commands


def test_no_declared_advice_keeps_a_flag_or_a_command():
    shown = " ".join(without_commands(check.fix) for _, check in declared_checks())
    assert "--" not in shown and "pdrstudio " not in shown


@pytest.mark.parametrize(
    ("fix", "shown"),
    [
        ("place the start, or give --start X,Y", " Place the start."),
        ("unlock it, or use `pdrstudio labels --unlock`", " Unlock it."),
        ("give --time-unit s or ms", ""),
        ("choose a file, or a folder", " Choose a file, or a folder."),
    ],
)
def test_an_error_keeps_its_cause_and_the_advice_that_the_window_can_follow(fix, shown):
    assert for_the_window(InputError("walk --fast.csv", "it is odd", fix)) == f"walk --fast.csv: it is odd.{shown}"
