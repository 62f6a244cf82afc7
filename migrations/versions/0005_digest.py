"""The digest of a large fleet's passes: its gaps, and each station's sums by day."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    table = op.get_context().script.get_revision("0001").module.table
    table("_pass_days", "run_id day station", "int run_id day station passes pass_us")
    columns = {"run_id": sa.Integer, "from_s": sa.Float, "to_s": sa.Float, "content": sa.LargeBinary}
    op.create_table("_gap_packs", *(sa.Column(name, kind, nullable=False) for name, kind in columns.items()))
    op.create_index("_gap_packs_by_time", "_gap_packs", ["run_id", "to_s", "from_s"])
