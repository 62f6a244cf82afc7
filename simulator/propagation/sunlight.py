"""How much of the Sun a spacecraft sees past the Earth's ellipsoid, and where that stops being smooth."""

import math

from simulator.astro.arrays import Floats, Vector
from simulator.astro.chebyshev import evaluate
from simulator.astro.compiled import subkernel
from simulator.astro.constants import EARTH_RADIUS, FLATTENING, SUN_RADIUS

PRESSURE_N_M2 = 4.56e-6  # at 1 au

_STRETCH = 1 / (1 - FLATTENING) - 1
# These two are radians of flight. A graze that is shorter than a stride hides next to nothing of the Sun.
_SHORTEST_STRIDE = 0.01
_SAME_EDGE = 1e-4  # an edge this near a step's start is the one at which the last step ended


@subkernel
def disks(position: Vector, sun: Vector, pole: Vector) -> Vector:
    """The angular radii of the Earth and the Sun, and the angle between their centers.

    Stretching space along the pole makes the ellipsoid a sphere.
    """
    lift = _STRETCH * (position[0] * pole[0] + position[1] * pole[1] + position[2] * pole[2])
    x, y, z = position[0] + lift * pole[0], position[1] + lift * pole[1], position[2] + lift * pole[2]
    lift = _STRETCH * (sun[0] * pole[0] + sun[1] * pole[1] + sun[2] * pole[2])
    sx, sy, sz = sun[0] + lift * pole[0] - x, sun[1] + lift * pole[1] - y, sun[2] + lift * pole[2] - z
    radius, distance = math.sqrt(x * x + y * y + z * z), math.sqrt(sx * sx + sy * sy + sz * sz)
    cosine = -(x * sx + y * sy + z * sz) / (radius * distance)
    return math.asin(min(EARTH_RADIUS / radius, 1.0)), SUN_RADIUS / distance, math.acos(max(min(cosine, 1.0), -1.0))


@subkernel
def lit_share(earth: float, sun: float, apart: float) -> float:
    """The share of the Sun's disk that the Earth's leaves uncovered."""
    if apart >= earth + sun:
        return 1.0
    if apart <= abs(earth - sun):
        return max(1 - (earth / sun) ** 2, 0.0)
    to_chord = ((apart - earth) * (apart + earth) + sun * sun) / (2 * apart)
    half_chord = math.sqrt(max(sun * sun - to_chord * to_chord, 0.0))
    sectors = sun * sun * math.atan2(half_chord, to_chord) + earth * earth * math.atan2(half_chord, apart - to_chord)
    return 1 - (sectors - apart * half_chord) / (math.pi * sun * sun)


@subkernel
def first_shadow_edge(series: Floats, length_s: float, sun_from: Vector, sun_to: Vector, pole: Vector) -> float:
    """The share of a step that passes before the first edge of the penumbra or umbra; 1 if there is none.

    It strides no farther than the nearest edge could be, and bisects once it has crossed one.
    """
    before, after, share, first_zone, resolution = 0.0, math.inf, 0.0, -1, 0.0
    while after - before > resolution and before < 1:
        x, y, z, vx, vy, vz = evaluate(series, 0.0, length_s, share * length_s)
        sun = (
            sun_from[0] + share * (sun_to[0] - sun_from[0]),
            sun_from[1] + share * (sun_to[1] - sun_from[1]),
            sun_from[2] + share * (sun_to[2] - sun_from[2]),
        )
        earth_size, sun_size, apart = disks((x, y, z), sun, pole)
        outer, inner = apart - earth_size - sun_size, apart - abs(earth_size - sun_size)
        zone = (outer < 0) + (inner < 0)
        turn = abs(length_s) * math.sqrt((vx * vx + vy * vy + vz * vz) / (x * x + y * y + z * z))
        if not turn > 0:
            break
        if share == 0:
            before = share = min(_SAME_EDGE / turn, 1.0)
            resolution = share / 2
            continue
        if first_zone < 0 or zone == first_zone:
            before, first_zone = share, zone
        else:
            after = share
        stride = max(min(abs(outer), abs(inner)) / 2, _SHORTEST_STRIDE) / turn
        share = min(before + stride, 1.0) if after > 1 else (before + after) / 2
    return min(after, 1.0)
