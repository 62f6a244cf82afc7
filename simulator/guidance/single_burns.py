"""Maneuvers of one burn at the right point."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from simulator.astro.arrays import Floats, cross, norm, unit
from simulator.astro.constants import EARTH_RADIUS
from simulator.astro.elements import Elements, local_axes
from simulator.geometry.points import EQUATORIAL, OrbitPoint, has_point, next_point, time_near
from simulator.guidance.steps import Impulse, Pilot, Step, Unreachable
from simulator.guidance.targeting import heading, speed_for_apsis, steer
from simulator.planning.speeds import apsis_speed, circular_speed
from simulator.propagation.mean import mean_elements

# An apsis may be sent past the other one by this share of its radius: 7 km in low orbit.
_APSIS_SLACK = 1e-3
_AT_NODE = math.radians(0.2)  # this little past the line of nodes still counts as on it
_SAME_COST = 1e-3  # of two points whose costs differ by less than this share, the sooner wins


def fixed_burn(pilot: Pilot, local_km_s: Floats) -> Iterator[Step]:
    """An impulse now, given as prograde, normal and radial."""
    yield Impulse(pilot.now_s, local_km_s @ local_axes(pilot.trajectory.state(pilot.now_s)))


def set_apsis(pilot: Pilot, apsis: OrbitPoint, altitude_km: float) -> Iterator[Step]:
    """Move the apogee or the perigee, by a burn along the velocity at the other."""
    radius = EARTH_RADIUS + altitude_km
    other: OrbitPoint = "perigee" if apsis == "apogee" else "apogee"
    orbit = mean_elements(pilot.trajectory, pilot.now_s)
    stays = orbit.perigee_radius if apsis == "apogee" else orbit.apogee_radius
    if (stays - radius if apsis == "apogee" else radius - stays) > _APSIS_SLACK * stays:
        raise Unreachable(
            f"the {other} is at {stays - EARTH_RADIUS:,.1f} km, so the {apsis} cannot be at "
            f"{altitude_km:,.1f} km; use set_{other} or hohmann"
        )

    def law(r: Floats, v: Floats) -> Floats:
        if abs(norm(r) - radius) < _APSIS_SLACK * radius:  # so nearly circular that the burn must level it
            return apsis_speed(norm(r), radius) * heading(r, v)
        return speed_for_apsis(r, v, radius) * unit(v)

    yield steer(pilot.trajectory, apsis_time(pilot, other), law, f"move the {apsis} to {altitude_km:,.1f} km")


def circularize(pilot: Pilot, here: bool = False) -> Iterator[Step]:
    """Make the orbit circular at the next apogee, at an open orbit's perigee, or `here`."""
    closed = mean_elements(pilot.trajectory, pilot.now_s).is_closed
    t_s = pilot.now_s if here else apsis_time(pilot, "apogee" if closed else "perigee")
    yield circularizing_burn(pilot, t_s)


def circularizing_burn(pilot: Pilot, t_s: float, inclination: float | None = None) -> Impulse:
    def law(r: Floats, v: Floats) -> Floats:
        return circular_speed(norm(r)) * heading(r, v, inclination)

    return steer(pilot.trajectory, t_s, law, "circularize")


def change_plane(pilot: Pilot, inclination: float | None, raan: float | None) -> Iterator[Step]:
    """Turn the plane where the old and new ones meet, at the slower of those two points."""
    orbit = mean_elements(pilot.trajectory, pilot.now_s)
    tilt = orbit.inclination if inclination is None else inclination

    def normal(of: Elements) -> Floats:
        return replace(of, inclination=tilt, raan=of.raan if raan is None else raan).normal

    if raan is None and not has_point(orbit, "ascending_node"):
        t_s = apsis_time(pilot, "apogee") if orbit.is_closed else pilot.now_s
    elif norm(cross(orbit.normal, normal(orbit))) < EQUATORIAL:
        t_s = pilot.now_s
    else:
        crossings = [line_crossing(pilot, side, normal) for side in (1, -1)]
        t_s = cheapest([(1 / norm(pilot.trajectory.state(t)[:3]), t) for t in crossings if t is not None])

    def law(r: Floats, v: Floats) -> Floats:
        climb = float(v @ unit(r))
        forward = heading(r, v, tilt) if raan is None else unit(cross(normal(orbit), r))
        return climb * unit(r) + math.sqrt(float(v @ v) - climb**2) * forward

    yield steer(pilot.trajectory, t_s, law, "turn the plane")


def line_crossing(pilot: Pilot, side: int, normal: Callable[[Elements], Floats]) -> float | None:
    """When the mean orbit next crosses the plane with the given normal, on one side or the other."""

    def anomaly(orbit: Elements) -> float:
        return orbit.arg_latitude_of(side * cross(orbit.normal, normal(orbit))) - orbit.arg_perigee

    orbit = mean_elements(pilot.trajectory, pilot.now_s)
    ahead = orbit.time_to(anomaly(orbit))
    if not math.isfinite(ahead):
        return None
    if (orbit.period - ahead) * orbit.mean_motion < _AT_NODE:
        return pilot.now_s
    guess_s = pilot.now_s + ahead
    return max(time_near(pilot.trajectory.arc_at(guess_s), guess_s, anomaly), pilot.now_s)


def apsis_time(pilot: Pilot, apsis: OrbitPoint) -> float:
    """The next time at that apsis; on a circular orbit, now."""
    orbit = mean_elements(pilot.trajectory, pilot.now_s)
    if not has_point(orbit, "perigee"):
        return pilot.now_s
    t_s = next_point(pilot.trajectory, apsis, pilot.now_s)
    if t_s is None:
        raise Unreachable(f"the orbit is open, and has no {apsis} ahead")
    return t_s


def cheapest(options: list[tuple[float, float]]) -> float:
    """The time of the best (cost, time)."""
    options = [option for option in options if np.isfinite(option[0])]
    if not options:
        raise Unreachable("the flight reaches no point at which to burn")
    least = min(cost for cost, _ in options)
    return min(t_s for cost, t_s in options if cost <= least * (1 + _SAME_COST))
