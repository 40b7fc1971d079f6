"""What a phone's sensors read as it moves."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from pdrstudio.common.arrays import Floats
from pdrstudio.recording.model import GRAVITY_MPS2, Recording
from pdrstudio.simulation.body import RATE_HZ, Body

EARTH_FIELD_UT = (0.0, 22.0, -42.0)  # middle latitudes, with magnetic north along +y
METRES_PER_DISTURBANCE = 12.0
DISTURBANCE_RADIUS_M = 1.3
GROUND_PRESSURE_HPA = 1005.0
METRES_PER_HPA = 8.5
BAROMETER_RATE_HZ = 5.0


@dataclass(frozen=True)
class Noise:
    """Standard deviations, per axis. A bias is drawn once for the whole walk.

    Attributes:
        jitter: Of each timestamp, as a share of the sampling interval.
        disturbance_ut: Of the field at the centre of each patch of steel along the route.
        weather_hpa_per_hour: Of the steady change in pressure.
    """

    acceleration_mps2: float = 0.06
    acceleration_bias_mps2: float = 0.04
    gyroscope_radps: float = 0.006
    gyroscope_bias_radps: float = 0.002
    magnetic_ut: float = 0.5
    magnetic_bias_ut: float = 0.6
    jitter: float = 0.08
    disturbance_ut: float = 5.0
    pressure_hpa: float = 0.02
    weather_hpa_per_hour: float = 1.0


NO_NOISE = Noise(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)


def read_sensors(
    body: Body, phone_m: Floats, to_world: Rotation, rate_hz: float, noise: Noise, random: np.random.Generator
) -> Recording:
    """All nine axes come from the one motion, so they agree with each other."""
    acceleration_mps2 = np.pad(np.diff(phone_m, n=2, axis=0), ((1, 1), (0, 0)), "edge") * RATE_HZ**2
    specific_force_mps2 = to_world.apply(acceleration_mps2 + np.array([0.0, 0.0, GRAVITY_MPS2]), inverse=True)
    turned_rad = (to_world[:-2].inv() * to_world[2:]).as_rotvec()
    gyroscope_radps = np.pad(turned_rad, ((1, 1), (0, 0)), "edge") * RATE_HZ / 2
    magnetic_ut = to_world.apply(_field_ut(body, phone_m[:, :2], noise.disturbance_ut, random), inverse=True)

    count = int(body.time_s[-1] * rate_hz) + 1
    jitter = np.clip(noise.jitter * random.standard_normal(count), -0.4, 0.4)
    jitter[0] = 0.0
    time_s = (np.arange(count) + jitter) / rate_hz

    def measured(values: Floats, sd: float, bias_sd: float) -> Floats:
        return body.at(time_s, values) + sd * random.standard_normal((count, 3)) + bias_sd * random.standard_normal(3)

    return Recording(
        time_s=time_s,
        acceleration_mps2=measured(specific_force_mps2, noise.acceleration_mps2, noise.acceleration_bias_mps2),
        gyroscope_radps=measured(gyroscope_radps, noise.gyroscope_radps, noise.gyroscope_bias_radps),
        magnetic_ut=measured(magnetic_ut, noise.magnetic_ut, noise.magnetic_bias_ut),
    )


def read_barometer(body: Body, phone_m: Floats, time_s: Floats, noise: Noise, random: np.random.Generator) -> Floats:
    read_s = np.arange(0.0, body.time_s[-1], 1 / BAROMETER_RATE_HZ)
    weather_hpa = noise.weather_hpa_per_hour * random.standard_normal() * read_s / 3600
    pressure_hpa = GROUND_PRESSURE_HPA - body.at(read_s, phone_m[:, 2]) / METRES_PER_HPA + weather_hpa
    return np.interp(time_s, read_s, pressure_hpa + noise.pressure_hpa * random.standard_normal(len(read_s)))


def _field_ut(body: Body, xy_m: Floats, disturbance_ut: float, random: np.random.Generator) -> Floats:
    """The disturbance belongs to the place, so it is the same each time the walker passes."""
    field_ut = np.tile(EARTH_FIELD_UT, (len(xy_m), 1))
    for _ in range(int(body.step_length_m.sum() / METRES_PER_DISTURBANCE) + 1):
        centre_m = random.choice(body.step_end_xy_m) + 0.5 * random.standard_normal(2)
        strength_ut = disturbance_ut * random.standard_normal(3)
        squared = ((xy_m[:, 0] - centre_m[0]) ** 2 + (xy_m[:, 1] - centre_m[1]) ** 2) / DISTURBANCE_RADIUS_M**2
        near = squared < 25
        field_ut[near] += np.exp(-squared[near, None] / 2) * strength_ut
    return field_ut
