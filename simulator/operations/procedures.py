"""Flying an action: take the helm, rehearse, then coast and burn as guidance says."""

import math
from dataclasses import dataclass
from typing import Any

from simulator.astro.constants import EARTH_RADIUS
from simulator.astro.time import on_clock
from simulator.geometry.points import OrbitPoint, next_point
from simulator.guidance.steps import Coast, Impulse, Maneuver, Unreachable
from simulator.log.records import BurnRow
from simulator.operations.actions import maneuver_for
from simulator.operations.clock import Process
from simulator.operations.journal import Event
from simulator.operations.spacecraft import Spacecraft
from simulator.planning import rocket
from simulator.propagation.mean import mean_elements
from simulator.propagation.trajectory import Trajectory
from simulator.scenario.actions import Action

_TANK_SLACK_KG = 1e-9  # rounding must not refuse a burn that just empties the tank


@dataclass
class _Rehearsal:
    trajectory: Trajectory
    now_s: float


def perform(craft: Spacecraft, action: Action, cause: Event, at_point: bool = False) -> Process[bool]:
    """Queue for the helm and fly an action. `at_point` says that the caller chose this point of the orbit.

    Gives whether the action was flown to its end.
    """
    with craft.helm.request() as turn:
        yield turn
        if action.wait_for and craft.is_flying():
            yield from _wait_for(craft, action.wait_for, cause)
        if action.goal is None:
            return True
        maneuver = maneuver_for(action.goal, craft, at_point or action.wait_for is not None)
        return (yield from execute(craft, maneuver, action.key, cause))


def execute(craft: Spacecraft, maneuver: Maneuver, purpose: str, cause: Event) -> Process[bool]:
    """Fly a maneuver for a caller that holds the helm. Gives whether it was flown to its end."""
    if not craft.is_flying():
        return False
    try:
        _check_tank(craft, _rehearse(craft, maneuver))
        leg = 0
        for step in maneuver(craft):
            yield craft.world.clock.until(step.until_s if isinstance(step, Coast) else step.t_s)
            if not craft.is_flying():
                return False
            if isinstance(step, Impulse):
                leg += 1
                _fire(craft, step, purpose, leg, cause)
    except Unreachable as refusal:
        craft.record("burn_refused", cause, action=purpose, reason=str(refusal))
        craft.world.tell(f"{craft.name}: {purpose} at {craft.world.utc(craft.now_s)} is refused: {refusal}.")
        return False
    craft.record("action_end", cause, action=purpose, **orbit_detail(craft))
    return True


def _wait_for(craft: Spacecraft, point: OrbitPoint, cause: Event) -> Process[None]:
    t_s = next_point(craft.trajectory, point, craft.now_s)
    if t_s is None:
        message = f"{craft.name}: the orbit has no {point} ahead to wait for, so the action begins at once."
        craft.world.journal.warn(message, craft.number, cause)
    else:
        yield craft.world.clock.until(t_s)


def _rehearse(craft: Spacecraft, maneuver: Maneuver) -> float:
    """The delta-v of the whole maneuver, flown on a copy."""
    stand_in, total_m_s = _Rehearsal(craft.trajectory, craft.now_s), 0.0
    for step in maneuver(stand_in):
        stand_in.now_s = max(on_clock(step.until_s if isinstance(step, Coast) else step.t_s), stand_in.now_s)
        if isinstance(step, Impulse):
            stand_in.trajectory = stand_in.trajectory.with_impulse(stand_in.now_s, step.dv_km_s)
            total_m_s += step.dv_m_s
    return total_m_s


def _check_tank(craft: Spacecraft, dv_m_s: float) -> float:
    """The propellant that this delta-v takes, if the tank holds it."""
    if not math.isfinite(dv_m_s):
        raise Unreachable("the spacecraft reenters before the action can end")
    engine = craft.entry.engine
    needed_kg = rocket.propellant_kg(dv_m_s, craft.mass_kg, engine.isp) if engine else 0.0
    if engine and needed_kg > craft.propellant_kg + _TANK_SLACK_KG:
        left_m_s = rocket.delta_v_m_s(craft.propellant_kg, craft.mass_kg, engine.isp)
        raise Unreachable(f"it needs {dv_m_s:,.3f} m/s, and the propellant left gives {left_m_s:,.3f} m/s")
    return needed_kg


def _fire(craft: Spacecraft, impulse: Impulse, purpose: str, leg: int, cause: Event) -> None:
    if craft.inhibited_by:
        raise Unreachable(f"the spacecraft is in {craft.inhibited_by.kind.replace('_', ' ')}")
    now_s, used_kg = craft.now_s, _check_tank(craft, impulse.dv_m_s)
    arc = craft.trajectory.with_impulse(now_s, impulse.dv_km_s, used_kg).arc_at(now_s)
    aim = {"aim": impulse.aim} if impulse.aim else {}
    event = craft.record("burn", cause, purpose=purpose, leg=leg, dv_m_s=impulse.dv_m_s, **aim)
    x, y, z = (impulse.dv_km_s * 1000).tolist()
    craft.world.journal.add_row(
        lambda: BurnRow(
            event.number,
            craft.number,
            purpose,
            now_s,
            impulse.dv_m_s,
            x,
            y,
            z,
            0.0,
            used_kg,
            arc.start_mass_kg,
        )
    )
    craft.fly(arc, event)


def orbit_detail(craft: Spacecraft) -> dict[str, Any]:
    orbit = mean_elements(craft.trajectory, craft.now_s)
    return {
        "mean_altitude_km": orbit.altitude if orbit.is_closed else None,
        "perigee_altitude_km": orbit.perigee_radius - EARTH_RADIUS,
        "apogee_altitude_km": orbit.apogee_radius - EARTH_RADIUS,
        "inclination_deg": math.degrees(orbit.inclination),
    }
