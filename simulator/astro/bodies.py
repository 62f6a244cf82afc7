"""JPL's DE421 ephemeris of the Sun, the Moon and the planets, as skyfield-data ships it."""

from functools import cache
from importlib.resources import files
from typing import Any

DE421_SPAN_JD = (2414865.0, 2471184.0)


@cache
def de421() -> Any:
    from skyfield.jpllib import SpiceKernel

    return SpiceKernel(str(files("skyfield_data") / "data" / "de421.bsp"))
