"""The law for an error that drifts with the period: a ground track, a phase, or a longitude.

The error is predicted under the real forces, and a burn's effect on it is linear. So the burn that keeps it
inside longest is solved for directly, and then checked once by flying it.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from simulator.astro.arrays import Floats
from simulator.astro.constants import DAY
from simulator.astro.elements import Elements
from simulator.guidance.keepers.band import Band, Errors, smoothed, with_ripple_within
from simulator.guidance.keepers.law import Correction, Push, Return, after, closed_orbit
from simulator.guidance.keepers.trains import Layout, acceleration
from simulator.guidance.steps import Pilot, Unreachable
from simulator.propagation.trajectory import Trajectory

# From a total delta-v and the time until the next correction, to the change wanted in the eccentricity vector
# and the swing between the two sides of the orbit that goes toward it.
Steering = Callable[[float, float], tuple[Floats, float]]

_LEAD_REVOLUTIONS = 1.5  # the right point comes within one, and the second burn of a pair half of one later
_SHORTEST_PLAN_S, _LONGEST_PLAN_S = 8 * DAY, 64 * DAY
_PASSES = 4  # the size of the burns decides their places, and the other way round
_RETURN_SPEED_KM_S = 0.005  # from far outside: 11 degrees a day in low orbit, 1.8 at GEO
_SHORTEST_RETURN_S, _SHORTEST_RETURN_REVOLUTIONS = 3 * DAY, 5
_RETURN_PATIENCE = 1.25
_RETURN_SLACK = 0.02  # tolerances, by which a returning error may stray farther out first
_WORTH_HURRYING = 1.3  # tolerances; an error that gets farther out anyway is brought back at leisure
_WEAK_DUTY = 0.1  # the least share of the time for which a weak engine runs during a train
_MOST_PERIOD_MISMATCH = 0.05


@dataclass(frozen=True)
class _Plan:
    """`ends_s` is when the error next leaves the band, if within the prediction."""

    pushes: Sequence[Push]
    near: Return
    ends_s: float | None = None
    is_partial: bool = False
    is_hurried: bool = False

    @property
    def total(self) -> float:
        return sum(push.prograde for push in self.pushes)


class DriftKeeper(ABC):
    """Errors are angles along the orbit, positive ahead."""

    subject: str
    most_ripple = 0.75
    """The share of the aim that is planned for; with more, the mean would have no room to drift in."""
    holds_ripple = False
    """True if steering the eccentricity can shrink the ripple, so that too large a one calls for a burn."""

    @abstractmethod
    def band(self, pilot: Pilot) -> Band: ...

    @abstractmethod
    def period_s(self, orbit: Elements, t_s: float) -> float:
        """About the period at which the error stands still."""

    @abstractmethod
    def errors(self, trajectory: Trajectory, from_s: float, to_s: float) -> Errors: ...

    def steering(self, pilot: Pilot, layout: Layout) -> Steering:
        """By default toward a circle, as far as that is free."""
        wanted = -layout.orbit.eccentricity_vector
        return lambda total, _: (wanted, layout.free_swing(total, wanted))

    def review(self, pilot: Pilot, until_s: float, last: Correction | None) -> Correction | None:
        orbit, band = closed_orbit(pilot.trajectory, pilot.now_s), self.band(pilot)
        mismatch = orbit.period / self.period_s(orbit, pilot.now_s) - 1
        if abs(mismatch) > _MOST_PERIOD_MISMATCH:
            raise Unreachable(
                f"the period is {abs(mismatch):.0%} too {'long' if mismatch > 0 else 'short'} to hold {self.subject}; "
                "reach the orbit with an action first, and start the rule after it with 'from'"
            )
        window_s = _smoothing_s(orbit.period)
        soon = self.errors(pilot.trajectory, pilot.now_s, pilot.now_s + window_s)
        if len(soon.t_s) < 3:
            return None
        curve = np.polyfit(soon.t_s - pilot.now_s, smoothed(soon, window_s), 2)
        pull, drift = np.abs(curve[:2]) * [2, 1] * orbit.semi_major_axis / 3
        braking_s = min(2 * drift / (_WEAK_DUTY * acceleration(pilot)), _LONGEST_PLAN_S)
        horizon_s = until_s + (_LEAD_REVOLUTIONS + 1) * orbit.period + DAY + braking_s
        errors = self.errors(pilot.trajectory, pilot.now_s, max(horizon_s, pilot.now_s + window_s))
        if not self.holds_ripple:
            errors = with_ripple_within(errors, self.most_ripple * band.aim, window_s)
        leaves = band.first_exit(errors, last and last.returning)
        if leaves is None:
            return None
        if leaves.t_s == errors.t_s[0]:
            leaves = leaves._replace(t_s=pilot.now_s)
        from_s = leaves.t_s - _LEAD_REVOLUTIONS * orbit.period - _ripple_lead_s(errors, leaves.t_s, orbit.period)
        planner, plan = self._plan(pilot, leaves.side, from_s, pull, may_hurry=not (last and last.is_hurried))
        returning = None
        if plan.near.until_s > -math.inf and not plan.is_partial:
            waits_s = _RETURN_PATIENCE * (plan.near.until_s - planner.layout.from_s)
            returning = plan.near._replace(until_s=planner.layout.from_s + waits_s)
        aim = f"{'bring back' if returning or plan.is_partial else 'hold'} {self.subject}"
        is_late = from_s <= pilot.now_s and not plan.is_partial
        excess = band.excess(errors.peak(pilot.now_s + orbit.period)) if is_late else 0.0
        return Correction(plan.pushes, aim, leaves.t_s, excess, returning, plan.is_hurried)

    def _plan(self, pilot: Pilot, side: int, from_s: float, pull: float, may_hurry: bool) -> tuple["_Planner", _Plan]:
        """A long train has to have its middle, and not its start, before the exit."""
        planner = _Planner(self, pilot, Layout.at(pilot, max(from_s, pilot.now_s), pull), side)
        plan = planner.best(may_hurry)
        length_s = plan.pushes[-1].t_s - plan.pushes[0].t_s
        if length_s > planner.layout.period_s and from_s > pilot.now_s:
            planner = _Planner(self, pilot, Layout.at(pilot, max(from_s - length_s / 2, pilot.now_s), pull), side)
            plan = planner.best(may_hurry)
        return planner, plan if plan.is_hurried else planner.checked(plan)


def _smoothing_s(period_s: float) -> float:
    """Long enough to tell a trend from the ripples of a revolution and of a day."""
    return max(2 * DAY, 6 * period_s)


def _ripple_lead_s(errors: Errors, exit_s: float, period_s: float) -> float:
    """How much sooner to burn because of a daily ripple, whose next crest only a steep drift could get under."""
    from scipy.ndimage import uniform_filter1d

    near = errors.since(min(exit_s - DAY, errors.t_s[-1] - 2 * DAY))
    count, per_revolution = near.t_s.searchsorted(near.t_s[0] + np.array([2 * DAY, 0.99 * period_s]))
    if period_s > DAY / 2 or count < 4:
        return 0.0
    t_s, values = near.t_s[:count] - exit_s, uniform_filter1d(near.values, per_revolution)[:count]
    curve = np.polyfit(t_s, values, 2)
    height = float(np.ptp(values - np.polyval(curve, t_s)))
    return height / max(abs(curve[1]), height / DAY) if height else 0.0


class _Planner:
    """Finds the burns that begin within a revolution of the layout's start."""

    def __init__(self, keeper: DriftKeeper, pilot: Pilot, layout: Layout, side: int) -> None:
        self.layout, self._keeper, self._side = layout, keeper, side
        self._trajectory, self._band = pilot.trajectory, keeper.band(pilot)
        self._is_urgent = layout.from_s == pilot.now_s
        self._steering = keeper.steering(pilot, layout)
        self._predict(max(_SHORTEST_PLAN_S, 2 * _smoothing_s(layout.period_s)))

    def _predict(self, length_s: float) -> None:
        self._length_s = length_s
        self._free = self._keeper.errors(self._trajectory, self.layout.from_s, self.layout.from_s + length_s)

    def best(self, may_hurry: bool) -> _Plan:
        plan = self._solve(self._steered(0))
        while plan.ends_s is None and self._length_s < max(_LONGEST_PLAN_S, plan.near.until_s - self.layout.from_s):
            self._predict(2 * self._length_s)
            plan = self._solve(self._steered(0))
        plan = min(plan, self._solve(self._steered(1)), key=self._demerits)
        is_inside = abs(self._free.values[0]) < self._band.tolerance
        if may_hurry and self._is_urgent and is_inside and self._demerits(plan)[0] > self._band.trigger:
            hurried = min((self._solve(self._hurried(count), False) for count in (1, 2)), key=self._demerits)
            if self._demerits(hurried)[0] < min(self._demerits(plan)[0], _WORTH_HURRYING * self._band.tolerance):
                return replace(hurried, is_hurried=True)
        return plan

    def _steered(self, skip: int) -> Callable[[float, float], list[Push]]:
        return lambda total, cycle_s: self.layout.train(total, *self._steering(total, cycle_s), skip)

    def _hurried(self, count: int) -> Callable[[float, float], list[Push]]:
        """Burns that begin at once, whatever they do to the eccentricity."""
        return lambda total, _: self.layout.at_once(total, count)

    def _solve(self, place: Callable[[float, float], list[Push]], is_patient: bool = True) -> _Plan:
        total, cycle_s = 0.0, self._length_s
        for _ in range(_PASSES):
            pushes = place(total, cycle_s)
            plan = self._resized(pushes, self._modeled(pushes), is_patient)
            total = self.layout.limited(plan.total)
            cycle_s = self._length_s if plan.ends_s is None else plan.ends_s - self.layout.from_s
        if total == plan.total and max(abs(push.prograde) for push in plan.pushes) < 1.1 * self.layout.largest_burn:
            return plan
        return replace(plan, pushes=place(total, cycle_s), is_partial=total != plan.total)

    def checked(self, plan: _Plan) -> _Plan:
        """The plan, resized by what the linear model missed: the node's drift, and forces that change with place."""
        if plan.is_partial:
            return plan
        until_s = self.layout.from_s + self._length_s
        if plan.ends_s is not None:
            until_s = min(plan.ends_s + (plan.ends_s - self.layout.from_s) / 4 + 2 * self.layout.period_s, until_s)
        flown = self._keeper.errors(after(self._trajectory, plan.pushes), self.layout.from_s, until_s)
        resized = self._resized(plan.pushes, flown, plan.near.until_s > -math.inf)
        return plan if plan.ends_s is not None and resized.ends_s is None else resized

    def _modeled(self, pushes: Sequence[Push]) -> Errors:
        return Errors(self._free.t_s, self._free.values + self.layout.lead(pushes, self._free.t_s))

    def _resized(self, pushes: Sequence[Push], errors: Errors, is_patient: bool) -> _Plan:
        """`errors` are those with the pushes made. What is still lacking is shared among them by their sizes."""
        period_s = self.layout.period_s
        sizes = np.array([abs(push.prograde) for push in pushes])
        shares = sizes / sizes.sum() if sizes.any() else np.full(len(sizes), 1 / len(sizes))
        settled_s = pushes[-1].t_s + period_s / 2
        later = with_ripple_within(
            errors.since(settled_s), self._keeper.most_ripple * self._band.aim, _smoothing_s(period_s)
        )
        near = self._near_edge(settled_s) if is_patient else Return(self._side)
        if not len(later.t_s):
            return _Plan(pushes, near)
        unit = [push._replace(prograde=share) for push, share in zip(pushes, shares, strict=True)]
        lacking, ends_s = self._band.longest_stay(later, -self.layout.lead(unit, later.t_s), near)
        resized = [
            Push(push.t_s, push.prograde + lacking * each.prograde) for push, each in zip(pushes, unit, strict=True)
        ]
        return _Plan(resized, near, ends_s)

    def _near_edge(self, settled_s: float) -> Return:
        """An error that is outside when the burns begin, or too soon after, is given time to come back."""
        layout = self.layout
        soon = self._free.values[self._free.t_s <= layout.from_s + (1 + self._is_urgent / 2) * layout.period_s]
        distance = float((soon * self._side).max(initial=0.0)) - self._band.trigger
        if distance <= 0:
            return Return(self._side)
        distance_km = distance * layout.orbit.semi_major_axis / 3
        return_s = max(
            _SHORTEST_RETURN_S,
            _SHORTEST_RETURN_REVOLUTIONS * layout.period_s,
            distance_km / _RETURN_SPEED_KM_S,
            2 * math.sqrt(distance_km / (_WEAK_DUTY * layout.acceleration)),
        )
        unchecked = self._free.values[self._free.t_s <= settled_s + layout.period_s] * self._side
        farthest = max(float(unchecked.max()), self._band.trigger + distance) + _RETURN_SLACK * self._band.tolerance
        return Return(self._side, settled_s + return_s, farthest)

    def _demerits(self, plan: _Plan) -> tuple[float, float]:
        """First how far the error strays while the burns are made, then how soon the next ones are due."""
        peak = self._modeled(plan.pushes).peak(plan.pushes[-1].t_s + self.layout.period_s)
        return max(peak, self._band.trigger), -(plan.ends_s or math.inf)
