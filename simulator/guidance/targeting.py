"""The impulse that gives a mean orbit the velocity that a two-body law asks for."""

import math
from collections.abc import Callable

import numpy as np

from simulator.astro.arrays import Floats, cross, norm, unit
from simulator.astro.constants import MU
from simulator.astro.elements import local_axes
from simulator.astro.time import on_clock
from simulator.guidance.steps import Impulse, Unreachable
from simulator.propagation.mean import mean_elements
from simulator.propagation.trajectory import Trajectory

# From the mean position and the mean velocity before the burn, both true of date, to the velocity wanted.
Law = Callable[[Floats, Floats], Floats]

_SETTLED_KM_S = 1e-8
_MOST_CORRECTIONS = 8


def steer(trajectory: Trajectory, t_s: float, law: Law, aim: str) -> Impulse:
    """Fly a trial impulse under the real forces, and correct it by what the mean orbit still lacks."""
    t_s = on_clock(t_s)
    if not np.isfinite(trajectory.state(t_s)).all():
        raise Unreachable("the spacecraft reenters before the burn")
    to_gcrf = trajectory.sky.rotation("TOD", t_s).T
    before = mean_elements(trajectory, t_s).state()
    dv = to_gcrf @ (law(before[:3], before[3:]) - before[3:])
    for _ in range(_MOST_CORRECTIONS):
        after = mean_elements(trajectory.with_impulse(t_s, dv), t_s).state()
        lacking = law(after[:3], before[3:]) - after[3:]
        if norm(lacking) < _SETTLED_KM_S:
            break
        dv = dv + to_gcrf @ lacking
    return Impulse(t_s, dv, aim)


def heading(r: Floats, v: Floats, inclination: float | None = None) -> Floats:
    """The level direction of flight at `r`: that of `v`, or the nearest one with the given inclination."""
    up = unit(r)
    forward = cross(local_axes(np.concatenate([r, v]))[1], up)
    cos_latitude = math.hypot(up[0], up[1])
    if inclination is None or cos_latitude == 0:
        return unit(forward)
    east = np.array([-up[1], up[0], 0.0]) / cos_latitude
    north = cross(up, east)
    eastward = min(max(math.cos(inclination) / cos_latitude, -1.0), 1.0)
    # An equatorial orbit heads neither way, and must not pick by rounding noise.
    northward = math.sqrt(1 - eastward**2) * (-1 if forward @ north < -1e-6 else 1)
    return unit(eastward * east + northward * north)


def speed_for_apsis(r: Floats, v: Floats, apsis: float) -> float:
    """The speed along `v` that puts an apsis at the given radius."""
    radius = norm(r)
    level = norm(cross(r, unit(v))) / apsis
    square = 2 * MU * (1 / radius - 1 / apsis) / (1 - level**2) if abs(1 - level) > 1e-9 else MU / radius
    return math.sqrt(square if square > 0 else MU / radius)
