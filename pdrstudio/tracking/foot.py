"""Recognising a sensor on the foot, for which no method here is made."""

import numpy as np

from pdrstudio.tracking.stages import Motion, Steps

KICK_RADPS, STANCE_RADPS = 3.5, 0.4
STANCE_SHARE = 0.15
STRIDE_S = 1.4


def is_on_foot(motion: Motion, steps: Steps) -> bool:
    """A thigh or an arm may swing as fast as a foot, but only a foot also rests for a part of every stride."""
    signals = motion.signals
    if signals.gyroscope_radps is None or len(steps.time_s) < 6:
        return False
    samples = signals.index_at(steps.time_s[:: len(steps.time_s) // 40 + 1])[:, None] + np.arange(
        signals.samples(STRIDE_S)
    )
    rate_radps = np.linalg.norm(signals.gyroscope_radps.take(samples, axis=0, mode="clip"), axis=2)
    is_foot = (rate_radps.max(axis=1) > KICK_RADPS) & ((rate_radps < STANCE_RADPS).mean(axis=1) > STANCE_SHARE)
    return bool(is_foot.mean() > 0.5)
