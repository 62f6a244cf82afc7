"""The two-burn transfer to a circular mean orbit."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from simulator.astro.arrays import Floats, cross, norm, unit
from simulator.astro.constants import EARTH_RADIUS
from simulator.astro.elements import Elements
from simulator.geometry.points import OrbitPoint, has_point, next_point, time_near
from simulator.guidance.single_burns import cheapest, circularizing_burn, line_crossing
from simulator.guidance.steps import Impulse, Pilot, Step
from simulator.guidance.targeting import heading, steer
from simulator.planning.speeds import apsis_speed, best_first_turn, circular_speed, turning_cost
from simulator.propagation.mean import mean_elements
from simulator.propagation.trajectory import Trajectory

_ARRIVED_KM = 1e-3
_MOST_CORRECTIONS = 6
_POLE = np.array([0.0, 0.0, 1.0])


@dataclass(frozen=True)
class _Trial:
    trajectory: Trajectory
    now_s: float


@dataclass(frozen=True)
class _Sizing:
    """A half-revolution transfer on paper: its cost, and the first burn's share of the work."""

    cost: float
    inclination: float
    climb: float


def hohmann(pilot: Pilot, altitude_km: float, inclination: float | None = None) -> Iterator[Step]:
    radius = EARTH_RADIUS + altitude_km
    orbit = mean_elements(pilot.trajectory, pilot.now_s)
    if inclination is not None and abs(inclination - orbit.inclination) < 1e-9:
        inclination = None
    times = _departure_times(pilot, orbit, inclination)
    reached = [t_s for t_s in times if np.isfinite(pilot.trajectory.state(t_s)).all()]
    sizings = {t_s: _size(mean_elements(pilot.trajectory, t_s), radius, inclination) for t_s in reached}
    depart_s = cheapest([(sizing.cost, t_s) for t_s, sizing in sizings.items()])
    yield _departure(pilot.trajectory, depart_s, sizings[depart_s], radius, inclination)
    yield _arrival(pilot, inclination)


def _departure_times(pilot: Pilot, orbit: Elements, inclination: float | None) -> list[float]:
    times: list[float | None]
    if inclination is not None and has_point(orbit, "ascending_node"):
        times = [line_crossing(pilot, side, lambda _: _POLE) for side in (1, -1)]
    else:
        apsides: tuple[OrbitPoint, ...] = ("perigee", "apogee")
        times = [pilot.now_s, *(next_point(pilot.trajectory, apsis, pilot.now_s) for apsis in apsides)]
    return [t_s for t_s in times if t_s is not None]


def _size(orbit: Elements, radius: float, inclination: float | None) -> _Sizing:
    """Any climb at the start returns as a descent at the end, so the burns share it as they do the rest."""
    state = orbit.state()
    start = norm(state[:3])
    climb, level = float(state[:3] @ state[3:]) / start, norm(cross(state[:3], state[3:])) / start
    first = level, apsis_speed(start, radius)
    second = apsis_speed(radius, start), circular_speed(radius)
    turn = 0.0 if inclination is None else inclination - orbit.inclination
    first_turn = best_first_turn(first, second, turn)
    early, late = turning_cost(*first, first_turn), turning_cost(*second, turn - first_turn)
    kept = late / (early + late) if late else 0.0
    return _Sizing(math.hypot(early + late, climb), orbit.inclination + first_turn, climb * kept)


def _departure(
    trajectory: Trajectory, t_s: float, sizing: _Sizing, radius: float, inclination: float | None
) -> Impulse:
    """Aim the far side of the transfer so that circularizing there gives the radius wanted."""
    far_side = radius

    def law(r: Floats, v: Floats) -> Floats:
        forward = heading(r, v, None if inclination is None else sizing.inclination)
        return apsis_speed(norm(r), far_side) * forward + sizing.climb * unit(r)

    for _ in range(_MOST_CORRECTIONS):
        burn = steer(trajectory, t_s, law, f"leave for {radius - EARTH_RADIUS:,.1f} km")
        transfer = trajectory.with_impulse(burn.t_s, burn.dv_km_s)
        arrival = _arrival(_Trial(transfer, burn.t_s), inclination)
        final = mean_elements(transfer.with_impulse(arrival.t_s, arrival.dv_km_s), arrival.t_s)
        if abs(final.semi_major_axis - radius) < _ARRIVED_KM:
            break
        far_side += radius - final.semi_major_axis
    return burn


def _arrival(pilot: Pilot, inclination: float | None) -> Impulse:
    """Circularize half a revolution on; with a plane change, exactly at the node there."""
    orbit = mean_elements(pilot.trajectory, pilot.now_s)
    t_s = pilot.now_s + orbit.time_to(orbit.true_anomaly + math.pi)
    if inclination is not None and has_point(orbit, "ascending_node"):
        node = math.pi * round(orbit.arg_latitude / math.pi + 1)
        t_s = time_near(pilot.trajectory.arc_at(t_s), t_s, lambda there: node - there.arg_perigee)
    return circularizing_burn(pilot, t_s, inclination)
