"""How long an orbit lasts under drag: Gauss's equations, averaged over a revolution.

The air is averaged too, over the seasons and the hours of the day, and the perigee takes every latitude in turn.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from simulator.astro.arrays import Floats
from simulator.astro.atmosphere import air_density
from simulator.astro.constants import (
    DAY,
    EARTH_RADIUS,
    EARTH_RATE,
    FLATTENING,
    J2,
    MU,
    REENTRY_ALTITUDE,
    TAU,
    USUAL_CD,
    YEAR,
)
from simulator.astro.weather import HIGHEST_AP, HIGHEST_F107, LOWEST_F107, USUAL_AP, USUAL_F107, steady_weather
from simulator.errors import InputError
from simulator.planning import limits

LONGEST_YEARS = 1000.0  # drag alone, under one steady Sun, says nothing useful past this
QUIET_F107, ACTIVE_F107 = 70.0, 220.0  # about the bottom and the top of a strong solar cycle

_HEIGHTS = np.geomspace(60.0, 3000.0, 80)  # km, 5% apart: the logarithm of density is straight between them
_LATITUDES = np.radians([0.0, 30.0, 60.0, 90.0])
_NO_AIR = -80.0  # the logarithm of density above the table
_SEASONS, _HOURS = 6, 4
_PERIGEES = (np.arange(4)[:, None] + 0.5) * math.pi / 4
_SHARES = (np.arange(32) + 0.5) / 32
_ANOMALIES, _WEIGHTS = math.pi * _SHARES**2, 2 * _SHARES / len(_SHARES)  # crowded at perigee, where the air is
_HISTORY_POINTS = 200
_STILL_KM = 0.01  # an orbit that sinks less than this in all that time is not followed
_TO_ALTITUDES = np.array([0.0, EARTH_RADIUS, EARTH_RADIUS])


@dataclass(frozen=True)
class Lifetime:
    """The time to reentry, or None past 1,000 years. `history` has rows of years, perigee and apogee altitude."""

    lifetime_s: float | None
    lifetime_years: float | None
    meets_5_year_rule: bool
    meets_25_year_rule: bool
    quiet_sun_lifetime_years: float | None
    active_sun_lifetime_years: float | None
    decay_km_day: float
    ballistic_coefficient_kg_m2: float
    history: Floats = field(repr=False, compare=False)


@dataclass(frozen=True)
class _Drag:
    """`log_density` has a row for each height and a column for each latitude. `reach_m2_kg` is Cd A / m."""

    log_density: Floats
    reach_m2_kg: float
    inclination: float

    def rates(self, axis: float, e: float) -> tuple[float, float]:
        """Of the semi-major axis and the eccentricity."""
        closeness = 1 - e * np.cos(_ANOMALIES)
        cos_true = (np.cos(_ANOMALIES) - e) / closeness
        speed = np.sqrt(MU / axis * (2 / closeness - 1))
        wind = EARTH_RATE * math.sqrt(MU * axis * (1 - e * e)) * math.cos(self.inclination) / speed
        density = self._density(axis, e, closeness, cos_true).mean(axis=0)
        braking = 500 * self.reach_m2_kg * density * (speed - wind) ** 2 * closeness * _WEIGHTS
        return -2 * axis**2 / MU * float(braking @ speed), -2 * float(braking @ ((e + cos_true) / speed))

    def _density(self, axis: float, e: float, closeness: Floats, cos_true: Floats) -> Floats:
        """J2 keeps a spacecraft up to 10 km off its mean ellipse, and the ground falls 21 km toward the poles."""
        roundness, tilt = math.sqrt(1 - e * e), math.sin(self.inclination) ** 2
        sin_squared = np.sin(_PERIGEES + np.arccos(np.clip(cos_true, -1, 1))) ** 2
        sag = (2 - 3 * tilt) * (1 + e * cos_true / (1 + roundness) + 2 * closeness / roundness)
        radius = axis * closeness + J2 * EARTH_RADIUS**2 / (4 * axis * roundness**2) * (
            tilt * (1 - 2 * sin_squared) - sag
        )
        height = radius - EARTH_RADIUS * (1 - FLATTENING * tilt * sin_squared)
        latitude = np.arcsin(np.sqrt(tilt * sin_squared))
        shares = np.maximum(1 - np.abs(latitude - _LATITUDES[:, None, None]) / _LATITUDES[1], 0)
        columns = [np.interp(height, _HEIGHTS, column, right=_NO_AIR) for column in self.log_density.T]
        return np.asarray(np.exp((shares * columns).sum(axis=0)))


def lifetime(
    altitude_km: float,
    *,
    mass_kg: float,
    area_m2: float,
    cd: float = USUAL_CD,
    apogee_altitude_km: float | None = None,
    inclination_deg: float = 51.6,
    f107: float = USUAL_F107,
    ap: float = USUAL_AP,
) -> Lifetime:
    """Decay under drag and a steady Sun, from a mean altitude. With an apogee, that altitude is the perigee's."""
    perigee = limits.radius_at(altitude_km, "the orbit")
    apogee = perigee if apogee_altitude_km is None else limits.radius_at(apogee_altitude_km, "the apogee")
    if apogee < perigee:
        raise InputError("the apogee is below the perigee. Swap them.")
    if altitude_km <= REENTRY_ALTITUDE:
        raise InputError(f"the orbit is already down to the {REENTRY_ALTITUDE:.0f} km of reentry.")
    axis = (perigee + apogee) / 2
    e = limits.bounded(1 - perigee / axis, 0, 0.95, "the eccentricity")
    reach = limits.bounded(cd, 0.1, 10, "cd") * limits.area_to_mass(area_m2, mass_kg)
    fluxes = limits.bounded(f107, LOWEST_F107, HIGHEST_F107, "F10.7"), QUIET_F107, ACTIVE_F107
    ap, tilt = limits.bounded(ap, 0, HIGHEST_AP, "Ap"), limits.inclination(inclination_deg)
    drags = [_Drag(_mean_air(flux, ap), reach, tilt) for flux in fluxes]
    (years, history), (quiet, _), (active, _) = (_fall(drag, axis, e) for drag in drags)
    return Lifetime(
        lifetime_s=None if years is None else years * YEAR,
        lifetime_years=years,
        meets_5_year_rule=years is not None and years <= 5,
        meets_25_year_rule=years is not None and years <= 25,
        quiet_sun_lifetime_years=quiet,
        active_sun_lifetime_years=active,
        decay_km_day=round(-drags[0].rates(axis, e)[0] * DAY, 12),
        ballistic_coefficient_kg_m2=1 / reach,
        history=history,
    )


def _mean_air(f107: float, ap: float) -> Floats:
    """Half a year on, the other hemisphere has the same season, so one hemisphere stands for both."""
    height, latitude, day, longitude = np.ix_(
        _HEIGHTS, _LATITUDES, (np.arange(_SEASONS) + 0.5) * YEAR / _SEASONS, np.arange(_HOURS) * TAU / _HOURS
    )
    return np.asarray(np.log(air_density(steady_weather(f107, ap), day, latitude, longitude, height).mean(axis=(2, 3))))


def _fall(drag: _Drag, axis: float, e: float) -> tuple[float | None, Floats]:
    """The years to reentry and the way there. The axis is the clock, as it falls steadily where time races."""
    from scipy.integrate import solve_ivp

    def slopes(axis: float, state: Floats) -> tuple[float, float]:
        axis_rate, e_rate = drag.rates(axis, min(max(1 - state[1] / axis, 0.0), 0.99))
        return 1 / (axis_rate * YEAR), state[1] / axis - axis * e_rate / axis_rate

    def ended(_: float, state: Floats) -> float:
        return float(min(LONGEST_YEARS - state[0], state[1] - lowest))

    lowest, perigee = EARTH_RADIUS + REENTRY_ALTITUDE, axis * (1 - e)
    if -drag.rates(axis, e)[0] * LONGEST_YEARS * YEAR < _STILL_KM:
        return None, np.array([[years, perigee, 2 * axis - perigee] for years in (0, LONGEST_YEARS)]) - _TO_ALTITUDES
    ended.terminal = True  # type: ignore[attr-defined]
    path = solve_ivp(slopes, (axis, lowest), [0.0, perigee], events=ended, dense_output=True, rtol=1e-6, atol=1e-8)
    assert path.sol is not None
    axes = np.linspace(axis, path.t[-1], _HISTORY_POINTS)
    years, perigees = path.sol(axes)
    history = np.column_stack([years, perigees, 2 * axes - perigees]) - _TO_ALTITUDES
    return (float(years[-1]) if years[-1] < LONGEST_YEARS * (1 - 1e-6) else None), history
