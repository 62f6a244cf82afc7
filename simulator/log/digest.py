"""What `show` would need all of a large fleet's passes for, worked out as the batches go by.

A digest holds nothing that the passes do not, and only that of a complete run is read.
"""

from typing import Any

import numpy as np
from sqlalchemy import Connection, delete

from simulator.astro.arrays import stable_order
from simulator.astro.utc import UtcClock
from simulator.log import tables
from simulator.log.days import DaySums, midnights_us
from simulator.log.gaps import GapFinder, Gaps
from simulator.log.inserts import insert
from simulator.log.question import FEW_SPACECRAFT
from simulator.log.records import Batch
from simulator.log.scans import CLOCK
from simulator.log.topic import FLOWN_S

_GAPS_PER_PACK = 5000
_RUN = """SELECT start_utc, end_utc, duration_s, (SELECT count(*) FROM _spacecraft WHERE run_id = :run),
    (SELECT count(*) FROM _stations WHERE run_id = :run) FROM _runs WHERE id = :run"""
_FLIGHTS = f"SELECT number, {FLOWN_S} FROM _spacecraft s WHERE run_id = :run"


class Digest:
    """Give it all of a run's batches, each in the transaction that writes it. A small fleet's are passed over."""

    def __init__(self, connection: Connection, run_id: int) -> None:
        self._connection, self._run_id = connection, run_id
        [(start_utc, end_utc, self._duration_s, spacecraft, stations)] = self._ask(_RUN)
        self._is_needed = spacecraft > FEW_SPACECRAFT
        if self._is_needed:
            self._finder = GapFinder(spacecraft)
            clock = UtcClock(*np.array(self._ask(CLOCK)).T)
            self._sums = DaySums(midnights_us(clock, start_utc, end_utc), stations)
            for table in (tables.gap_packs, tables.pass_days):  # what a stopped run left
                connection.execute(delete(table).where(table.c.run_id == run_id))

    def add(self, batch: Batch) -> None:
        if not self._is_needed:
            return
        aos_s, spacecraft, station, _, los_s = batch.passes.T[:5]
        self._sums.add(aos_s, station, los_s)
        so_far = np.vstack([batch.risen.T, np.full(len(batch.risen), batch.reached_s)])
        in_view = np.hstack([[aos_s, spacecraft, los_s], so_far])
        self._store(self._finder.follow(*in_view.take(stable_order(in_view[0]), axis=1)))
        if batch.reached_s == self._duration_s:
            self._store(self._finder.finish(*np.array(self._ask(_FLIGHTS, reached_s=batch.reached_s), float).T))
            passes, pass_us = self._sums.totals()
            cells = np.nonzero(passes + pass_us)
            rows = np.column_stack([*cells, passes[cells], pass_us[cells]]).tolist()
            insert(self._connection, self._run_id, tables.pass_days, rows)

    def _store(self, gaps: Gaps) -> None:
        gaps = gaps.take(stable_order(gaps["start_s"], gaps["spacecraft"]))
        packs = (gaps[k : k + _GAPS_PER_PACK] for k in range(0, len(gaps), _GAPS_PER_PACK))
        rows = ((pack["start_s"][0].item(), pack["end_s"].max().item(), pack.tobytes()) for pack in packs)
        insert(self._connection, self._run_id, tables.gap_packs, rows)

    def _ask(self, sql: str, **values: float) -> list[Any]:
        return list(map(tuple, self._connection.exec_driver_sql(sql, {"run": self._run_id, **values})))
