"""The default step detector."""

from scipy.signal import find_peaks

from pdrstudio.tracking.declaration import algorithm
from pdrstudio.tracking.filters import band_pass
from pdrstudio.tracking.parameters import parameter
from pdrstudio.tracking.stages import Motion, Steps
from pdrstudio.tracking.track import Trace


@algorithm("steps", "studio")
class StudioSteps:
    """Peaks of the band-passed acceleration."""

    min_peak_mps2: float = parameter(0.5, "The weakest step; higher finds fewer.", unit="m/s²", low=0.05, high=5)

    def detect(self, motion: Motion) -> Steps:
        signals = motion.signals
        bounce = band_pass(motion.magnitude_mps2, 0.8, 2.8, signals.rate_hz)
        peaks, _ = find_peaks(bounce, height=self.min_peak_mps2, distance=signals.samples(0.33))
        return Steps(signals.time_s[peaks], traces=(Trace("acceleration", "bounce", "m/s²", signals.time_s, bounce),))
