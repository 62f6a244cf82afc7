"""What `show` has ready about time in view, out of view and in shadow."""

from simulator.log.reader import Result, RunInfo
from simulator.log.topic import FLOWN_S, Topic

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
        f"""WITH RECURSIVE {_DAYS},
        pieces(is_contact, is_first, station, day, start_s, end_s) AS (
            SELECT 0, 1, station, substr(aos_utc, 1, 10), aos_s, los_s FROM passes
            WHERE run_id = :run AND {{spacecraft}} AND {{station}}
            UNION ALL SELECT 1, 1, station, substr(start_utc, 1, 10), start_s, end_s FROM contacts
            WHERE run_id = :run AND {{spacecraft}} AND {{station}}
            UNION ALL SELECT is_contact, 0, station, date(day, '+1 day'), to_s, end_s
            FROM pieces JOIN days USING (day) WHERE end_s > to_s
        ),
        sums AS (
            SELECT day, station, sum(is_first AND NOT is_contact) AS passes, sum(is_first AND is_contact) AS contacts,
                total(min(end_s, to_s) - start_s) FILTER (WHERE NOT is_contact) / 60 AS pass_min,
                total(min(end_s, to_s) - start_s) FILTER (WHERE is_contact) / 60 AS contact_min
            FROM pieces JOIN days USING (day) GROUP BY day, station
        )
        SELECT day, station, coalesce(passes, 0) AS passes, coalesce(pass_min, 0.0) AS pass_min,
            coalesce(contacts, 0) AS contacts, coalesce(contact_min, 0.0) AS contact_min
        FROM days JOIN (SELECT number, name AS station FROM _stations WHERE run_id = :run AND {{station}})
        LEFT JOIN sums USING (day, station) WHERE from_s < :reached_s AND {{span}} ORDER BY day, number""",
        ("spacecraft", "station"),
        ("from_s + 1e-6", "to_s - 1e-6"),
    ),
    "gaps": Topic(
        f"each spacecraft's {_GAPS_LISTED} longest spans without a pass",
        f"""WITH fleet AS MATERIALIZED (
            SELECT name AS spacecraft, {FLOWN_S} AS flown_s FROM _spacecraft s WHERE run_id = :run AND {{spacecraft}}
        ),
        seen AS (
            SELECT spacecraft, aos_s, los_s, 0 AS is_end FROM passes
            WHERE run_id = :run AND {{spacecraft}} AND {{station}}
            UNION ALL SELECT spacecraft, flown_s, flown_s, 1 FROM fleet
        ),
        gaps AS (
            SELECT spacecraft, coalesce(max(los_s) OVER earlier, 0.0) AS start_s, aos_s AS end_s, is_end FROM seen
            WINDOW earlier AS (
                PARTITION BY spacecraft ORDER BY aos_s, is_end ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
            )
        )
        SELECT spacecraft, start_s, end_s, end_s - start_s AS duration_s, is_end OR start_s = 0 AS truncated
        FROM (
            SELECT *, row_number() OVER (PARTITION BY spacecraft ORDER BY end_s - start_s DESC, start_s) AS place
            FROM gaps WHERE end_s > start_s AND {{span}}
        ) WHERE place <= {_GAPS_LISTED} ORDER BY duration_s DESC, spacecraft, start_s""",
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
