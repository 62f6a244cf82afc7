"""The questions that `show` has ready, and their filters."""

import json
import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase
from itertools import chain
from operator import itemgetter

from simulator.errors import InputError, quote, suggest
from simulator.log.budget import BUDGET
from simulator.log.coverage_topics import COVERAGE_TOPICS
from simulator.log.ground_topics import GROUND_TOPICS
from simulator.log.reader import Reader, Result, RunInfo
from simulator.log.sentences import describe
from simulator.log.sweep_topics import SWEEP_TOPICS
from simulator.log.topic import EDGES, LONG_SPAN_S, NOT_AN_EDGE, Topic
from simulator.scenario.event_kinds import EVENT_KINDS

# Edges of passes and eclipses have no index by spacecraft, which would double the cost of writing them.
# They are traced from the spacecraft's passes and eclipses, by their times.
_MOST_TRACED = 100  # for more spacecraft than this, reading the whole run is as quick
_CHOSEN = (
    "SELECT number FROM (SELECT number, name AS spacecraft FROM _spacecraft WHERE run_id = :run) WHERE {spacecraft}"
)
_OWN = "run_id = :run AND spacecraft IN ({chosen})"
_EVENTS_OF_SPACECRAFT = f"""id IN (
    SELECT id FROM _events WHERE {_OWN} AND {NOT_AN_EDGE}
    UNION ALL SELECT id FROM _events WHERE run_id = :run AND t_s IN (
        SELECT aos_s FROM _passes WHERE {_OWN} UNION ALL SELECT los_s FROM _passes WHERE {_OWN}
        UNION ALL SELECT start_s FROM _eclipses WHERE {_OWN} UNION ALL SELECT end_s FROM _eclipses WHERE {_OWN}
    )
)"""


@dataclass(frozen=True)
class Filters:
    """Names may be globs. Times are since the start, like `6 h`, or UTC dates."""

    kind: str | None = None
    spacecraft: str | None = None
    station: str | None = None
    start: str | None = None
    end: str | None = None


def _in_words(events: Result, _: RunInfo) -> Result:
    rows = ((*row, describe(row[3], json.loads(detail), row[4], row[5])) for *row, detail in events.rows)
    return Result((*events.columns[:-1], "what"), rows)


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
    "timeline": Topic(
        "every event, in plain words",
        "SELECT id, t_s, utc, kind, spacecraft, station, cause_id, detail FROM events {where} ORDER BY {order}, id",
        ("kind", "spacecraft", "station"),
        ("t_s", "t_s"),
        "id utc what",
        _in_words,
    ),
    "events": Topic(
        "every event, with its cause",
        "SELECT {columns} FROM events {where} ORDER BY {order}, id",
        ("kind", "spacecraft", "station"),
        ("t_s", "t_s"),
        "id utc kind spacecraft station cause_id detail",
    ),
    "passes": Topic(
        "passes over stations",
        "SELECT {columns} FROM passes {where} ORDER BY {order}",
        ("spacecraft", "station"),
        ("aos_s", "los_s"),
        "spacecraft station aos_utc los_utc duration_s max_elevation_deg truncated",
        indexes_long_spans=True,
    ),
    "eclipses": Topic(
        "eclipses",
        "SELECT {columns} FROM eclipses {where} ORDER BY {order}",
        ("spacecraft",),
        ("start_s", "end_s"),
        "spacecraft start_utc end_utc duration_s umbra_duration_s truncated",
        indexes_long_spans=True,
    ),
    "burns": Topic(
        "burns",
        "SELECT {columns} FROM burns {where} ORDER BY event_id",
        ("spacecraft",),
        ("t_s", "t_s + duration_s"),
        "event_id spacecraft utc purpose dv_m_s duration_s propellant_kg mass_kg",
    ),
    "track": Topic(
        "the ground track and state vectors",
        "SELECT {columns} FROM track {where} ORDER BY spacecraft, t_s",
        ("spacecraft",),
        ("t_s", "t_s"),
        "spacecraft utc latitude_deg longitude_deg altitude_km",
    ),
    "budget": BUDGET,
    **COVERAGE_TOPICS,
    **GROUND_TOPICS,
    **SWEEP_TOPICS,
}


def topic_named(name: str) -> Topic:
    if name not in TOPICS:
        raise InputError(f"there is nothing called {quote(name)} to show. {suggest(name, TOPICS)}")
    return TOPICS[name]


def show(reader: Reader, name: str, run_id: int | None, filters: Filters, is_brief: bool = False) -> Result:
    """The topic's rows for one run. With times, the rows that overlap them. `is_brief` keeps the main columns."""
    topic, run = topic_named(name), reader.run(run_id)
    parameters: dict[str, object] = {"run": run.id, "reached_s": run.reached_s}
    names: dict[str, str] = {}
    for key in ("kind", "spacecraft", "station"):
        if (text := getattr(filters, key)) is not None:
            if key not in topic.filters:
                raise InputError(f"{name} cannot be filtered by {key}.")
            names[key], parameters[key] = name_condition(reader, run, key, text), text
    ends = ("start", filters.start, "--from"), ("end", filters.end, "--until")
    times = {key: run.seconds_at(text, flag) for key, text, flag in ends if text is not None}
    if times and not topic.span:
        raise InputError(f"{name} cannot be filtered by time.")
    if times.get("start", -math.inf) > times.get("end", math.inf):
        raise InputError(f"the span ends at {quote(filters.end)}, before it begins at {quote(filters.start)}.")
    if "kind" in topic.filters and _is_worth_tracing(reader, run, names, parameters):
        names["events"] = _EVENTS_OF_SPACECRAFT.format(chosen=_CHOSEN.format(**names))
    where = "WHERE " + " AND ".join(["run_id = :run", *names.values()])
    brief = tuple(topic.brief.split()) if is_brief else ()
    parts = {"columns": ", ".join(brief) or "*", "spacecraft": "1", "station": "1", **names}
    results = [
        reader.query(topic.sql.format(**parts, where=f"{where} AND {span}", span=span, order=order), parameters | times)
        for span, order in _searches(topic, names, times.keys())
    ]
    result = Result(results[0].columns, chain.from_iterable(each.rows for each in results))
    result = topic.refine(result, run) if topic.refine else result
    if brief and brief != result.columns:
        return Result(brief, map(itemgetter(*map(result.columns.index, brief)), result.rows))
    return result


def _is_worth_tracing(reader: Reader, run: RunInfo, names: Mapping[str, str], values: Mapping[str, object]) -> bool:
    """In a stopped run, a pass under way has an edge and no row to trace it from."""
    if "spacecraft" not in names or NOT_AN_EDGE in names.get("kind", "") or run.status != "complete":
        return False
    return len(reader.all(_CHOSEN.format(**names), values)) <= _MOST_TRACED


def _searches(topic: Topic, names: Mapping[str, str], given: Collection[str]) -> Iterator[tuple[str, str]]:
    """Conditions on time whose rows follow one another, each with its order in time.

    A `+` keeps SQLite from searching by that column, where another index is far more selective.
    """
    begins, ends = topic.span or ("", "")
    span = " AND ".join(f"{ends} >= :start" if key == "start" else f"{begins} <= :end" for key in given) or "1"
    if topic.indexes_long_spans and "start" in given:
        is_long = f"{ends} - {begins} > {LONG_SPAN_S}"
        yield f"{is_long} AND {ends} >= :start AND +{begins} < :start - {LONG_SPAN_S}", f"+{begins}"
        span += f" AND {begins} >= :start - {LONG_SPAN_S}"
    yield span, f"+{begins}" if "spacecraft" in names or NOT_AN_EDGE in names.get("kind", "") else begins


def name_condition(reader: Reader, run: RunInfo, key: str, text: str) -> str:
    """SQL that matches the column `key` to the parameter of that name, which is a name or else a glob.

    One that matches nothing in the run is an error, and not an empty table.
    """
    if key == "kind":
        return _kind_condition(reader, run, text)
    table = {"spacecraft": "_spacecraft", "station": "_stations"}[key]
    for operator in ("=", "GLOB"):
        if reader.all(f"SELECT 1 FROM {table} WHERE run_id = ? AND name {operator} ? LIMIT 1", [run.id, text]):
            return f"{key} {operator} :{key}"
    known = [name for (name,) in reader.all(f"SELECT name FROM {table} WHERE run_id = ? ORDER BY number", [run.id])]
    raise InputError(f"run {run.id} has no {key} {quote(text)}. {suggest(text, known)}")


def _kind_condition(reader: Reader, run: RunInfo, text: str) -> str:
    known = list(EVENT_KINDS)
    if text not in known:
        logged = reader.all(f"SELECT DISTINCT kind FROM _events WHERE run_id = ? AND {NOT_AN_EDGE}", [run.id])
        known += [kind for (kind,) in logged]
    matches = [text] if text in known else [kind for kind in known if fnmatchcase(kind, text)]
    if not matches:
        raise InputError(f"run {run.id} has no kind {quote(text)}. {suggest(text, known)}")
    condition = "kind = :kind" if text in known else "kind GLOB :kind"
    return condition if set(matches) & set(EDGES) else f"{condition} AND {NOT_AN_EDGE}"
