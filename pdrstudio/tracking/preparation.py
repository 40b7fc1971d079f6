"""The first stage: from the recording to even signals."""

from pdrstudio.recording.model import Recording
from pdrstudio.recording.signals import Signals, resample
from pdrstudio.tracking.declaration import algorithm
from pdrstudio.tracking.parameters import parameter


@algorithm("signals", "resample")
class Resampling:
    """Puts the sensors on one even clock."""

    rate_hz: float = parameter(
        50.0, "The rate that every later stage sees; higher is slower.", unit="Hz", low=20, high=400
    )
    interpolation: str = parameter(
        "linear", "How to fill in between samples. A faster log is averaged down instead.", choices=("linear", "cubic")
    )

    def prepare(self, recording: Recording) -> Signals:
        return resample(recording, self.rate_hz, "cubic" if self.interpolation == "cubic" else "linear")
