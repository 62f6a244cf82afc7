"""Plots and scenarios made from the results of `simulator.planning`."""
