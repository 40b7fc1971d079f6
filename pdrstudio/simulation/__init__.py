"""Walks, sensors and video with known truth, for samples and tests."""

from pdrstudio.simulation.sensors import NO_NOISE, Noise
from pdrstudio.simulation.walk import SimulatedWalk, simulate_walk

__all__ = ["NO_NOISE", "Noise", "SimulatedWalk", "simulate_walk"]
