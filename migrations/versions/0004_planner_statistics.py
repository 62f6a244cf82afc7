"""Fixed statistics that describe a large log to SQLite's query planner.

Without any, it takes a run to be ten rows, and scans a whole run for one spacecraft's passes.
Fixed ones give every log the same plans, and cost no ANALYZE after a run.
"""

from alembic import op

revision = "0004"
down_revision = "0003"

# The rows in an index, then the rows that share its first column, its first two, and so on. Rows per
# spacecraft are set high, so that a whole run is read in its stored order and not a spacecraft at a time.
STATISTICS = {
    "_spacecraft": {"_spacecraft": "2000 1000 1", "_spacecraft_by_name": "2000 2 1"},
    "_stations": {"_stations": "20 10 1"},
    "_events": {
        "_events_by_time": "2000000 1000000 1",
        "_events_by_spacecraft": "20000 10000 10",
        "_events_by_cause": "20000 2",
        "_events_by_kind": "20000 10000 1000 2",
    },
    "_passes": {
        "_passes": "600000 300000 1 1 1",
        "_passes_by_spacecraft": "600000 300000 900",
        "_passes_long": "2000 1000 1",
    },
    "_eclipses": {
        "_eclipses": "200000 100000 1 1",
        "_eclipses_by_spacecraft": "200000 100000 300",
        "_eclipses_long": "200 100 1",
    },
    "_track": {"_track": "2000000 1000000 1000 1"},
    "_burns": {"_burns": "2000 1000 1", "_burns_by_event": "2000 1"},
    "_arcs": {"_arcs": "4000 2000 2 1"},
    "_contacts": {"_contacts": "60000 30000 1 1", "_contacts_by_spacecraft": "60000 30000 90"},
    "_onboard": {"_onboard": "2000000 1000000 1000 1"},
}


def upgrade() -> None:
    op.execute("ANALYZE sqlite_master")  # makes the table of statistics
    op.execute("DELETE FROM sqlite_stat1")
    rows = [(table, index, counts) for table, indexes in STATISTICS.items() for index, counts in indexes.items()]
    op.get_bind().exec_driver_sql("INSERT INTO sqlite_stat1 VALUES (?, ?, ?)", rows)
    op.execute("ANALYZE sqlite_master")  # loads them
