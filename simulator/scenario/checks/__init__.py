"""Checks that need the whole scenario: its span, its fleet, its stations or its files."""
