"""Rules and keepers."""

from simulator.scenario.fields import Section


class RuleKeys(Section):
    """Of a spacecraft."""
