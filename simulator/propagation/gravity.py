"""The Earth's gravity beyond the point mass and J2: EGM2008, summed in Pines's form, which is smooth at the poles."""

import math
from functools import cache
from importlib.resources import files

import numpy as np

from simulator.astro.arrays import Floats, Vector
from simulator.astro.compiled import subkernel
from simulator.astro.constants import MU

HIGHEST_DEGREE = 70
_RADIUS = 6378.1363  # km, the model's own

# What the table holds for each order and degree: the coefficients, and the factors of the Legendre recursion.
_C, _S, _ONE_BACK, _TWO_BACK = range(4)


@cache
def harmonics(degree: int) -> Floats:
    """A table by order and degree. J2 is left out: it is flown with the point mass."""
    table = np.zeros((degree + 1, degree + 1, 4))
    if degree < 2:
        return table
    with (files("simulator.propagation") / "egm2008.txt").open() as file:
        rows = np.loadtxt(file)
    rows = rows[rows[:, 0] <= degree][1:]
    table[rows[:, 1].astype(int), rows[:, 0].astype(int), :2] = rows[:, 2:]
    for m in range(degree + 1):
        # The diagonal holds the factor that leads from one order's first function to the next one's.
        table[m, m, _ONE_BACK] = math.sqrt((2 * m + 3) / (2 * m + 2) * (1 if m else 2))
        for n in range(m + 1, degree + 1):
            table[m, n, _ONE_BACK] = math.sqrt((4 * n * n - 1) / (n * n - m * m))
            table[m, n, _TWO_BACK] = table[m, n, _ONE_BACK] / table[m, n - 1, _ONE_BACK] if n > m + 1 else 0.0
    return table


@subkernel
def field(table: Floats, x: float, y: float, z: float) -> Vector:
    """The acceleration at an Earth-fixed position, on Earth-fixed axes."""
    inverse = 1 / math.sqrt(x * x + y * y + z * z)
    x, y, z = x * inverse, y * inverse, z * inverse
    ratio = min(_RADIUS * inverse, 1.0)  # the series diverges under the ground
    along_x = along_y = along_z = inward = 0.0
    real, imaginary, real_before, imaginary_before = 1.0, 0.0, 0.0, 0.0  # (x + iy) to the powers m and m - 1
    first = 1.0
    for m in range(len(table)):
        # Legendre's derived function times ratio ** n, and its slope in z, summed over the degrees.
        value, value_before, slope, slope_before = first, 0.0, 0.0, 0.0
        c, s = first * table[m, m, _C], first * table[m, m, _S]
        c_outward, s_outward, c_slope, s_slope = (2 * m + 1) * c, (2 * m + 1) * s, 0.0, 0.0
        for n in range(m + 1, len(table)):
            one, two = table[m, n, _ONE_BACK] * ratio, table[m, n, _TWO_BACK] * ratio * ratio
            slope, slope_before = one * z * slope + (one * value - two * slope_before), slope
            value, value_before = one * z * value - two * value_before, value
            c_term, s_term = value * table[m, n, _C], value * table[m, n, _S]
            c, s = c + c_term, s + s_term
            c_outward, s_outward = c_outward + (n + m + 1) * c_term, s_outward + (n + m + 1) * s_term
            c_slope, s_slope = c_slope + slope * table[m, n, _C], s_slope + slope * table[m, n, _S]
        along_x += m * (c * real_before + s * imaginary_before)
        along_y += m * (s * real_before - c * imaginary_before)
        along_z += c_slope * real + s_slope * imaginary
        inward += c_outward * real + s_outward * imaginary
        real_before, imaginary_before = real, imaginary
        real, imaginary = x * real - y * imaginary, x * imaginary + y * real
        first *= table[m, m, _ONE_BACK] * ratio
    inward += z * along_z
    scale = MU * inverse * inverse
    return scale * (along_x - x * inward), scale * (along_y - y * inward), scale * (along_z - z * inward)
