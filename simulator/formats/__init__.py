"""Orbit, station and weather files, to and from plain objects."""
