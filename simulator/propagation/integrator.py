"""Adaptive Gauss-Legendre collocation for second-order equations, with dense output.

A step fits a polynomial to the acceleration at 16 Gauss points and integrates it twice, repeating
until the points stop moving (Picard iteration). That is of order 32 at the step's end. The same
polynomial is the dense output, and its last terms are the error estimate. No point lies on a step's
edge, so a force may jump there.
"""

import math

import numpy as np
from numpy.polynomial import chebyshev, legendre

from simulator.astro.arrays import Floats, Ints
from simulator.astro.chebyshev import evaluate
from simulator.astro.compiled import kernel
from simulator.astro.constants import EARTH_RADIUS, MU
from simulator.astro.sky import POLE, SkyTable, lookup
from simulator.propagation.forces import Thrust, central_gravity, thrust_acceleration

POINTS = 16
TERMS = POINTS + 2
LONGEST_STEP_S = 6 * 3600.0

_TOLERANCE_KM = 1e-7  # of the dense output; a step's end is far better
_SETTLED = 1e-15  # the iteration ends when the points move by less than this share of the radius
_MOST_ITERATIONS = 40
_LONGEST_TURN = 1.6  # radians of orbit in a step: the iteration slows down beyond it
_SHORTEST_STEP_S = 1e-7
_LOWEST_RADIUS = EARTH_RADIUS / 2  # under the ground, so that a reentry orbit still has mean elements

# The integration's state between calls: time, the next step's length, position and velocity.
TIME, STEP, STATE = 0, 1, 2


def _operators() -> tuple[Floats, ...]:
    """Matrices from the accelerations at the points. Row j is what point j contributes."""
    nodes, weights = legendre.leggauss(POINTS)
    series = np.linalg.inv(chebyshev.chebvander(nodes, POINTS - 1))
    once, twice = (chebyshev.chebint(series, times, lbnd=-1) for times in (1, 2))
    at_nodes = (chebyshev.chebval(nodes, integral) for integral in (once, twice))
    return tuple(np.ascontiguousarray(each) for each in (nodes, weights, *at_nodes, twice.T))


_NODES, _WEIGHTS, _TO_VELOCITY, _TO_POSITION, _TO_SERIES = _operators()


@kernel
def advance(
    cursor: Floats,
    goal: float,
    j2: float,
    thrust: Thrust,
    mass_at_zero: float,
    sky: SkyTable,
    edges: Floats,
    series: Floats,
) -> int:
    """Step from `cursor` until `goal` is passed or the buffers are full, and return the count of steps.

    Step k ends at `edges[k]`. The goal never shortens a step, so the result does not depend on it.
    The next step's length becomes 0 when the flight cannot go on.
    """
    work = np.empty((3, 3, POINTS))
    acceleration = work[2]
    poles = np.empty((POINTS, 3))
    state = cursor[STATE:]
    count = 0
    while count < len(edges) and (goal - cursor[TIME]) * cursor[STEP] >= 0 and cursor[STEP] != 0:
        t = cursor[TIME]
        radius = math.sqrt(state[0] ** 2 + state[1] ** 2 + state[2] ** 2)
        length = min(abs(cursor[STEP]), _LONGEST_TURN * math.sqrt(radius**3 / MU), LONGEST_STEP_S)
        if not (radius > _LOWEST_RADIUS and length > _SHORTEST_STEP_S):
            cursor[STEP] = 0.0
            break
        half = ((t + math.copysign(length, cursor[STEP])) - t) / 2
        for j in range(POINTS):
            for i in range(3):
                poles[j, i] = lookup(sky, t + half * (_NODES[j] + 1), POLE + i)
        mass = mass_at_zero - thrust.flow_kg_s * t
        error = math.inf
        if _collocate(state, half, j2, poles, thrust, mass, _SETTLED * radius, work):
            error = _fit_series(state, half, acceleration, series[count])
        if error <= _TOLERANCE_KM:
            _finish_step(state, half, acceleration)
            cursor[TIME] = edges[count] = t + 2 * half
            count += 1
        cursor[STEP] = 2 * half * min(max(0.85 * (_TOLERANCE_KM / error) ** (1 / POINTS), 0.3), 2.0)
    return count


@kernel
def _collocate(
    state: Floats,
    half: float,
    j2: float,
    poles: Floats,
    thrust: Thrust,
    mass: float,
    settled: float,
    work: Floats,
) -> bool:
    """Iterate until positions and accelerations at the points agree. False if they do not."""
    r, v, a = work[0], work[1], work[2]
    first = central_gravity(state[0], state[1], state[2], poles[0], j2)
    for i in range(3):
        for j in range(POINTS):
            a[i, j] = first[i]
    for _ in range(_MOST_ITERATIONS):
        _integrate_points(state, half, a, r, v)
        change = 0.0
        for j in range(POINTS):
            ax, ay, az = central_gravity(r[0, j], r[1, j], r[2, j], poles[j], j2)
            if thrust.force_n > 0:
                left = mass - thrust.flow_kg_s * half * (_NODES[j] + 1)
                if left <= 0:
                    return False
                push = thrust_acceleration(thrust, left, (r[0, j], r[1, j], r[2, j]), (v[0, j], v[1, j], v[2, j]))
                ax, ay, az = ax + push[0], ay + push[1], az + push[2]
            change += abs(ax - a[0, j]) + abs(ay - a[1, j]) + abs(az - a[2, j])
            a[0, j], a[1, j], a[2, j] = ax, ay, az
        if change * half * half < settled * POINTS:
            return True
    return False


@kernel
def _integrate_points(state: Floats, half: float, a: Floats, r: Floats, v: Floats) -> None:
    for i in range(3):
        for k in range(POINTS):
            r[i, k] = v[i, k] = 0.0
        for j in range(POINTS):
            pull = a[i, j]
            for k in range(POINTS):
                r[i, k] += _TO_POSITION[j, k] * pull
                v[i, k] += _TO_VELOCITY[j, k] * pull
        for k in range(POINTS):
            r[i, k] = state[i] + half * (state[3 + i] * (_NODES[k] + 1) + half * r[i, k])
            v[i, k] = state[3 + i] + half * v[i, k]


@kernel
def _fit_series(state: Floats, half: float, a: Floats, series: Floats) -> float:
    """Write the step's dense output, and return its estimated error."""
    error = 0.0
    for i in range(3):
        for k in range(TERMS):
            total = 0.0
            for j in range(POINTS):
                total += _TO_SERIES[j, k] * a[i, j]
            series[k, i] = half * half * total
        series[0, i] += state[i] + half * state[3 + i]
        series[1, i] += half * state[3 + i]
        error += abs(series[TERMS - 1, i]) + abs(series[TERMS - 2, i])
    return error


@kernel
def _finish_step(state: Floats, half: float, a: Floats) -> None:
    for i in range(3):
        gain = drift = 0.0
        for j in range(POINTS):
            gain += _WEIGHTS[j] * a[i, j]
            drift += _WEIGHTS[j] * (1 - _NODES[j]) * a[i, j]
        state[i] += half * (2 * state[3 + i] + half * drift)
        state[3 + i] += half * gain


@kernel
def dense_states(edges: Floats, series: Floats, steps: Ints, times: Floats) -> Floats:
    """States from the dense output. Step k spans `edges[k]` to `edges[k + 1]`; NaN outside them all."""
    states = np.empty((len(times), 6))
    for k, t in enumerate(times):
        step = steps[k]
        motion = (math.nan, math.nan, math.nan, math.nan, math.nan, math.nan)
        if 0 <= step < len(series):
            motion = evaluate(series[step], edges[step], edges[step + 1], t)
        for i in range(6):
            states[k, i] = motion[i]
    return states
