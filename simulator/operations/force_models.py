"""The force model that a spacecraft's keys ask for."""

from simulator.propagation.forces import OBLATE, POINT_MASS, Forces
from simulator.scenario.model import Scenario, Spacecraft


def forces_for(scenario: Scenario, craft: Spacecraft) -> Forces:
    """For a spacecraft on SGP4, the forces that take over if it has to leave its elements."""
    return {"two-body": POINT_MASS, "j2": OBLATE}.get(craft.propagator) or Forces("numerical")
