"""Edelbaum's spiral to a circular mean orbit, steered again from the real orbit as it goes."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from simulator.astro.constants import EARTH_RADIUS, MU
from simulator.astro.elements import Elements
from simulator.geometry.points import has_point
from simulator.guidance.hohmann import Circle, hohmann, transfer
from simulator.guidance.steps import Estimate, Pilot, Step, TooWeak, Unreachable
from simulator.guidance.targeting import mean_orbit
from simulator.guidance.thruster import Firing
from simulator.planning.edelbaum import LARGEST_TURN, spiral_cost, spiral_progress, spiral_yaw
from simulator.planning.speeds import circular_speed

_RUNG_KM_S = 0.1  # impulses climb by transfers of about this size
_LEVEL_TURN = 2e-5  # rad: a smaller plane change is not worth flipping the yaw for
_LEVEL_REVOLUTIONS = 16  # between looks at the orbit, when the yaw need not flip
_SHORTEST_HALF = math.radians(10)  # an antinode nearer than this counts as passed
_ROUND = 0.02  # Edelbaum's law is for circles; a greater eccentricity is worked off at the apsides
_WIDEST_BURN = math.radians(120)  # at the apsides, giving up some efficiency to keep the engine lit
_REVIEW_REVOLUTIONS = 30  # over which the thrust must be seen to gain on the drag
_LEAST_GAIN = 0.1  # of the delta-v spent


@dataclass(frozen=True)
class _Course:
    """What is left of the spiral, from one mean orbit."""

    speed: float
    turn: float
    cost: float
    yaw: float

    @classmethod
    def of(cls, orbit: Elements, goal: Circle) -> "_Course":
        if not orbit.is_closed:
            raise Unreachable("the orbit is open; circularize it first")
        speeds = circular_speed(orbit.semi_major_axis), circular_speed(goal.radius)
        turn = 0.0 if goal.inclination is None else goal.inclination - orbit.inclination
        if abs(turn) >= LARGEST_TURN:
            raise Unreachable(
                f"a spiral turns the plane by less than {math.degrees(LARGEST_TURN):.1f} degrees, "
                f"and this is {abs(math.degrees(turn)):.1f}; use bielliptic"
            )
        turn = turn if abs(turn) > _LEVEL_TURN else 0.0
        return cls(speeds[0], turn, spiral_cost(*speeds, turn), spiral_yaw(*speeds, turn))


def spiral(pilot: Pilot, altitude_km: float, inclination: float | None = None) -> Iterator[Step]:
    goal = Circle(EARTH_RADIUS + altitude_km, inclination)
    orbit = mean_orbit(pilot.trajectory, pilot.now_s)
    course = _Course.of(orbit, goal)
    if not pilot.thruster.is_finite:
        yield from _ladder(pilot, orbit, course, goal)
    elif orbit.eccentricity > _ROUND and course.cost < orbit.eccentricity * course.speed * 2:
        yield from transfer(pilot, goal, _WIDEST_BURN)
    else:
        yield Estimate(course.cost + orbit.eccentricity * course.speed / 2)
        yield from _steady_thrust(pilot, goal)
        is_round = mean_orbit(pilot.trajectory, pilot.now_s).eccentricity <= _ROUND
        yield from transfer(pilot, goal) if is_round else transfer(pilot, goal, _WIDEST_BURN)


def _ladder(pilot: Pilot, orbit: Elements, course: _Course, goal: Circle) -> Iterator[Step]:
    """Impulses follow the spiral's path as a chain of small transfers."""
    rungs = math.ceil(course.cost / _RUNG_KM_S)
    for rung in range(1, rungs):
        progress = spiral_progress(course.speed, course.yaw, course.cost * rung / rungs)
        tilt = orbit.inclination + math.copysign(progress.turned, course.turn) if course.turn else None
        yield from hohmann(pilot, MU / progress.speed**2 - EARTH_RADIUS, tilt)
    yield from transfer(pilot, goal)


def _steady_thrust(pilot: Pilot, goal: Circle) -> Iterator[Step]:
    """One unbroken burn. It stops short by what rounding the orbit will cost, so that comes free with the rest."""
    aim = f"spiral to {goal.radius - EARTH_RADIUS:,.1f} km"
    reviewed_cost, spent, revolutions = math.inf, 0.0, math.inf
    while True:
        orbit = mean_orbit(pilot.trajectory, pilot.now_s)
        course, mass_kg = _Course.of(orbit, goal), pilot.trajectory.mass_kg(pilot.now_s)
        if revolutions >= _REVIEW_REVOLUTIONS:
            if reviewed_cost - course.cost < _LEAST_GAIN * spent:
                raise TooWeak(f"at {orbit.altitude:,.1f} km the other forces undo nearly all that the engine gives")
            reviewed_cost, spent, revolutions = course.cost, 0.0, 0.0
        # Steady thrust swings the eccentricity by an amount that takes two radians of thrust to undo.
        swing = pilot.thruster.gain_km_s(2 / orbit.mean_motion, mass_kg)
        room = course.cost - max(orbit.eccentricity * course.speed / 2, swing)
        seconds, side = _stretch(orbit, course.turn)
        dv = min(pilot.thruster.gain_km_s(seconds, mass_kg), room)
        if not dv > swing / 100:
            return
        direction = np.array([math.cos(course.yaw), side * math.sin(course.yaw), 0.0])
        yield Firing(pilot.now_s, dv, direction, aim, joins=True)
        spent, revolutions = spent + dv, revolutions + seconds / orbit.period


def _stretch(orbit: Elements, turn: float) -> tuple[float, float]:
    """How long to hold the yaw, and to which side: until the next antinode, where the thrust's lever turns over."""
    if not turn:
        return _LEVEL_REVOLUTIONS * orbit.period, 0.0
    from_node = orbit.arg_latitude if has_point(orbit, "ascending_node") else 0.0
    ahead = (math.pi / 2 - from_node - _SHORTEST_HALF) % math.pi + _SHORTEST_HALF
    side = math.copysign(1.0, math.cos(from_node + ahead - _SHORTEST_HALF / 2) * turn)
    return orbit.time_to(orbit.true_anomaly + ahead), side
