"""What guidance is given, and what it gives back.

A maneuver is a generator. It reads the pilot's trajectory, yields a step, and goes on once the step
has been flown, so each leg is solved from the state that the last one really left.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Protocol

from simulator.astro.arrays import Floats, norm
from simulator.propagation.trajectory import Trajectory


class Pilot(Protocol):
    """A spacecraft as guidance sees it: the real one, or a stand-in that rehearses."""

    @property
    def trajectory(self) -> Trajectory: ...

    @property
    def now_s(self) -> float: ...


@dataclass(frozen=True)
class Impulse:
    """A change of GCRF velocity at `t_s`. `aim` says in a few words what it is for."""

    t_s: float
    dv_km_s: Floats
    aim: str = ""

    @property
    def dv_m_s(self) -> float:
        return norm(self.dv_km_s) * 1000


@dataclass(frozen=True)
class Coast:
    until_s: float


Step = Impulse | Coast
Maneuver = Callable[[Pilot], Iterator[Step]]


class Unreachable(Exception):
    """The goal cannot be reached from this orbit. The message says why."""
