"""What `show` has ready about time in view, out of view and in shadow."""

from simulator.log.reader import Result, RunInfo
from simulator.log.topic import FLOWN_S, LONG_SPAN_S, Topic

_GAPS_LISTED = 10

# A midnight's `t_s` comes from `_clock`, so a day with a leap second is a second longer.
_DAYS = """
    dates(day) AS (
        SELECT substr(start_utc, 1, 10) FROM _runs WHERE id = :run
        UNION ALL SELECT date(day, '+1 day') FROM dates
        WHERE day <= (SELECT substr(end_utc, 1, 10) FROM _runs WHERE id = :run)
    ),
    midnights(day, t_s) AS (
        SELECT day, (
            SELECT (julian_us - offset_us) / 1e6 FROM _clock
            WHERE run_id = :run AND NOT is_leap AND from_us <= julian_us - offset_us ORDER BY from_us DESC
        ) FROM (SELECT day, CAST(julianday(day) * 86400 AS INTEGER) * 1000000 AS julian_us FROM dates)
    ),
    days(day, from_s, to_s) AS MATERIALIZED (SELECT day, t_s, lead(t_s) OVER (ORDER BY day) FROM midnights)"""
# No run has this many. With no limit SQLite expects millions, and scans all passes to build a Bloom filter.
_EACH_DAY = "(SELECT * FROM days LIMIT 57000) days"
_FLEET = "SELECT *, name AS spacecraft FROM _spacecraft WHERE run_id = :run AND {spacecraft}"
_SITES = "sites AS MATERIALIZED (SELECT number, name AS station FROM _stations WHERE run_id = :run AND {station})"
_AT_SITES = "run_id = :run AND +p.station IN (SELECT number FROM sites)"
_OWN_RISES = f"SELECT aos_s FROM _passes p WHERE {_AT_SITES} AND p.spacecraft = s.number"


def _dated(gaps: Result, run: RunInfo) -> Result:
    import numpy as np

    from simulator.astro.time import Instant

    rows, start = list(gaps.rows), Instant(run.start_tai_us)
    starts, ends = (start.utc_after(np.array([row[k] for row in rows], float)) for k in (1, 2))
    columns = ("spacecraft", "start_s", "start_utc", "end_s", "end_utc", *gaps.columns[3:])
    return Result(columns, ((*row[:2], a, row[2], b, *row[3:]) for row, a, b in zip(rows, starts, ends, strict=True)))


COVERAGE_TOPICS = {
    "contact-minutes": Topic(
        "minutes in view and in contact, for each UTC day and station",
        f"""WITH RECURSIVE {_DAYS}, {_SITES},
        begun(is_contact, number, day, from_s, to_s, start_s, end_s) AS NOT MATERIALIZED (
            SELECT 0, p.station, days.*, aos_s, los_s FROM {_EACH_DAY} CROSS JOIN _passes p {{own_index}}
            WHERE {_AT_SITES} AND {{numbered}} AND aos_s >= from_s AND aos_s < to_s
            UNION ALL SELECT 1, p.station, days.*, start_s, end_s FROM {_EACH_DAY} CROSS JOIN _contacts p
            WHERE {_AT_SITES} AND {{numbered}} AND start_s >= from_s AND start_s < to_s
        ),
        carried(is_contact, number, day, end_s) AS (
            SELECT is_contact, number, date(day, '+1 day'), end_s FROM begun WHERE to_s < :end AND end_s > to_s
            UNION ALL SELECT is_contact, number, date(day, '+1 day'), end_s
            FROM carried JOIN days USING (day) WHERE end_s > to_s
        ),
        pieces(is_contact, is_first, number, day, span_s) AS (
            SELECT is_contact, 1, number, day, min(end_s, to_s) - start_s FROM begun WHERE {{span}}
            UNION ALL SELECT is_contact, 0, number, day, min(end_s, to_s) - from_s FROM carried JOIN days USING (day)
        ),
        sums AS (
            SELECT day, number, sum(is_first AND NOT is_contact) AS passes, sum(is_first AND is_contact) AS contacts,
                total(span_s) FILTER (WHERE NOT is_contact) / 60 AS pass_min,
                total(span_s) FILTER (WHERE is_contact) / 60 AS contact_min
            FROM pieces GROUP BY day, number
        )
        SELECT day, station, coalesce(passes, 0) AS passes, coalesce(pass_min, 0.0) AS pass_min,
            coalesce(contacts, 0) AS contacts, coalesce(contact_min, 0.0) AS contact_min
        FROM days JOIN sites LEFT JOIN sums USING (day, number)
        WHERE from_s < :reached_s AND {{span}} ORDER BY day, number""",
        ("spacecraft", "station"),
        ("from_s + 1e-6", "to_s - 1e-6"),
    ),
    "gaps": Topic(
        f"each spacecraft's {_GAPS_LISTED} longest spans without a pass",
        # Only a pass that ends after the last rise before the span, and rises by the first after it, can bound a gap.
        f"""WITH {_SITES},
        fleet AS MATERIALIZED (
            SELECT number, {FLOWN_S} AS flown_s,
                coalesce(({_OWN_RISES} AND aos_s < :start ORDER BY aos_s DESC), :start) - {LONG_SPAN_S} AS first_s,
                coalesce(({_OWN_RISES} AND aos_s > :end ORDER BY aos_s), :end) AS last_s
            FROM ({_FLEET}) s
        ),
        seen(number, aos_s, los_s, is_end) AS (
            SELECT number, aos_s, los_s, 0 FROM fleet CROSS JOIN _passes p
            WHERE {_AT_SITES} AND p.spacecraft = number AND aos_s BETWEEN first_s AND last_s
            UNION ALL SELECT p.spacecraft, aos_s, los_s, 0 FROM _passes p WHERE {_AT_SITES} AND {{numbered}}
                AND :start > 0 AND +aos_s < :start AND los_s - aos_s > {LONG_SPAN_S}
                AND los_s > (SELECT min(first_s) FROM fleet)
            UNION ALL SELECT number, flown_s, flown_s, 1 FROM fleet
        ),
        gaps AS (
            SELECT number, coalesce(max(los_s) OVER earlier, 0.0) AS start_s, aos_s AS end_s, is_end FROM seen
            WINDOW earlier AS (
                PARTITION BY number ORDER BY aos_s, is_end ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
            )
        )
        SELECT name AS spacecraft, start_s, end_s, end_s - start_s AS duration_s, is_end OR start_s = 0 AS truncated
        FROM (
            SELECT *, row_number() OVER (PARTITION BY number ORDER BY end_s - start_s DESC, start_s) AS place
            FROM gaps WHERE end_s > start_s AND {{span}}
        ) CROSS JOIN _spacecraft USING (number)
        WHERE run_id = :run AND place <= {_GAPS_LISTED} ORDER BY duration_s DESC, name, start_s""",
        ("spacecraft", "station"),
        ("start_s", "end_s"),
        "spacecraft start_utc end_utc duration_s truncated",
        _dated,
    ),
    "eclipse-share": Topic(
        "the share of its flight that each spacecraft spent in shadow",
        f"""SELECT s.name AS spacecraft, count(start_s) AS eclipses, total(end_s - start_s) AS eclipse_s,
            total(umbra_duration_s) AS umbra_s, max(end_s - start_s) AS longest_s,
            100 * total(end_s - start_s) / nullif({FLOWN_S}, 0) AS eclipse_percent
        FROM (SELECT *, name AS spacecraft FROM _spacecraft {{where}}) s
        LEFT JOIN _eclipses shadow ON shadow.run_id = s.run_id AND shadow.spacecraft = s.number
        GROUP BY s.number ORDER BY s.number""",
        ("spacecraft",),
    ),
}
