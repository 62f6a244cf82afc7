"""Crossing searches: passes, eclipses, orbit points and reentry."""
