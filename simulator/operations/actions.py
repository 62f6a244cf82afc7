"""The guidance that flies each of the scenario's actions."""

from functools import partial

import numpy as np

from simulator.guidance import single_burns
from simulator.guidance.hohmann import hohmann
from simulator.guidance.steps import Maneuver
from simulator.operations.spacecraft import Spacecraft
from simulator.scenario import actions


def maneuver_for(goal: actions.Goal, craft: Spacecraft, at_point: bool) -> Maneuver:
    match goal:
        case actions.Burn():
            return partial(single_burns.fixed_burn, local_km_s=np.array([goal.prograde, goal.normal, goal.radial]))
        case actions.Hohmann():
            return partial(hohmann, altitude_km=goal.altitude, inclination=goal.inclination)
        case actions.SetApogee():
            return partial(single_burns.set_apsis, apsis="apogee", altitude_km=goal.altitude)
        case actions.SetPerigee():
            return partial(single_burns.set_apsis, apsis="perigee", altitude_km=goal.altitude)
        case actions.Circularize():
            return partial(single_burns.circularize, here=at_point)
        case actions.ChangePlane():
            return partial(single_burns.change_plane, inclination=goal.inclination, raan=goal.raan)
    raise TypeError(f"no guidance for {type(goal).__name__}")
