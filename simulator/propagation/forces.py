"""What pulls and pushes on a spacecraft, in a form that kernels can read."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from simulator.astro.arrays import Vector
from simulator.astro.compiled import subkernel
from simulator.astro.constants import EARTH_RADIUS, J2, MU
from simulator.astro.weather import SpaceWeather, steady_weather

USUAL_DEGREE = 8


class Thrust(NamedTuple):
    """A steady push. `direction` is a unit vector: prograde, normal and radial, or GCRF if `inertial`."""

    force_n: float = 0.0
    flow_kg_s: float = 0.0
    direction: Vector = (1.0, 0.0, 0.0)
    inertial: bool = False


@dataclass(frozen=True)
class Forces:
    """A force model, named as in the scenario's `propagator`. Only `numerical` uses more than `j2`.

    `Forces("numerical", drag_area_m2=2.2 * 1.5)` is the usual gravity field, Sun, Moon and drag.
    """

    name: str
    j2: float = J2
    gravity_degree: int = USUAL_DEGREE
    drag_area_m2: float = 0.0
    """The area times its drag coefficient. For a spacecraft of unknown mass, both areas are per kilogram."""
    radiation_area_m2: float = 0.0
    """The area times its reflectivity coefficient."""
    weather: SpaceWeather = field(default_factory=steady_weather)
    estimate_drag_area: Callable[[], float] | None = None
    """Stands in for `drag_area_m2` where that is costly to find, and seldom needed."""

    @cached_property
    def drag_m2(self) -> float:
        """The drag area in force, given or estimated."""
        return self.estimate_drag_area() if self.estimate_drag_area else self.drag_area_m2


POINT_MASS = Forces("two-body", j2=0.0)
OBLATE = Forces("j2")


@subkernel
def central_gravity(x: float, y: float, z: float, pole: Vector, j2: float) -> Vector:
    """The point mass, and J2 about the true pole."""
    inverse_square = 1 / (x * x + y * y + z * z)
    pull = -MU * inverse_square * math.sqrt(inverse_square)
    height = x * pole[0] + y * pole[1] + z * pole[2]
    bulge = 1.5 * j2 * EARTH_RADIUS**2 * inverse_square
    outward = pull * (1 + bulge * (1 - 5 * height * height * inverse_square))
    upward = pull * 2 * bulge * height
    return outward * x + upward * pole[0], outward * y + upward * pole[1], outward * z + upward * pole[2]


@subkernel
def thrust_acceleration(thrust: Thrust, mass: float, r: Vector, v: Vector) -> Vector:
    size = thrust.force_n / mass / 1000
    a, b, c = thrust.direction
    if thrust.inertial:
        return size * a, size * b, size * c
    prograde = _unit(v)
    normal = _unit(_cross(r, v))
    radial = _cross(prograde, normal)
    return (
        size * (a * prograde[0] + b * normal[0] + c * radial[0]),
        size * (a * prograde[1] + b * normal[1] + c * radial[1]),
        size * (a * prograde[2] + b * normal[2] + c * radial[2]),
    )


@subkernel
def _cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@subkernel
def _unit(a: Vector) -> Vector:
    size = math.sqrt(a[0] * a[0] + a[1] * a[1] + a[2] * a[2])
    return a[0] / size, a[1] / size, a[2] / size
