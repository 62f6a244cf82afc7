"""What the ground segment of a run adds up to."""

from typing import NamedTuple

from simulator.log.reader import Reader
from simulator.log.topic import NOT_AN_EDGE

_SQL = f"""SELECT count(*), total(end_s - start_s), total(downlinked_bits),
        (SELECT count(*) FROM _events WHERE run_id = :run AND kind = 'contact_denied' AND {NOT_AN_EDGE}),
        (SELECT sum(lost) FROM (SELECT max(lost_bits) AS lost FROM _onboard WHERE run_id = :run GROUP BY spacecraft))
    FROM _contacts WHERE run_id = :run"""


class GroundTotals(NamedTuple):
    contacts: int
    contact_s: float
    downlinked_bits: float
    denied: int
    lost_bits: float | None  # None with no recorder


def ground_totals(reader: Reader, run_id: int) -> GroundTotals:
    return GroundTotals(*reader.all(_SQL, {"run": run_id})[0])
