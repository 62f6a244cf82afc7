"""From a trajectory and a goal to burns."""
