"""Closed-form transfers and orbit design."""
