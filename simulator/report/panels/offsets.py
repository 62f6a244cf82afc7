"""How far a flight was from its ground track's grid, and from its place beside another, as the keepers measure it."""

import math

import numpy as np

from simulator.astro.arrays import Floats
from simulator.astro.constants import EARTH_RADIUS
from simulator.guidance.keepers.ground_track import node_longitudes
from simulator.guidance.keepers.phase import angles_along
from simulator.guidance.steps import Unreachable
from simulator.propagation.mean import osculating_elements
from simulator.report.flights import Flight, LoggedRun
from simulator.report.ground_track import wrapped_deg
from simulator.report.sampling import flight_times
from simulator.scenario.rules import KeepGroundTrack, KeepPhase

_FLAT = math.sin(math.radians(1))  # nearer the equator than this, a node is no place to count from
_PHASE_TURN = 0.4  # radians between samples, which shows the ripple within a revolution


def node_offsets_km(flight: Flight, goal: KeepGroundTrack, from_s: float, to_s: float) -> tuple[Floats, Floats]:
    """The times of the ascending nodes, and how far east each is of the grid through the first."""
    try:
        t_s, longitudes = node_longitudes(flight.trajectory, from_s, to_s)
    except Unreachable:  # there are no nodes, as the log says too
        return np.empty(0), np.empty(0)
    tracks = goal.revolutions // math.gcd(goal.revolutions, goal.days)
    east_deg = wrapped_deg(tracks * np.degrees(longitudes - longitudes[:1])) / tracks
    return t_s[t_s <= to_s], np.radians(east_deg[t_s <= to_s]) * EARTH_RADIUS


def phase_leads_deg(
    run: LoggedRun, flight: Flight, goal: KeepPhase, from_s: float, to_s: float
) -> tuple[Floats, Floats]:
    """The lead in argument of latitude, for as long as the target flies."""
    target = run.flight(run.spacecraft_named([goal.target])[0])
    if target is None:
        return np.empty(0), np.empty(0)
    t_s = flight_times(flight.pieces(), _PHASE_TURN)
    t_s = t_s[(t_s >= from_s) & (t_s <= min(to_s, target.to_s))]
    both = flight.trajectory, target.trajectory
    is_flat = any(math.sin(osculating_elements(each.arc_at(from_s), from_s).inclination) < _FLAT for each in both)
    own, other = (angles_along(each, t_s, is_flat) for each in both)
    return t_s, math.degrees(goal.angle) + wrapped_deg(np.degrees(own - other - goal.angle))
