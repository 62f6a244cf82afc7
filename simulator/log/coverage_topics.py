"""What `show` has ready about time in view, out of view and in shadow. Other topics must not wait for numpy."""

from simulator.log.question import Question
from simulator.log.reader import Result
from simulator.log.topic import FLOWN_S, GAPS_LISTED, Topic


def _days(question: Question) -> Result:
    from simulator.log.days import day_rows

    return day_rows(question)


def _gaps(question: Question) -> Result:
    from simulator.log.gaps import gap_rows

    return gap_rows(question)


COVERAGE_TOPICS = {
    "contact-minutes": Topic(
        "minutes in view and in contact, for each UTC day and station",
        _days,
        ("spacecraft", "station"),
        ("day", "day"),
    ),
    "gaps": Topic(
        f"each spacecraft's {GAPS_LISTED} longest spans without a pass",
        _gaps,
        ("spacecraft", "station"),
        ("start_s", "end_s"),
        "spacecraft start_utc end_utc duration_s truncated",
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
