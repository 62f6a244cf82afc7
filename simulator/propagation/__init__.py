"""Trajectories, and the models that fly them."""
