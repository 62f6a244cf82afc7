"""Positions as Chebyshev series: the dense output of the integrator, and the interpolant of searches."""

from simulator.astro.arrays import Floats
from simulator.astro.compiled import subkernel

Motion = tuple[float, float, float, float, float, float]


@subkernel
def evaluate(series: Floats, start: float, end: float, t: float) -> Motion:
    """Position and velocity at `t` from coefficients shaped (terms, 3), which span `start` to `end`."""
    scale = 2 / (end - start)
    s = (t - start) * scale - 1
    x, y, z = series[0, 0], series[0, 1], series[0, 2]
    vx = vy = vz = 0.0
    value_before, value = 1.0, s
    second_kind_before, second_kind = 0.0, 1.0  # the slope of T(k) is k U(k-1)
    for k in range(1, len(series)):
        slope = k * second_kind
        x, y, z = x + series[k, 0] * value, y + series[k, 1] * value, z + series[k, 2] * value
        vx, vy, vz = vx + series[k, 0] * slope, vy + series[k, 1] * slope, vz + series[k, 2] * slope
        value_before, value = value, 2 * s * value - value_before
        second_kind_before, second_kind = second_kind, 2 * s * second_kind - second_kind_before
    return x, y, z, vx * scale, vy * scale, vz * scale
