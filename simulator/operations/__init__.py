"""The SimPy world: the clock, spacecraft, plans, rules and stations."""
