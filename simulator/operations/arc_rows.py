"""Arcs as rows of the log, and a logged run's trajectories flown again from those rows."""

import json
import math

import numpy as np

from simulator.astro.sky import Sky
from simulator.log.reader import Reader
from simulator.log.records import ArcRow
from simulator.operations.force_models import forces_for
from simulator.operations.launch import coast, first_arc
from simulator.propagation.forces import Thrust
from simulator.propagation.numerical import ThrustArc
from simulator.propagation.trajectory import Arc, Trajectory
from simulator.scenario.model import Scenario


def arc_row(spacecraft: int, arc: Arc) -> ArcRow:
    thrust = json.dumps([arc.end_s, *arc.thrust]) if isinstance(arc, ThrustArc) else None
    x, y, z, vx, vy, vz = arc.origin.tolist()
    return ArcRow(spacecraft, arc.start_s, arc.propagator, x, y, z, vx, vy, vz, arc.start_mass_kg, thrust)


def logged_trajectory(reader: Reader, run_id: int, scenario: Scenario, number: int, sky: Sky) -> Trajectory:
    """The trajectory that spacecraft `number` flew. It integrates only the arcs that it is asked about."""
    craft = scenario.spacecraft[number]
    forces = forces_for(scenario, craft)
    arcs = [first_arc(scenario, craft, sky)[0]]
    for start_s, propagator, mass_kg, thrust, *values in reader.all(
        "SELECT start_s, propagator, mass_kg, thrust, x_km, y_km, z_km, vx_km_s, vy_km_s, vz_km_s FROM _arcs "
        "WHERE run_id = ? AND spacecraft = ? ORDER BY start_s",
        [run_id, number],
    ):
        while arcs[-1].end_s <= start_s and not isinstance(arcs[-1], ThrustArc):  # every cutoff has a row
            arcs.append(arcs[-1].following())
        state, mass_kg = np.array(values), math.nan if mass_kg is None else mass_kg
        if propagator != arcs[-1].propagator:
            arc = coast(sky, start_s, state, mass_kg, forces)
        else:
            arc = arcs[-1].restart(start_s, state, mass_kg)
        if thrust:
            end_s, force_n, flow_kg_s, direction, inertial = json.loads(thrust)
            arc = ThrustArc(arc, start_s, end_s, Thrust(force_n, flow_kg_s, tuple(direction), inertial), forces)
        if arcs[-1].start_s == start_s:
            arcs.pop()
        arcs.append(arc)
    return Trajectory(arcs)
