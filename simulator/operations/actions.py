"""The guidance that flies each of the scenario's actions."""

from collections.abc import Callable
from functools import partial
from typing import Literal

import numpy as np

from simulator.errors import quote
from simulator.geometry.points import OrbitPoint
from simulator.guidance import single_burns
from simulator.guidance.disposal import dispose
from simulator.guidance.drift import phase, relocate
from simulator.guidance.hohmann import bielliptic, hohmann
from simulator.guidance.legs import estimated
from simulator.guidance.rendezvous import rendezvous
from simulator.guidance.spiral import spiral
from simulator.guidance.steps import Maneuver, Unreachable
from simulator.operations.spacecraft import Spacecraft
from simulator.planning.disposal import graveyard_height
from simulator.propagation.trajectory import Trajectory
from simulator.scenario import actions


def maneuver_for(goal: actions.Goal, craft: Spacecraft, point: OrbitPoint | Literal["here"] | None) -> Maneuver:
    """`point` is the place on the orbit that the user chose, if any."""
    match goal:
        case actions.Burn():
            dv = np.array(goal.vector or (goal.prograde, goal.normal, goal.radial))
            return lambda pilot: single_burns.fixed_burn(pilot, dv, goal.frame, goal.duration, goal.propellant)
        case actions.Hohmann():
            return estimated(partial(hohmann, altitude_km=goal.altitude, inclination=goal.inclination))
        case actions.Bielliptic():
            return estimated(
                partial(bielliptic, altitude_km=goal.altitude, via_km=goal.via, inclination=goal.inclination)
            )
        case actions.Spiral():
            return partial(spiral, altitude_km=goal.altitude, inclination=goal.inclination)
        case actions.SetApogee():
            return estimated(partial(single_burns.set_apsis, apsis="apogee", altitude_km=goal.altitude))
        case actions.SetPerigee():
            return estimated(partial(single_burns.set_apsis, apsis="perigee", altitude_km=goal.altitude))
        case actions.Circularize():
            return estimated(partial(single_burns.circularize, point=point))
        case actions.ChangePlane():
            return estimated(partial(single_burns.change_plane, inclination=goal.inclination, raan=goal.raan))
        case actions.Phase():
            target = _flight_of(craft, goal.target) if goal.target else None
            return partial(phase, target=target, angle=goal.angle, within_s=goal.within)
        case actions.Relocate():
            return partial(relocate, longitude=goal.longitude, within_s=goal.within)
        case actions.Rendezvous():
            offset = np.array([goal.offset.radial, goal.offset.along_track, goal.offset.normal])
            return partial(rendezvous, target=_flight_of(craft, goal.target), within_s=goal.within, offset_km=offset)
        case actions.Dispose():
            return estimated(partial(dispose, graveyard_height_km=_graveyard_height(craft)))
    raise TypeError(f"no guidance for {type(goal).__name__}")


def _flight_of(craft: Spacecraft, name: str) -> Callable[[], Trajectory]:
    def flight() -> Trajectory:
        target = craft.world.named.get(name)
        if target is None or target is craft:
            raise Unreachable(f"there is no other spacecraft named {quote(name)}")
        if not target.is_flying():
            raise Unreachable(f"the target {quote(name)} has reentered")
        return target.trajectory

    return flight


def _graveyard_height(craft: Spacecraft) -> float:
    """The IADC's formula takes the dry mass."""
    radiation, dry_mass = craft.entry.radiation, craft.entry.dry_mass
    return (
        graveyard_height(radiation.cr, radiation.area / dry_mass) if radiation and dry_mass else graveyard_height(0, 0)
    )
