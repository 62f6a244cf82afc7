"""Checks of ground."""

from simulator.scenario.inputs import Inputs
from simulator.scenario.model import Scenario


def check(scenario: Scenario, inputs: Inputs) -> None:
    pass
