"""The compiled search for the Earth's shadow and for the top of the air, along a path.

Each is a signed level that is negative inside. A sampled dip that comes near zero is searched for its
lowest point before its edges, so that a graze between two samples is found.
"""

import math

import numpy as np

from simulator.astro.arrays import Floats
from simulator.astro.chebyshev import evaluate
from simulator.astro.compiled import kernel, subkernel
from simulator.astro.constants import EARTH_RADIUS, FLATTENING, REENTRY_ALTITUDE, SUN_RADIUS
from simulator.astro.geodesy import latitude_and_altitude
from simulator.astro.sky import SUN_TEME, SkyTable, lookup_vector, mean_sidereal_angle
from simulator.geometry.bracket import (
    MOST_ITERATIONS,
    ROOT_TOLERANCE_S,
    SAME_EDGE_S,
    Bracket,
    clock_time,
    narrow,
    secant,
    with_room,
)
from simulator.geometry.path import CELLS, END, FROM, START, TO, Pieces, fill_grid
from simulator.geometry.visibility import Piece

PENUMBRA, UMBRA, AIR = range(3)

# A time, the Sun's TEME position and the sidereal angle then, and the rates of those four.
_Four = tuple[float, float, float, float]
_Sun = tuple[float, _Four, _Four]

_GOLDEN = (3 - math.sqrt(5)) / 2
_DIP_TOLERANCE_S = 0.01
_CLEAR_OF_AIR_KM = 100.0  # above the reentry altitude by this much, the plain radius will do


@kernel
def find_edges(pieces: Pieces, sky: SkyTable, level: int, inside: bool, is_first: bool) -> Floats:
    """The times at which the path enters or leaves a level, given whether it was inside before.

    On a first path that begins inside, the first edge is at its beginning.
    """
    edges, count = np.empty((16, 1)), 0
    grid, values, roots = np.empty((6, CELLS + 1)), np.empty(CELLS + 1), np.empty(3 * CELLS + 3)
    for index in range(len(pieces.spans)):
        span = pieces.spans[index]
        piece = pieces.series[index], span[START], span[END]
        sun = _sun_across(sky, span[START], span[END])
        fill_grid(piece[0], span[END] - span[START], grid)
        for j in range(CELLS + 1):
            t = span[START] + (span[END] - span[START]) * j / CELLS
            values[j] = _level(level, sun, t, grid[0, j], grid[1, j], grid[2, j])
        found = _find_roots(piece, sun, level, values, roots)
        edges = with_room(edges, count, found + 1)
        first, here = 0, values[0] <= 0
        while first < found and roots[first] < span[FROM]:
            first, here = first + 1, not here
        crosses_soon = first < found and roots[first] < span[FROM] + SAME_EDGE_S
        if here != inside and (not crosses_soon or (is_first and index == 0)):
            edges[count, 0], count, inside = span[FROM], count + 1, here
        for k in range(first, found):
            here = not here
            if roots[k] < span[TO] and here != inside:
                edges[count, 0], count, inside = roots[k], count + 1, here
    return edges[:count]


@subkernel
def _sun_across(sky: SkyTable, start: float, end: float) -> _Sun:
    """A straight line is within half an arcsecond of the Sun over the longest piece."""
    a, b, pace = lookup_vector(sky, start, SUN_TEME), lookup_vector(sky, end, SUN_TEME), 1 / (end - start)
    angle = mean_sidereal_angle(sky, start)
    turning = (mean_sidereal_angle(sky, end) - angle) * pace
    return start, (a[0], a[1], a[2], angle), ((b[0] - a[0]) * pace, (b[1] - a[1]) * pace, (b[2] - a[2]) * pace, turning)


@subkernel
def _find_roots(piece: Piece, sun: _Sun, level: int, values: Floats, roots: Floats) -> int:
    cell_s = (piece[2] - piece[1]) / CELLS
    count = 0
    for j in range(CELLS):
        a, b = piece[1] + j * cell_s, piece[1] + (j + 1) * cell_s
        at_a, at_b = values[j], values[j + 1]
        if (at_a > 0) == (at_b > 0):
            if min(abs(at_a), abs(at_b)) > _bend(values, j):
                continue
            t, value = _nearest_zero(piece, sun, level, a, b, 1.0 if at_a > 0 else -1.0)
            if (value > 0) == (at_a > 0):
                continue
            roots[count], count = _root(piece, sun, level, (a, t, at_a, value)), count + 1
            a, at_a = t, value
        roots[count], count = _root(piece, sun, level, (a, b, at_a, at_b)), count + 1
    return count


@subkernel
def _bend(values: Floats, cell: int) -> float:
    """A bound on how far the level can dip inside a cell: four times that of a parabola."""
    most = 0.0
    for j in (max(cell, 1), min(cell + 1, CELLS - 1)):
        most = max(most, abs(values[j - 1] - 2 * values[j] + values[j + 1]))
    return most / 2


@subkernel
def _nearest_zero(piece: Piece, sun: _Sun, level: int, a: float, b: float, sign: float) -> tuple[float, float]:
    """Golden-section search for the dip's lowest point, ending early once it is across zero."""
    t = a + _GOLDEN * (b - a)
    best = _level_at(piece, sun, level, t)
    while abs(b - a) > _DIP_TOLERANCE_S and sign * best > 0:
        probe = t + _GOLDEN * (b - t)
        value = _level_at(piece, sun, level, probe)
        if sign * value < sign * best:
            a, t, best = t, probe, value
        else:
            a, b = probe, a
    return t, best


@subkernel
def _root(piece: Piece, sun: _Sun, level: int, bracket: Bracket) -> float:
    t = secant(bracket)
    for _ in range(MOST_ITERATIONS):
        bracket = narrow(bracket, t, _level_at(piece, sun, level, t))
        last, t = t, secant(bracket)
        if abs(t - last) < ROOT_TOLERANCE_S:
            break
    return clock_time(t)


@subkernel
def _level_at(piece: Piece, sun: _Sun, level: int, t: float) -> float:
    x, y, z, _, _, _ = evaluate(piece[0], piece[1], piece[2], t)
    return _level(level, sun, t, x, y, z)


@subkernel
def _level(level: int, sun: _Sun, t: float, x: float, y: float, z: float) -> float:
    if level == AIR:
        clearance = math.sqrt(x * x + y * y + z * z) - EARTH_RADIUS - REENTRY_ALTITUDE
        if clearance > _CLEAR_OF_AIR_KM:
            return clearance
        return latitude_and_altitude(x, y, z)[1] - REENTRY_ALTITUDE
    start, first, rate = sun
    sx, sy, sz = first[0] + rate[0] * (t - start), first[1] + rate[1] * (t - start), first[2] + rate[2] * (t - start)
    angle = first[3] + rate[3] * (t - start)
    cos, sin = math.cos(angle), math.sin(angle)
    return _shadow((x, y, z), (cos * sx + sin * sy, cos * sy - sin * sx, sz), 1.0 if level == UMBRA else -1.0)


@subkernel
def _shadow(position: tuple[float, float, float], sun: tuple[float, float, float], limb: float) -> float:
    """The cosine of (the Earth's angular radius - limb * the Sun's), less that of the angle between them.

    Stretching the polar axis makes the ellipsoid a sphere, and keeps straight lines straight.
    """
    x, y, z = position[0], position[1], position[2] / (1 - FLATTENING)
    sx, sy, sz = sun[0] - x, sun[1] - y, sun[2] / (1 - FLATTENING) - z
    distance = math.sqrt(sx * sx + sy * sy + sz * sz)
    square, sun_sine = x * x + y * y + z * z, SUN_RADIUS / distance
    tangent = math.sqrt(max(square - EARTH_RADIUS**2, 0.0) * (1 - sun_sine * sun_sine))
    return ((x * sx + y * sy + z * sz) / distance + tangent + limb * EARTH_RADIUS * sun_sine) / math.sqrt(square)
