"""Earth-fixed SGP4 positions of low satellites, compiled, as the samples that searches work on.

The sgp4 package gives every state that is logged, and sets up the coefficients used here. Its own
evaluation also finds velocities, and would be half the cost of a pass search. The equations are those
of Spacetrack Report 3 as Vallado and others revised them in 2006, in Earth radii and minutes.
"""

import math
from typing import NamedTuple

import numpy as np
from sgp4.earth_gravity import wgs72
from sgp4.model import WGS72, Satrec

from simulator.astro.arrays import Floats
from simulator.astro.compiled import kernel, subkernel
from simulator.astro.sky import SkyTable, mean_sidereal_angle

_RADIUS_KM, _J2 = wgs72.radiusearthkm, wgs72.j2
_SMALL_TURN = 0.01  # radians: below this, three terms of the series give a sine and cosine in full

Pair = tuple[float, float]


class Theory(NamedTuple):
    """The constants of one element set, under the names that the sgp4 package gives them."""

    a: float
    ecco: float
    inclo: float
    no_unkozai: float
    mo: float
    mdot: float
    argpo: float
    argpdot: float
    nodeo: float
    nodedot: float
    nodecf: float
    bstar: float
    cc1: float
    cc4: float
    t2cof: float
    aycof: float
    xlcof: float
    # The higher terms of drag, which SGP4 leaves out below a perigee of 220 km.
    cc5: float
    d2: float
    d3: float
    d4: float
    t3cof: float
    t4cof: float
    t5cof: float
    omgcof: float
    xmcof: float
    eta: float
    delmo: float
    sinmao: float


_FIRST_HIGHER_TERM = Theory._fields.index("cc5")


def near_earth_theory(*sgp4init_arguments: float) -> Theory:
    """From the arguments of `sgp4init` that follow the catalog number."""
    model = Satrec()
    model.sgp4init(WGS72, "i", 0, *sgp4init_arguments)
    kept = Theory._fields[:_FIRST_HIGHER_TERM] if model.isimp else Theory._fields
    return Theory(*(float(getattr(model, name)) if name in kept else 0.0 for name in Theory._fields))


@kernel
def fixed_positions(theory: Theory, epoch_s: float, sky: SkyTable, times: Floats) -> Floats:
    """ITRF positions in km; NaN where SGP4 fails."""
    positions = np.empty((len(times), 3))
    tilt = math.sin(theory.inclo), math.cos(theory.inclo)
    for k, t in enumerate(times):
        axis, eccentricity, perigee, node, latitude = _mean_orbit(theory, (t - epoch_s) / 60)
        radius, along, parameter, roundness = _in_plane(theory, axis, eccentricity, perigee, latitude)
        # J2's short-period terms.
        sin2, cos2 = 2 * along[0] * along[1], 1 - 2 * along[0] ** 2
        first = _J2 / (2 * parameter)
        second = first / parameter
        radius = radius * (1 - 1.5 * second * roundness * (3 * tilt[1] ** 2 - 1)) + first * tilt[0] ** 2 * cos2 / 2
        sin_u, cos_u = _turned(along, -second * (7 * tilt[1] ** 2 - 1) * sin2 / 4)
        sin_i, cos_i = _turned(tilt, 1.5 * second * tilt[1] * tilt[0] * cos2)
        node += 1.5 * second * tilt[1] * sin2 - mean_sidereal_angle(sky, t)
        sin_node, cos_node = math.sin(node), math.cos(node)
        radius = radius * _RADIUS_KM if radius >= 1 else math.nan
        positions[k, 0] = radius * (cos_node * cos_u - sin_node * cos_i * sin_u)
        positions[k, 1] = radius * (sin_node * cos_u + cos_node * cos_i * sin_u)
        positions[k, 2] = radius * sin_i * sin_u
    return positions


@subkernel
def _mean_orbit(c: Theory, t: float) -> tuple[float, float, float, float, float]:
    """Axis, eccentricity, perigee, node and argument of latitude after the secular effects of gravity and drag."""
    anomaly, perigee = c.mo + c.mdot * t, c.argpo + c.argpdot * t
    shift = c.omgcof * t + c.xmcof * ((1 + c.eta * math.cos(anomaly)) ** 3 - c.delmo)
    shrinkage = 1 - t * (c.cc1 + t * (c.d2 + t * (c.d3 + t * c.d4)))
    lead = c.no_unkozai * t * t * (c.t2cof + t * (c.t3cof + t * (c.t4cof + t * c.t5cof)))
    eccentricity = c.ecco - c.bstar * (c.cc4 * t + c.cc5 * (math.sin(anomaly + shift) - c.sinmao))
    eccentricity = max(eccentricity, 1e-6) if -0.001 <= eccentricity < 1 else math.nan
    node = c.nodeo + t * (c.nodedot + t * c.nodecf)
    return c.a * shrinkage**2, eccentricity, perigee - shift, node, anomaly + perigee + lead


@subkernel
def _in_plane(c: Theory, axis: float, e: float, perigee: float, latitude: float) -> tuple[float, Pair, float, float]:
    """Add J3's long-period terms and solve Kepler's equation.

    Gives the radius, the sine and cosine of the argument of latitude, the parameter and sqrt(1 - e^2).
    """
    nearness = 1 / (axis * (1 - e * e))
    ex, ey = e * math.cos(perigee), e * math.sin(perigee) + nearness * c.aycof
    latitude += nearness * c.xlcof * ex
    sin, cos, ahead = math.sin(latitude), math.cos(latitude), 0.0
    for _ in range(10):
        step = min(max((ex * sin - ey * cos - ahead) / (1 - ex * cos - ey * sin), -0.95), 0.95)
        sin, cos = _turned((sin, cos), step)
        ahead += step
        if abs(step) < 1e-6:  # the error left is its square
            break
    roundness = math.sqrt(1 - ex * ex - ey * ey)
    height, lag = 1 - ex * cos - ey * sin, (ex * sin - ey * cos) / (1 + roundness)
    along = (sin - ey - ex * lag) / height, (cos - ex + ey * lag) / height
    return axis * height, along, axis * roundness**2, roundness


@subkernel
def _turned(direction: Pair, turn: float) -> Pair:
    square = turn * turn
    sin, cos = turn * (1 - square / 6 * (1 - square / 20)), 1 - square / 2 * (1 - square / 12)
    if abs(turn) > _SMALL_TURN:
        sin, cos = math.sin(turn), math.cos(turn)
    return direction[0] * cos + direction[1] * sin, direction[1] * cos - direction[0] * sin
