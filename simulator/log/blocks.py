"""Very many rows as arrays, a block at a time, in forms that need no Python for each row."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulator.astro.arrays import Floats, Ints
from simulator.astro.utc import UtcClock


class Coded(NamedTuple):
    """Values of any type, and the place among them of each row's."""

    distinct: Sequence[Any]
    codes: NDArray[np.integer[Any]]


class Phrases(NamedTuple):
    """Texts that are put end to end."""

    parts: Sequence[Coded]


class Fixed(NamedTuple):
    """Numbers that need no more than `places` decimals."""

    values: Floats | Ints
    places: int = 0


class Exact(NamedTuple):
    values: Floats


class Dates(NamedTuple):
    clock: UtcClock
    t_s: Floats


Column = Coded | Phrases | Fixed | Exact | Dates
Blocks = Iterator[Sequence[Column]]
