"""Choosing the times at which to sample a flight: closely where it turns fast, and sparsely elsewhere."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from simulator.astro.arrays import Floats
from simulator.astro.constants import EARTH_RATE, MU
from simulator.astro.time import MICRO
from simulator.report.flights import Piece

LAGRANGE_DEGREE = 7

_MOST_PACINGS = 12
_GROWTH = 30  # in samples, each time: a first guess from a perigee is far too dense
_EVEN_ENOUGH = 1.3  # the longest step over the intended one
_EPHEMERIS_TURN = 1 / 15  # radians: a minute in low orbit
_MOST_HALVINGS = 4  # SGP4 has small jumps, which no step resolves
_HERMITE_GAIN = 0.1  # a cubic's greatest error, over the step and the error in velocity at both ends
_SLIP_TURN, _FEWEST_SLIPS = 0.2, 24
_RATE_STEP_S = 0.05
_SHORTEST_STEP_S = 1.0


class Samples(NamedTuple):
    t_s: Floats
    states: Floats


def paced(piece: Piece, turn: float, fewest: int = 2, slowest_rate: float = 0.0) -> Samples:
    """Samples about `turn` radians of the orbit apart, on the clock's microseconds, with both ends."""
    samples = _at(piece, np.linspace(piece.from_s, piece.to_s, fewest))
    for _ in range(_MOST_PACINGS):
        rates = np.maximum(_turn_rates(samples.states), slowest_rate)
        steps = np.diff(samples.t_s) * (rates[1:] + rates[:-1]) / 2
        if not len(steps) or steps.max() <= turn * _EVEN_ENOUGH:
            break
        turned = np.concatenate([[0.0], steps.cumsum()])
        count = min(max(math.ceil(turned[-1] / turn) + 1, fewest), _GROWTH * len(turned))
        samples = _at(piece, np.interp(np.linspace(0, turned[-1], count), turned, samples.t_s))
    return samples


def flight_times(pieces: Iterable[Piece], turn: float) -> Floats:
    """Times through all the pieces. They keep up with the Earth too, which turns under a spacecraft far out."""
    return np.unique(np.concatenate([paced(piece, turn, slowest_rate=EARTH_RATE).t_s for piece in pieces]))


def ephemeris(piece: Piece, tolerance_km: float, longest_step_s: float = math.inf) -> Samples:
    """Samples from which Lagrange's polynomial gives the position within the tolerance, as tested between them."""
    for halvings in range(_MOST_HALVINGS + 1):
        turn = _EPHEMERIS_TURN / 2**halvings
        samples = paced(piece, turn, (LAGRANGE_DEGREE + 1) * 2**halvings, turn * _EVEN_ENOUGH / longest_step_s)
        if len(samples.t_s) <= LAGRANGE_DEGREE or _worst_error_km(piece, samples) <= tolerance_km:
            break
    return samples


def longest_hermite_step_s(piece: Piece, tolerance_km: float) -> float:
    """The step for a reader that trusts velocities. SGP4's differ from the rate of its positions, by up to m/s."""
    t_s, states = (values[1:-1] for values in paced(piece, _SLIP_TURN, _FEWEST_SLIPS))
    rates = (piece.arc.states(t_s + _RATE_STEP_S) - piece.arc.states(t_s - _RATE_STEP_S))[:, :3] / (2 * _RATE_STEP_S)
    slip_km_s = float(np.nan_to_num(np.linalg.norm(rates - states[:, 3:], axis=1)).max(initial=0.0))
    return max(tolerance_km / (_HERMITE_GAIN * slip_km_s), _SHORTEST_STEP_S) if slip_km_s else math.inf


def _at(piece: Piece, t_s: Floats) -> Samples:
    t_s = np.unique(np.rint(t_s * MICRO)) / MICRO
    states = piece.arc.states(t_s)
    answered = np.isfinite(states).all(axis=1)
    return Samples(t_s[answered], states[answered])


def _turn_rates(states: Floats) -> Floats:
    """In rad/s: how fast the position changes, or gravity bends it, whichever is faster."""
    radii = np.linalg.norm(states[:, :3], axis=1)
    rates: Floats = np.maximum(np.linalg.norm(states[:, 3:], axis=1) / radii, np.sqrt(MU / radii**3))
    return rates


def _worst_error_km(piece: Piece, samples: Samples) -> float:
    times, points = samples.t_s, LAGRANGE_DEGREE + 1
    middles = (times[1:] + times[:-1]) / 2
    first = np.clip(np.arange(len(middles)) + 1 - points // 2, 0, len(times) - points)
    errors = -piece.arc.states(middles)[:, :3]
    for j in range(points):
        weights = np.ones(len(middles))
        for k in set(range(points)) - {j}:
            weights *= (middles - times[first + k]) / (times[first + j] - times[first + k])
        errors += weights[:, None] * samples.states[first + j, :3]
    return float(np.nan_to_num(np.linalg.norm(errors, axis=1)).max())
