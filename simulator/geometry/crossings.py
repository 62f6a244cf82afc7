"""Where a smooth function of time turns positive or negative, to the microsecond.

It is sampled on an even grid. A cell in which it bends enough to reach zero and come back is searched
for its peak first, and then for the edge on each side.
"""

from collections.abc import Callable

import numpy as np

from simulator.astro.arrays import Floats
from simulator.astro.time import MICRO, all_on_clock, microseconds, on_clock
from simulator.geometry.bracket import PEAK_TOLERANCE_S

Signed = Callable[[Floats], Floats]

_FEWEST_CELLS = 2  # a bend takes three samples


def sign_changes(signed: Signed, from_s: float, to_s: float, step_s: float) -> tuple[bool, list[float]]:
    """Whether `signed` is positive at `from_s`, and the first instant after each change, up to `to_s`.

    The search ends where the function is first NaN.
    """
    cells = max(int(np.ceil((to_s - from_s) / step_s)), _FEWEST_CELLS)
    times = all_on_clock(np.linspace(from_s, to_s, cells + 1))
    values = signed(times)
    known = int(np.argmax(np.isnan(np.append(values, np.nan))))
    times, values = times[:known], values[:known]

    def at(t_s: float) -> float:
        return float(signed(np.array([t_s]))[0])

    positive = values > 0
    brackets = [(times[k], times[k + 1]) for k in np.flatnonzero(positive[:-1] != positive[1:])]
    for k in _near_misses(values):
        peak_s = _nearest_zero(at, times[k], times[k + 1], bool(positive[k]))
        if (at(peak_s) > 0) != positive[k]:
            brackets += [(times[k], peak_s), (peak_s, times[k + 1])]
    return bool(known and positive[0]), sorted(_edge(at, *bracket) for bracket in brackets)


def _near_misses(values: Floats) -> list[int]:
    """Cells with both ends on one side, and nearer to zero than four times a parabola's sag."""
    if len(values) <= _FEWEST_CELLS:
        return []
    with np.errstate(invalid="ignore"):  # an open orbit's apogee is infinite
        bend = np.pad(np.abs(np.diff(values, 2)), 1, mode="edge")
    reach = np.maximum(bend[:-1], bend[1:]) / 2
    nearest = np.minimum(np.abs(values[:-1]), np.abs(values[1:]))
    cells: list[int] = np.flatnonzero(((values[:-1] > 0) == (values[1:] > 0)) & (nearest < reach)).tolist()
    return cells


def _nearest_zero(at: Callable[[float], float], from_s: float, to_s: float, is_positive: bool) -> float:
    from scipy.optimize import minimize_scalar

    sign = 1 if is_positive else -1
    found = minimize_scalar(
        lambda offset_s: sign * at(from_s + offset_s),
        bounds=(0.0, to_s - from_s),
        method="bounded",
        options={"xatol": PEAK_TOLERANCE_S},
    )
    return on_clock(from_s + found.x)


def _edge(at: Callable[[float], float], from_s: float, to_s: float) -> float:
    """Brent's method comes near. Bisection on the clock's ticks then makes sure of the far side."""
    from scipy.optimize import brentq

    low, high, was_positive = microseconds(from_s), microseconds(to_s), at(from_s) > 0
    probes = []
    if np.isfinite([at(from_s), at(to_s)]).all():
        near = microseconds(brentq(at, from_s, to_s, xtol=0.5 / MICRO, disp=False))
        probes = [near + 1, near - 1, near]
    while high - low > 1:
        tick = probes.pop() if probes else (low + high) // 2
        if low < tick < high:
            low, high = (tick, high) if (at(tick / MICRO) > 0) == was_positive else (low, tick)
    return high / MICRO
