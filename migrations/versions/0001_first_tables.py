"""Runs, their inputs, and what they flew."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

KINDS = {"int": sa.Integer, "real": sa.Float, "text": sa.Text, "blob": sa.LargeBinary}


def table(name: str, key: str, *groups: str, rowid: bool = False) -> None:
    """Each group is a type and the names of its columns; `?` after the type allows NULL."""
    columns = [
        sa.Column(column, KINDS[kind.rstrip("?")], nullable=kind.endswith("?"))
        for kind, *names in map(str.split, groups)
        for column in names
    ]
    op.create_table(name, *columns, sa.PrimaryKeyConstraint(*key.split()), sqlite_with_rowid=rowid)


def instant(seconds: str, utc: str) -> str:
    """A column of seconds, and its UTC twin to the millisecond. A leap second shows as second 60."""
    micro = f"CAST(round(r.{seconds} * 1e6) AS INTEGER) + 500"
    text = f"strftime('%Y-%m-%dT%H:%M:%fZ', ({micro} + c.offset_us) / 1000 / 86400000.0)"
    return (
        f"r.{seconds}, (SELECT CASE WHEN c.is_leap THEN replace({text}, ':59.', ':60.') ELSE {text} END "
        f"FROM _clock c WHERE c.run_id = r.run_id AND c.from_us <= {micro} "
        f"ORDER BY c.from_us DESC LIMIT 1) AS {utc}"
    )


def named(table: str, column: str, join: str = "JOIN") -> str:
    return f"{join} {table} ON {table}.run_id = r.run_id AND {table}.number = r.{column}"


SPACECRAFT = named("_spacecraft", "spacecraft")
VIEWS = {
    "runs": "id, name, start_utc, end_utc, seed, status, version, duration_s, reached_s, track_step_s, note, "
    "created_utc, file_name, overrides, scenario FROM _runs",
    "spacecraft": "run_id, name, norad_id, propagator, dry_mass_kg, propellant_kg, isp_s FROM _spacecraft",
    "stations": "run_id, name, latitude_deg, longitude_deg, altitude_m, min_elevation_deg, mask FROM _stations",
    "events": f"""r.run_id, r.id, {instant("t_s", "utc")}, r.kind, _spacecraft.name AS spacecraft,
        _stations.name AS station, r.cause_id, coalesce(r.detail, '{{}}') AS detail FROM _events r
        {named("_spacecraft", "spacecraft", "LEFT JOIN")} {named("_stations", "station", "LEFT JOIN")}""",
    "passes": f"""r.run_id, _spacecraft.name AS spacecraft, _stations.name AS station,
        {instant("aos_s", "aos_utc")}, {instant("tca_s", "tca_utc")}, {instant("los_s", "los_utc")},
        r.los_s - r.aos_s AS duration_s, r.max_elevation_deg, r.aos_azimuth_deg, r.los_azimuth_deg, r.truncated
        FROM _passes r {SPACECRAFT} {named("_stations", "station")}""",
    "eclipses": f"""r.run_id, _spacecraft.name AS spacecraft, {instant("start_s", "start_utc")},
        {instant("end_s", "end_utc")}, r.end_s - r.start_s AS duration_s, r.umbra_duration_s, r.truncated
        FROM _eclipses r {SPACECRAFT}""",
    "burns": f"""r.run_id, r.event_id, _spacecraft.name AS spacecraft, {instant("t_s", "utc")}, r.purpose,
        r.dv_m_s, r.dv_x_m_s, r.dv_y_m_s, r.dv_z_m_s, r.duration_s, r.propellant_kg, r.mass_kg
        FROM _burns r {SPACECRAFT}""",
    "track": f"""r.run_id, _spacecraft.name AS spacecraft, {instant("t_s", "utc")}, r.latitude_deg,
        r.longitude_deg, r.altitude_km, r.x_km, r.y_km, r.z_km, r.vx_km_s, r.vy_km_s, r.vz_km_s
        FROM _track r {SPACECRAFT}""",
}
STATE = "x_km y_km z_km vx_km_s vy_km_s vz_km_s"


def upgrade() -> None:
    op.execute("PRAGMA application_id = 0x5341544F")
    table(
        "_runs",
        "id",
        "int id",
        "text name start_utc end_utc status version created_utc file_name scenario overrides",
        "int seed start_tai_us",
        "real duration_s reached_s",
        "real? track_step_s",
        "text? note",
        rowid=True,
    )
    table("_files", "sha256", "text sha256", "blob content", rowid=True)
    table("_inputs", "run_id name", "int run_id", "text name sha256")
    table("_clock", "run_id from_us", "int run_id from_us offset_us is_leap")
    table("_event_ids", "run_id first_number", "int run_id first_number first_id")
    table(
        "_spacecraft",
        "run_id number",
        "int run_id number",
        "text name propagator",
        "int? norad_id",
        "real? dry_mass_kg propellant_kg isp_s",
    )
    table(
        "_stations",
        "run_id number",
        "int run_id number",
        "text name mask",
        "real latitude_deg longitude_deg altitude_m min_elevation_deg",
    )
    table(
        "_events",
        "id",
        "int id run_id",
        "real t_s",
        "text kind",
        "int? spacecraft station cause_id",
        "text? detail",
        rowid=True,
    )
    table(
        "_passes",
        "run_id aos_s spacecraft station",
        "int run_id",
        "real aos_s",
        "int spacecraft station",
        "real tca_s los_s max_elevation_deg aos_azimuth_deg los_azimuth_deg",
        "int truncated",
    )
    table(
        "_eclipses",
        "run_id start_s spacecraft",
        "int run_id",
        "real start_s",
        "int spacecraft",
        "real end_s umbra_duration_s",
        "int truncated",
    )
    table(
        "_track",
        "run_id spacecraft t_s",
        "int run_id spacecraft",
        f"real t_s latitude_deg longitude_deg altitude_km {STATE}",
    )
    table(
        "_burns",
        "run_id event_id",
        "int run_id event_id spacecraft",
        "text purpose",
        "real t_s dv_m_s dv_x_m_s dv_y_m_s dv_z_m_s duration_s",
        "real? propellant_kg mass_kg",
    )
    table(
        "_arcs",
        "run_id spacecraft start_s",
        "int run_id spacecraft",
        "real start_s",
        "text propagator",
        f"real {STATE}",
        "real? mass_kg",
        "text? thrust",
    )
    op.create_index("_spacecraft_by_name", "_spacecraft", ["name", "run_id"], unique=True)
    op.create_index("_events_by_time", "_events", ["run_id", "t_s"])
    op.create_index("_events_by_cause", "_events", ["cause_id"], sqlite_where=sa.text("cause_id IS NOT NULL"))
    op.create_index("_burns_by_event", "_burns", ["event_id"], unique=True)
    rarer = sa.text("kind != 'aos' AND kind != 'los' AND kind != 'eclipse_entry' AND kind != 'eclipse_exit'")
    op.create_index("_events_by_spacecraft", "_events", ["run_id", "spacecraft"], sqlite_where=rarer)
    for name in ("_passes", "_eclipses"):
        op.create_index(f"{name}_by_spacecraft", name, ["run_id", "spacecraft"])
    for name, select in VIEWS.items():
        op.get_bind().exec_driver_sql(f"CREATE VIEW {name} AS SELECT {select}")
