"""One-spacecraft scenarios for the tests of actions, and orbits measured from the track with textbook formulas."""

import json
import math
from typing import NamedTuple

import numpy as np

from tests import flights

MU, R, G0, GEO = 398600.4418, 6378.137, 9.80665, 42164.17

LOW = "{altitude: 400 km, inclination: 51.6}"
ELLIPSE = "{perigee_altitude: 400 km, apogee_altitude: 2000 km, inclination: 63, arg_perigee: 40, true_anomaly: 100}"
GTO = "{perigee_altitude: 250 km, apogee_altitude: 35786 km, inclination: 27, arg_perigee: 180}"
FLYBY = "{semi_major_axis: -20000 km, eccentricity: 1.4, inclination: 30, true_anomaly: -100}"
ISS, GEO_TLE = (json.dumps({"tle": lines}) for lines in (flights.ISS, flights.GOES_19))
ERRORS = ", size_error: 2 %, pointing_error: 1 deg"
DRAG = "drag: {area: 2 m2},"


def engine(thrust=None, isp=220, dry=200, tank=100, errors=""):
    force = f", thrust: {thrust}" if thrust else ""
    return f"dry_mass: {dry} kg, propellant: {tank} kg, engine: {{isp: {isp} s{force}{errors}}},"


ELECTRIC = engine("100 mN", isp=1500, dry=150, tank=50)


def scenario(orbit, *plan, days=1, model="j2", keys="", target=None, step="120 s", seed=1):
    """The spacecraft is `Sat`, and the one on the orbit `target` is `Target`. Entries with no time are at 10 min."""
    entries = ", ".join(entry if entry.startswith("{") else f"{{at: 10 min, {entry}}}" for entry in plan)
    text = f"start: 2026-08-22T00:00:00Z\nduration: {days} d\ntrack_step: {step}\nseed: {seed}\nspacecraft:\n"
    text += f"  - {{name: Sat, propagator: {model}, orbit: {orbit}, {keys} plan: [{entries}]}}\n"
    return text + (f"  - {{name: Target, propagator: {model}, orbit: {target}}}\n" if target else "")


def burns(log):
    return log.sql("SELECT * FROM burns WHERE run_id = :run AND spacecraft = 'Sat' ORDER BY event_id")


def cost(log):
    return sum(burn.dv_m_s for burn in burns(log))


def events(log, kind):
    """Times and details."""
    rows = log.sql("SELECT t_s, detail FROM events WHERE run_id = :run AND kind = :kind ORDER BY id", {"kind": kind})
    return [(t_s, json.loads(detail or "{}")) for t_s, detail in rows]


def track(log, name="Sat", from_s=0.0):
    """Rows of time and state."""
    query = (
        "SELECT t_s, x_km, y_km, z_km, vx_km_s, vy_km_s, vz_km_s FROM track "
        "WHERE run_id = :run AND spacecraft = :name AND t_s >= :from_s ORDER BY t_s"
    )
    return np.array(log.sql(query, {"name": name, "from_s": from_s}))


class Orbit(NamedTuple):
    altitude: float
    eccentricity: float
    inclination: float

    @property
    def perigee(self):
        return (self.altitude + R) * (1 - self.eccentricity) - R

    @property
    def apogee(self):
        return (self.altitude + R) * (1 + self.eccentricity) - R


def orbit_after(log):
    """Osculating elements, averaged over the revolution after the last action ends. The inclination is of date."""
    rows = track(log, from_s=events(log, "action_end")[-1][0])
    r, v = rows[:, 1:4], rows[:, 4:]
    radius, h = np.linalg.norm(r, axis=1), np.cross(r, v)
    axis = 1 / (2 / radius - (v * v).sum(axis=1) / MU)
    pole = np.array([0.002595, 0.00003, 1.0])  # the true pole of August 2026, in GCRF
    tilt = np.degrees(np.arctan2(np.linalg.norm(np.cross(h, pole), axis=1), h @ pole))
    values = np.column_stack([axis, np.cross(v, h) / MU - r / radius[:, None], tilt])
    period = math.tau * math.sqrt(axis.mean() ** 3 / MU)
    assert rows[-1, 0] - rows[0, 0] >= period, "the run ends too soon after the action"
    times = rows[0, 0] + (np.arange(400) + 0.5) / 400 * period
    means = [np.interp(times, rows[:, 0], column).mean() for column in values.T]
    return Orbit(means[0] - R, math.hypot(*means[1:4]), means[4])


def speed(radius, axis):
    """Vis-viva, in m/s."""
    return 1000 * math.sqrt(MU * (2 / radius - 1 / axis))


def chain_cost(*radii):
    """From a circle to a circle, in half revolutions through these apsides."""
    stops = [radii[0], *radii, radii[-1]]
    return sum(
        abs(speed(here, (here + after) / 2) - speed(here, (here + before) / 2))
        for before, here, after in zip(stops, stops[1:], stops[2:], strict=False)
    )
