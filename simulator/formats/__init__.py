"""Orbit, station, mask and weather files read into plain objects, and calendars written from them."""
