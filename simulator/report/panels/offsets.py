"""How far a flight was from its ground track's grid, and from its place beside another."""

import math

import numpy as np

from simulator.astro.arrays import Floats
from simulator.astro.constants import EARTH_RADIUS
from simulator.propagation.mean import mean_elements
from simulator.report.flights import Flight, LoggedRun
from simulator.report.ground_track import wrapped_deg
from simulator.report.sampling import paced
from simulator.scenario.rules import KeepGroundTrack, KeepPhase

_NODE_SEARCH_TURN = 0.5
_NEWTON_STEPS = 3


def node_offsets_km(flight: Flight, goal: KeepGroundTrack, from_s: float, to_s: float) -> tuple[Floats, Floats]:
    """The times of the ascending nodes, and how far east each is of the grid through the first."""
    t_s = np.unique(np.concatenate([paced(piece, _NODE_SEARCH_TURN).t_s for piece in flight.pieces()]))
    heights = flight.fixed_states(t_s)[:, 2]
    t_s = t_s[:-1][(heights[:-1] < 0) & (heights[1:] >= 0)]
    for _ in range(_NEWTON_STEPS if len(t_s) else 0):
        states = flight.fixed_states(t_s)
        t_s = np.sort(np.clip(t_s - states[:, 2] / states[:, 5], flight.from_s, flight.to_s))
    t_s = t_s[(t_s >= from_s) & (t_s <= to_s)]
    if not len(t_s):
        return t_s, t_s
    longitudes = flight.places(t_s)[:, 0]
    tracks = goal.revolutions // math.gcd(goal.revolutions, goal.days)
    return t_s, np.radians(wrapped_deg(tracks * (longitudes - longitudes[0])) / tracks) * EARTH_RADIUS


def phase_leads_deg(run: LoggedRun, flight: Flight, goal: KeepPhase, t_s: Floats) -> tuple[Floats, Floats]:
    """The lead in mean argument of latitude, for as long as the target flies."""
    target = run.flight(run.spacecraft_named([goal.target])[0])
    if target is None:
        return t_s[:0], t_s[:0]

    def arguments_deg(of: Flight) -> Floats:
        orbits = [mean_elements(of.trajectory, t) for t in t_s.tolist()]
        return np.degrees([orbit.arg_perigee + orbit.mean_anomaly for orbit in orbits])

    t_s, angle = t_s[t_s <= target.to_s], math.degrees(goal.angle)
    return t_s, angle + wrapped_deg(arguments_deg(flight) - arguments_deg(target) - angle)
