"""Array types, and the vector algebra that NumPy is slow at for three numbers."""

import math

import numpy as np
from numpy.typing import NDArray

from simulator.astro.constants import TAU

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]


def norm(vector: Floats) -> float:
    return math.hypot(*vector)


def unit(vector: Floats) -> Floats:
    return vector / norm(vector)


def cross(a: Floats, b: Floats) -> Floats:
    return np.array([a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]])


def wrap(angle: float) -> float:
    """The same angle in [-pi, pi)."""
    return (angle + math.pi) % TAU - math.pi
