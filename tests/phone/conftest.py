import pytest

from pdrstudio.phone.recorder import Recorder
from pdrstudio.phone.sensor_logger import SensorLogger
from pdrstudio.session.document import Session


@pytest.fixture
def record(tmp_path):
    """Starts a recording in the folder "walk". No message is given up on, however slow the machine is."""
    recorders = []

    def start(phone=None, template=None, hold_s=600.0):
        phone = phone or SensorLogger("127.0.0.1", 0)
        recorders.append(Recorder(tmp_path / "walk", phone, template or Session(name=""), hold_s=hold_s))
        return recorders[-1]

    yield start
    for recorder in recorders:
        recorder.stop()
