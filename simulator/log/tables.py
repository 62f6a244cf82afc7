"""The log's tables. Users read the views over them; `migrations/` creates both.

Rows name spacecraft and stations by their number within the run, and hold no UTC text, which the
views work out. The large tables are stored in the order of their keys, with no row id.
"""

from typing import Any

from sqlalchemy import Column, Float, Index, Integer, LargeBinary, MetaData, Table, Text, text

from simulator.log.topic import NOT_AN_EDGE

metadata = MetaData()


def key(name: str, kind: Any = Integer) -> Column[Any]:
    return Column(name, kind, primary_key=True, autoincrement=False)


def columns(kind: Any, names: str, nullable: bool = False) -> list[Column[Any]]:
    return [Column(name, kind, nullable=nullable) for name in names.split()]


def keyed_table(name: str, *parts: Any) -> Table:
    return Table(name, metadata, key("run_id"), *parts, sqlite_with_rowid=False)


runs = Table(
    "_runs",
    metadata,
    key("id"),
    *columns(Text, "name start_utc end_utc status version created_utc file_name scenario overrides"),
    *columns(Integer, "seed start_tai_us"),
    *columns(Float, "duration_s reached_s"),
    *columns(Float, "track_step_s", nullable=True),
    *columns(Text, "note", nullable=True),
)
# Input files are stored once however many runs use them, compressed with zlib.
files = Table("_files", metadata, key("sha256", Text), *columns(LargeBinary, "content"))
inputs = keyed_table("_inputs", key("name", Text), *columns(Text, "sha256"))
# From `from_us` on, a time of the run plus `offset_us` is a Julian date of UTC, in microseconds.
clock = keyed_table("_clock", key("from_us"), *columns(Integer, "offset_us is_leap"))
# Event ids are unique in the file. A run's events from `first_number` on have ids from `first_id` on.
event_ids = keyed_table("_event_ids", key("first_number"), *columns(Integer, "first_id"))

spacecraft = keyed_table(
    "_spacecraft",
    key("number"),
    *columns(Text, "name propagator"),
    *columns(Integer, "norad_id", nullable=True),
    *columns(Float, "dry_mass_kg propellant_kg isp_s", nullable=True),
    Index("_spacecraft_by_name", "name", "run_id", unique=True),
)
stations = keyed_table(
    "_stations",
    key("number"),
    *columns(Text, "name mask"),
    *columns(Float, "latitude_deg longitude_deg altitude_m min_elevation_deg"),
)
events = Table(
    "_events",
    metadata,
    key("id"),
    *columns(Integer, "run_id"),
    *columns(Float, "t_s"),
    *columns(Text, "kind"),
    *columns(Integer, "spacecraft station cause_id", nullable=True),
    *columns(Text, "detail", nullable=True),
    Index("_events_by_time", "run_id", "t_s"),
    # Indexing edges by spacecraft would triple the cost of writing them. Their passes and eclipses lead to them.
    Index("_events_by_spacecraft", "run_id", "spacecraft", sqlite_where=text(NOT_AN_EDGE)),
    Index("_events_by_kind", "run_id", "kind", "spacecraft", sqlite_where=text(NOT_AN_EDGE)),
    Index("_events_by_cause", "cause_id", sqlite_where=text("cause_id IS NOT NULL")),
)
passes = keyed_table(
    "_passes",
    key("aos_s", Float),
    key("spacecraft"),
    key("station"),
    *columns(Float, "tca_s los_s max_elevation_deg aos_azimuth_deg los_azimuth_deg"),
    *columns(Integer, "truncated"),
    Index("_passes_by_spacecraft", "run_id", "spacecraft"),
    # With the few long ones indexed apart, the rows that overlap a time are a short range of the key.
    Index("_passes_long", "run_id", "los_s", sqlite_where=text("los_s - aos_s > 3600")),
)
eclipses = keyed_table(
    "_eclipses",
    key("start_s", Float),
    key("spacecraft"),
    *columns(Float, "end_s umbra_duration_s"),
    *columns(Integer, "truncated"),
    Index("_eclipses_by_spacecraft", "run_id", "spacecraft"),
    Index("_eclipses_long", "run_id", "end_s", sqlite_where=text("end_s - start_s > 3600")),
)
track = keyed_table(
    "_track",
    key("spacecraft"),
    key("t_s", Float),
    *columns(Float, "latitude_deg longitude_deg altitude_km x_km y_km z_km vx_km_s vy_km_s vz_km_s"),
)
burns = keyed_table(
    "_burns",
    key("event_id"),
    *columns(Integer, "spacecraft"),
    *columns(Text, "purpose"),
    *columns(Float, "t_s dv_m_s dv_x_m_s dv_y_m_s dv_z_m_s duration_s"),
    *columns(Float, "propellant_kg mass_kg", nullable=True),
    Index("_burns_by_event", "event_id", unique=True),
)
# Each change of trajectory, from which the state at any instant can be flown again.
arcs = keyed_table(
    "_arcs",
    key("spacecraft"),
    key("start_s", Float),
    *columns(Text, "propagator"),
    *columns(Float, "x_km y_km z_km vx_km_s vy_km_s vz_km_s"),
    *columns(Float, "mass_kg", nullable=True),
    *columns(Text, "thrust", nullable=True),
)
