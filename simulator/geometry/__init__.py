"""Searches for passes, eclipses, orbit points and reentry, and for the burns in a history of element sets."""
