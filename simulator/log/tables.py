"""The log's tables. Users read the views over them; `migrations/` creates both.

Rows name spacecraft and stations by their number within the run, and hold no UTC text, which the
views work out. The large tables are stored in the order of their keys, with no row id.
"""

from typing import Any

from sqlalchemy import Column, Float, Index, Integer, LargeBinary, MetaData, Table, Text, text

from simulator.log.topic import NOT_AN_EDGE

metadata = MetaData()


def _key(name: str, kind: Any = Integer) -> Column[Any]:
    return Column(name, kind, primary_key=True, autoincrement=False)


def _columns(kind: Any, names: str, nullable: bool = False) -> list[Column[Any]]:
    return [Column(name, kind, nullable=nullable) for name in names.split()]


def _keyed_table(name: str, *parts: Any) -> Table:
    return Table(name, metadata, _key("run_id"), *parts, sqlite_with_rowid=False)


runs = Table(
    "_runs",
    metadata,
    _key("id"),
    *_columns(Text, "name start_utc end_utc status version created_utc file_name scenario overrides"),
    *_columns(Integer, "seed start_tai_us"),
    *_columns(Float, "duration_s reached_s"),
    *_columns(Float, "track_step_s", nullable=True),
    *_columns(Text, "note", nullable=True),
)
# Input files are stored once however many runs use them, compressed with zlib.
files = Table("_files", metadata, _key("sha256", Text), *_columns(LargeBinary, "content"))
inputs = _keyed_table("_inputs", _key("name", Text), *_columns(Text, "sha256"))
# From `from_us` on, a time of the run plus `offset_us` is a Julian date of UTC, in microseconds.
clock = _keyed_table("_clock", _key("from_us"), *_columns(Integer, "offset_us is_leap"))
# Event ids are unique in the file. A run's events from `first_number` on have ids from `first_id` on.
event_ids = _keyed_table("_event_ids", _key("first_number"), *_columns(Integer, "first_id"))

spacecraft = _keyed_table(
    "_spacecraft",
    _key("number"),
    *_columns(Text, "name propagator"),
    *_columns(Integer, "norad_id", nullable=True),
    *_columns(Float, "dry_mass_kg propellant_kg isp_s", nullable=True),
    Index("_spacecraft_by_name", "name", "run_id", unique=True),
)
stations = _keyed_table(
    "_stations",
    _key("number"),
    *_columns(Text, "name mask"),
    *_columns(Float, "latitude_deg longitude_deg altitude_m min_elevation_deg"),
)
events = Table(
    "_events",
    metadata,
    _key("id"),
    *_columns(Integer, "run_id"),
    *_columns(Float, "t_s"),
    *_columns(Text, "kind"),
    *_columns(Integer, "spacecraft station cause_id", nullable=True),
    *_columns(Text, "detail", nullable=True),
    Index("_events_by_time", "run_id", "t_s"),
    # Indexing edges by spacecraft would triple the cost of writing them. Their passes and eclipses lead to them.
    Index("_events_by_spacecraft", "run_id", "spacecraft", sqlite_where=text(NOT_AN_EDGE)),
    Index("_events_by_kind", "run_id", "kind", "spacecraft", sqlite_where=text(NOT_AN_EDGE)),
    Index("_events_by_cause", "cause_id", sqlite_where=text("cause_id IS NOT NULL")),
)
passes = _keyed_table(
    "_passes",
    _key("aos_s", Float),
    _key("spacecraft"),
    _key("station"),
    *_columns(Float, "tca_s los_s max_elevation_deg aos_azimuth_deg los_azimuth_deg"),
    *_columns(Integer, "truncated"),
    Index("_passes_by_spacecraft", "run_id", "spacecraft"),
    # With the few long ones indexed apart, the rows that overlap a time are a short range of the key.
    Index("_passes_long", "run_id", "los_s", sqlite_where=text("los_s - aos_s > 3600")),
)
eclipses = _keyed_table(
    "_eclipses",
    _key("start_s", Float),
    _key("spacecraft"),
    *_columns(Float, "end_s umbra_duration_s"),
    *_columns(Integer, "truncated"),
    Index("_eclipses_by_spacecraft", "run_id", "spacecraft"),
    Index("_eclipses_long", "run_id", "end_s", sqlite_where=text("end_s - start_s > 3600")),
)
track = _keyed_table(
    "_track",
    _key("spacecraft"),
    _key("t_s", Float),
    *_columns(Float, "latitude_deg longitude_deg altitude_km x_km y_km z_km vx_km_s vy_km_s vz_km_s"),
)
burns = _keyed_table(
    "_burns",
    _key("event_id"),
    *_columns(Integer, "spacecraft"),
    *_columns(Text, "purpose"),
    *_columns(Float, "t_s dv_m_s dv_x_m_s dv_y_m_s dv_z_m_s duration_s"),
    *_columns(Float, "propellant_kg mass_kg", nullable=True),
    Index("_burns_by_event", "event_id", unique=True),
)
# Each change of trajectory, from which the state at any instant can be flown again.
arcs = _keyed_table(
    "_arcs",
    _key("spacecraft"),
    _key("start_s", Float),
    *_columns(Text, "propagator"),
    *_columns(Float, "x_km y_km z_km vx_km_s vy_km_s vz_km_s"),
    *_columns(Float, "mass_kg", nullable=True),
    *_columns(Text, "thrust", nullable=True),
)

# The digest of a large fleet. Days count from the run's first. A pack is an array of `gaps.GAP`, all within its span.
pass_days = _keyed_table("_pass_days", _key("day"), _key("station"), *_columns(Integer, "passes pass_us"))
gap_packs = Table(
    "_gap_packs",
    metadata,
    *_columns(Integer, "run_id"),
    *_columns(Float, "from_s to_s"),
    *_columns(LargeBinary, "content"),
    Index("_gap_packs_by_time", "run_id", "to_s", "from_s"),
)

# The ground segment, and what is on board.
antennas = _keyed_table("_antennas", _key("station"), _key("antenna"), *_columns(Float, "setup_s min_contact_s"))
outages = _keyed_table("_outages", _key("station"), _key("start_s", Float), *_columns(Float, "end_s"))
contacts = _keyed_table(
    "_contacts",
    _key("start_s", Float),
    _key("spacecraft"),
    *_columns(Integer, "station antenna event_id"),
    *_columns(Float, "end_s downlinked_bits"),
    *_columns(Float, "mean_delay_s max_delay_s", nullable=True),
    Index("_contacts_by_spacecraft", "run_id", "spacecraft"),
)
onboard = _keyed_table(
    "_onboard",
    _key("spacecraft"),
    _key("t_s", Float),
    *_columns(Float, "made_bits sent_bits stored_bits lost_bits battery_wh", nullable=True),
)
targets = _keyed_table(
    "_targets",
    _key("name", Text),
    *_columns(Float, "latitude_deg longitude_deg altitude_m min_elevation_deg"),
    *_columns(Float, "min_sun_elevation_deg", nullable=True),
)
looks = _keyed_table(
    "_looks",
    _key("target", Text),
    _key("t_s", Float),
    _key("spacecraft"),
    *_columns(Integer, "event_id"),
    *_columns(Float, "elevation_deg sun_elevation_deg bits lost_bits"),
)
# When the last bit of a look reached the ground.
deliveries = _keyed_table(
    "_deliveries",
    _key("target", Text),
    _key("t_s", Float),
    _key("spacecraft"),
    *_columns(Integer, "station"),
    *_columns(Float, "delivered_s"),
)

# A sweep's id is that of its first run. `grid` names the run's point of the grid, which its samples share.
cases = _keyed_table(
    "_cases", *_columns(Integer, "sweep_id sample"), *_columns(Text, "grid"), Index("_cases_by_sweep", "sweep_id")
)
parameters = _keyed_table(
    "_parameters", _key("key", Text), *_columns(Text, "value"), *_columns(Float, "number", nullable=True)
)
