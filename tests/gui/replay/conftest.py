import pytest


@pytest.fixture
def panels(window, samples, settle, press):
    """The labelled sample, open in the window and run once."""
    window.files.open(samples / "office_labelled")
    press("F5")
    settle()
    return window.build_panels()
