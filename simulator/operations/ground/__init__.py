"""Contacts, commanding, and what is on board."""
