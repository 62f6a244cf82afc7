"""The tables of sweeps. A sweep's id is that of its first run."""

from sqlalchemy import Float, Index, Integer, Text

from simulator.log.tables import columns, key, keyed_table

# `grid` names the run's point of the grid, which its samples share.
cases = keyed_table(
    "_cases", *columns(Integer, "sweep_id sample"), *columns(Text, "grid"), Index("_cases_by_sweep", "sweep_id")
)
parameters = keyed_table(
    "_parameters", key("key", Text), *columns(Text, "value"), *columns(Float, "number", nullable=True)
)
