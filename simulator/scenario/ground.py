"""The keys for contacts, commanding and what is on board."""

from simulator.scenario.fields import Section


class OnboardKeys(Section):
    """Of a spacecraft."""


class AntennaKeys(Section):
    """Of a station."""


class TargetKeys(Section):
    """Of the scenario."""
