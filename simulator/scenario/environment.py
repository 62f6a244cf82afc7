"""The keys that choose forces."""

from simulator.scenario.fields import Section


class ForceKeys(Section):
    """Of a spacecraft."""


class EnvironmentKeys(Section):
    """Of the scenario."""
