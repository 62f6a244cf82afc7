"""The questions that `show` has ready, and their filters."""

from dataclasses import dataclass, fields

from simulator.errors import InputError, quote, suggest
from simulator.log.ground_topics import GROUND_TOPICS
from simulator.log.kinds import EVENT_KINDS
from simulator.log.reader import Reader, Result, RunInfo
from simulator.log.sweep_topics import SWEEP_TOPICS
from simulator.log.topic import Topic


@dataclass(frozen=True)
class Filters:
    """Names may be globs. Times are since the start, like `6 h`, or UTC dates."""

    kind: str | None = None
    spacecraft: str | None = None
    station: str | None = None
    start: str | None = None
    end: str | None = None


TOPICS = {
    "runs": Topic(
        "every run in the log",
        "SELECT id, name, start_utc, end_utc, seed, live_status(id, status) AS status, reached_s, version, note "
        "FROM runs ORDER BY id",
    ),
    "summary": Topic(
        "passes, eclipses, burns and delta-v of each spacecraft",
        """SELECT name AS spacecraft, propagator,
            (SELECT count(*) FROM _passes p WHERE (p.run_id, p.spacecraft) = (s.run_id, s.number)) AS passes,
            (SELECT count(*) FROM _eclipses e WHERE (e.run_id, e.spacecraft) = (s.run_id, s.number)) AS eclipses,
            coalesce(burns, 0) AS burns, coalesce(dv_m_s, 0.0) AS dv_m_s,
            propellant_kg - coalesce(used_kg, 0) AS propellant_left_kg
        FROM (SELECT *, name AS spacecraft FROM _spacecraft) s LEFT JOIN (
            SELECT spacecraft AS number, count(*) AS burns, total(dv_m_s) AS dv_m_s, total(propellant_kg) AS used_kg
            FROM _burns WHERE run_id = :run GROUP BY spacecraft
        ) USING (number) {where} ORDER BY number""",
        ("spacecraft",),
    ),
    "spacecraft": Topic(
        "the spacecraft",
        "SELECT name, norad_id, propagator, dry_mass_kg, propellant_kg, isp_s "
        "FROM (SELECT *, name AS spacecraft FROM _spacecraft) {where} ORDER BY number",
        ("spacecraft",),
    ),
    "stations": Topic(
        "the stations",
        "SELECT name, latitude_deg, longitude_deg, altitude_m, min_elevation_deg "
        "FROM (SELECT *, name AS station FROM _stations) {where} ORDER BY number",
        ("station",),
    ),
    "events": Topic(
        "every event, with its cause",
        "SELECT * FROM events {where} ORDER BY t_s, id",
        ("kind", "spacecraft", "station"),
        ("t_s", "t_s"),
        "id utc kind spacecraft station cause_id detail",
    ),
    "passes": Topic(
        "passes over stations",
        "SELECT * FROM passes {where} ORDER BY aos_s",
        ("spacecraft", "station"),
        ("aos_s", "los_s"),
        "spacecraft station aos_utc los_utc duration_s max_elevation_deg truncated",
    ),
    "eclipses": Topic(
        "eclipses",
        "SELECT * FROM eclipses {where} ORDER BY start_s",
        ("spacecraft",),
        ("start_s", "end_s"),
        "spacecraft start_utc end_utc duration_s umbra_duration_s truncated",
    ),
    "burns": Topic(
        "burns",
        "SELECT * FROM burns {where} ORDER BY event_id",
        ("spacecraft",),
        ("t_s", "t_s + duration_s"),
        "event_id spacecraft utc purpose dv_m_s duration_s propellant_kg mass_kg",
    ),
    "track": Topic(
        "the ground track and state vectors",
        "SELECT * FROM track {where} ORDER BY spacecraft, t_s",
        ("spacecraft",),
        ("t_s", "t_s"),
        "spacecraft utc latitude_deg longitude_deg altitude_km",
    ),
    **GROUND_TOPICS,
    **SWEEP_TOPICS,
}


def topic_named(name: str) -> Topic:
    if name not in TOPICS:
        raise InputError(f"there is nothing called {quote(name)} to show. {suggest(name, TOPICS)}")
    return TOPICS[name]


def show(reader: Reader, name: str, run_id: int | None, filters: Filters) -> Result:
    """The topic's rows for one run. With times, the rows that overlap them."""
    topic, run = topic_named(name), reader.run(run_id)
    conditions = ["run_id = :run"]
    parameters: dict[str, object] = {"run": run.id}
    for key in (field.name for field in fields(filters) if getattr(filters, field.name) is not None):
        text: str = getattr(filters, key)
        if key in ("start", "end") and topic.span:
            conditions.append(f"{topic.span[1]} >= :start" if key == "start" else f"{topic.span[0]} <= :end")
            parameters[key] = seconds_into(run, text)
        elif key in topic.filters:
            operator, parameters[key] = _match(reader, run, key, text)
            conditions.append(f"{key} {operator} :{key}")
        else:
            raise InputError(f"{name} cannot be filtered by {'time' if key in ('start', 'end') else key}.")
    return reader.query(topic.sql.format(where="WHERE " + " AND ".join(conditions)), parameters)


def seconds_into(run: RunInfo, text: str) -> float:
    from simulator.astro.time import Instant
    from simulator.scenario.fields import read_when, seconds_since

    return seconds_since(Instant(run.start_tai_us), read_when(text))


def _match(reader: Reader, run: RunInfo, key: str, text: str) -> tuple[str, str]:
    """A name that matches nothing in the run is an error, and not an empty table."""
    table, column = {"kind": ("_events", "kind"), "spacecraft": ("_spacecraft", "name")}.get(key, ("_stations", "name"))
    for operator in ("=", "GLOB"):
        if reader.all(f"SELECT 1 FROM {table} WHERE run_id = ? AND {column} {operator} ? LIMIT 1", [run.id, text]):
            return operator, text
    known = [name for (name,) in reader.all(f"SELECT DISTINCT {column} FROM {table} WHERE run_id = ?", [run.id])]
    if key == "kind" and text in EVENT_KINDS:
        return "=", text
    raise InputError(f"run {run.id} has no {key} {quote(text)}. {suggest(text, known)}")
