"""Sweeps: which runs belong together, and the parameters of each. Indexes of the rarer rows."""

from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    table = op.get_context().script.get_revision("0001").module.table
    table("_cases", "run_id", "int run_id sweep_id sample", "text grid")
    table("_parameters", "run_id key", "int run_id", "text key value", "real? number")
    op.create_index("_cases_by_sweep", "_cases", ["sweep_id"])
    op.execute(
        "CREATE INDEX _events_by_kind ON _events (run_id, kind, spacecraft) "
        "WHERE kind != 'aos' AND kind != 'los' AND kind != 'eclipse_entry' AND kind != 'eclipse_exit'"
    )
    op.execute("CREATE INDEX _passes_long ON _passes (run_id, los_s) WHERE los_s - aos_s > 3600")
    op.execute("CREATE INDEX _eclipses_long ON _eclipses (run_id, end_s) WHERE end_s - start_s > 3600")
    op.execute(
        "CREATE VIEW parameters AS SELECT run_id, sweep_id, sample, key, value, number "
        "FROM _parameters JOIN _cases USING (run_id)"
    )
