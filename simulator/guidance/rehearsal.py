"""Flying steps on a copy of a spacecraft, with no burn errors and no log."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Self

from simulator.astro.time import on_clock
from simulator.guidance.steps import Coast, Impulse, Pilot, Step
from simulator.guidance.thruster import Firing, Thruster
from simulator.propagation.trajectory import Trajectory


@dataclass
class StandIn:
    """A pilot that keeps only the arc it is on, so that a long rehearsal takes no more memory than a short one."""

    trajectory: Trajectory
    now_s: float
    thruster: Thruster
    spent_km_s: float = 0.0

    @classmethod
    def of(cls, pilot: Pilot, at_s: float | None = None) -> Self:
        """A copy of the pilot, now or after a coast to `at_s`."""
        return cls(pilot.trajectory, pilot.now_s if at_s is None else at_s, pilot.thruster)

    @classmethod
    def strong(cls, pilot: Pilot) -> Self:
        """A copy whose burns are exact impulses."""
        return cls(pilot.trajectory, pilot.now_s, Thruster(pilot.thruster.forces, pilot.thruster.isp_s))

    def fly(self, steps: Iterable[Step]) -> Self:
        for step in steps:
            if isinstance(step, Coast):
                self._wait(step.until_s)
            elif isinstance(step, Impulse | Firing):
                self._fire(step.at_once() if isinstance(step, Impulse) else step)
        return self

    def _wait(self, t_s: float) -> None:
        self.now_s = max(on_clock(t_s), self.now_s)

    def _fire(self, firing: Firing) -> None:
        self._wait(firing.t_s)
        arc = self.thruster.ignite(self.trajectory, replace(firing, t_s=self.now_s))
        self.trajectory = Trajectory([arc])
        self.spent_km_s += firing.dv_km_s
        if firing.duration_s != 0:
            self.now_s = arc.end_s
