"""One spacecraft's passes, eclipses, contacts and burns."""

import numpy as np

from simulator.report.flights import Flight, LoggedRun
from simulator.report.panels.thinning import Json, Notes, packed

# Each gives a start, an end, a station, and one figure for the label.
_SPANS = {
    "passes": "aos_s, los_s, station, max_elevation_deg FROM _passes",
    "eclipses": "start_s, end_s, -1, umbra_duration_s FROM _eclipses",
    "contacts": "start_s, end_s, station, downlinked_bits FROM _contacts",
}


def horizon_s(run: LoggedRun, numbers: list[int], most: int, notes: Notes) -> float:
    """How far the timeline of these spacecraft reaches. Leaving spans out here and there would fake gaps."""
    chosen = ", ".join(map(str, numbers))
    spans = " UNION ALL ".join(
        f"SELECT {sql} WHERE run_id = :run AND spacecraft IN ({chosen})" for sql in _SPANS.values()
    )
    beyond = run.rows(f"{spans} ORDER BY 1 LIMIT 1 OFFSET :most", most=most)
    if not beyond:
        return run.end_s
    notes.add(
        "timeline",
        f"Passes, eclipses and contacts stop after the first {most:,}, at {run.info.utc(beyond[0][0])}. "
        "To see further, choose fewer spacecraft with --spacecraft.",
    )
    return float(beyond[0][0])


def spans_of(run: LoggedRun, number: int, until_s: float) -> Json:
    spans = {}
    for name, sql in _SPANS.items():
        begins = sql.partition(",")[0]
        rows = run.rows(
            f"SELECT {sql} WHERE run_id = :run AND spacecraft = :number AND {begins} < :until ORDER BY 1",
            number=number,
            until=until_s,
        )
        start_s, end_s, station, figure = np.array(rows, float).reshape(-1, 4).T
        spans[name] = {
            "start_s": packed(start_s),
            "duration_s": packed(end_s - start_s, "f4"),
            "station": packed(station, "i4"),
            "figure": packed(figure, "f4"),
        }
    return spans


def burns_of(flight: Flight, most: int, notes: Notes) -> list[Json]:
    burns = flight.burns
    if len(burns) > most:
        for panel in ("timeline", "curves"):
            notes.add(panel, f"Of a spacecraft with more than {most:,} burns, only the {most:,} largest are marked.")
    so_far = np.cumsum([burn.dv_m_s for burn in burns]).tolist()
    kept = sorted(sorted(range(len(burns)), key=lambda k: -burns[k].dv_m_s)[:most])
    return [{**burns[k]._asdict(), "total_m_s": so_far[k]} for k in kept]
