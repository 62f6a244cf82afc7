"""The tables of contacts and of what is on board."""

from simulator.log.tables import metadata

__all__ = ["metadata"]
