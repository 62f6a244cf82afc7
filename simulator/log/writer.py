"""Adds one run to a log, a batch to a transaction, so that the log is whole after each."""

import hashlib
import json
import math
import zlib
from collections.abc import Iterable, Sequence
from dataclasses import fields
from datetime import UTC, datetime
from importlib.metadata import version
from itertools import chain, islice
from typing import Any

import numpy as np
from sqlalchemy import Connection, Table, func, select, update

from simulator.astro.arrays import Floats, Ints
from simulator.astro.constants import DAY
from simulator.astro.time import MICRO, UNIX_EPOCH_JD, utc_spans
from simulator.log import ground_tables, tables
from simulator.log.records import NOBODY, Batch, Events, Row
from simulator.scenario.model import Scenario

_ROWS_PER_STATEMENT = 50  # many rows to a statement halve the cost of each


class RunWriter:
    def __init__(self, connection: Connection, run_id: int) -> None:
        self._connection = connection
        self.run_id = run_id

    @classmethod
    def begin(cls, connection: Connection, scenario: Scenario) -> "RunWriter":
        """Add the run, with its scenario and input files, as `running`."""
        with connection.begin():
            run_id = (connection.scalar(select(func.max(tables.runs.c.id))) or 0) + 1
            writer = cls(connection, run_id)
            writer._describe(scenario)
            writer._store_files(scenario)
        return writer

    def write(self, batch: Batch) -> None:
        with self._connection.begin():
            self._write_events(batch.events)
            for table, array in (
                (tables.passes, batch.passes),
                (tables.eclipses, batch.eclipses),
                (tables.track, batch.track),
            ):
                self._insert_array(table, array)
            self._write_rows(batch.rows)
            self._update(reached_s=batch.reached_s)

    def finish(self, status: str, note: str | None = None) -> None:
        with self._connection.begin():
            self._update(status=status, note=note)

    def _update(self, **values: object) -> None:
        self._connection.execute(update(tables.runs).where(tables.runs.c.id == self.run_id).values(values))

    def _describe(self, scenario: Scenario) -> None:
        start, source = scenario.start, scenario.source
        self._connection.execute(
            tables.runs.insert().values(
                id=self.run_id,
                name=scenario.name,
                start_utc=start.utc,
                end_utc=start.after(scenario.duration_s).utc,
                status="running",
                version=version("satops"),
                created_utc=datetime.now(UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z"),
                file_name=source.file_name,
                scenario=source.text,
                overrides=json.dumps(dict(source.overrides)),
                seed=scenario.seed,
                start_tai_us=start.tai_us,
                duration_s=scenario.duration_s,
                reached_s=0.0,
                track_step_s=scenario.track_step_s,
            )
        )
        self._insert(tables.clock, _clock_rows(scenario))
        self._insert(tables.spacecraft, _spacecraft_rows(scenario))
        self._insert(tables.stations, _station_rows(scenario))

    def _store_files(self, scenario: Scenario) -> None:
        for name, content in scenario.source.files.items():
            digest = hashlib.sha256(content).hexdigest()
            if not self._connection.scalar(select(func.count()).where(tables.files.c.sha256 == digest)):
                self._connection.execute(tables.files.insert().values(sha256=digest, content=zlib.compress(content, 3)))
            self._insert(tables.inputs, [(name, digest)])

    def _write_events(self, events: Events) -> None:
        count = len(events.t_s)
        if not count:
            return
        first_id = (self._connection.scalar(select(func.max(tables.events.c.id))) or 0) + 1
        if not events.first_number or self._ids(np.array([events.first_number]))[0] != first_id:
            self._insert(tables.event_ids, [(events.first_number, first_id)])
        columns = (
            range(first_id, first_id + count),
            events.t_s.tolist(),
            events.kind,
            _or_null(events.spacecraft),
            _or_null(events.station),
            _or_null(self._ids(events.cause)),
            events.detail,
        )
        self._insert(tables.events, zip(*columns, strict=True))

    def _ids(self, numbers: Ints) -> Ints:
        """The ids of the run's events. They are not one block if another run wrote in between."""
        blocks = tables.event_ids.c
        query = select(blocks.first_number, blocks.first_id).where(blocks.run_id == self.run_id)
        firsts, ids = np.array(self._connection.execute(query.order_by(blocks.first_number)).all()).T
        block = firsts.searchsorted(numbers, side="right") - 1
        return np.where(numbers == NOBODY, NOBODY, numbers - firsts[block] + ids[block])

    def _write_rows(self, rows: Sequence[Row]) -> None:
        for kind in dict.fromkeys(map(type, rows)):
            alike = [row for row in rows if type(row) is kind]
            columns: dict[str, list[Any]] = {}
            for name in (each.name for each in fields(kind)):
                values = [getattr(row, name) for row in alike]
                if name.endswith("event"):
                    name, values = f"{name}_id", _or_null(self._ids(np.array(values)))
                columns[name] = values
            table = ground_tables.metadata.tables[alike[0].TABLE]
            # A later row for the same instant, as after a second burn then, replaces the first.
            self._insert(table, zip(*(columns[name] for name in _columns(table)), strict=True), "REPLACE")

    def _insert_array(self, table: Table, array: Floats) -> None:
        self._insert_flat(table, array.ravel().tolist(), "INSERT")

    def _insert(self, table: Table, rows: Iterable[Sequence[object]], verb: str = "INSERT") -> None:
        self._insert_flat(table, list(chain.from_iterable(rows)), verb)

    def _insert_flat(self, table: Table, values: list[Any], verb: str) -> None:
        """Rows end to end, without their `run_id`."""
        names = _columns(table)
        head = f"{verb} INTO {table.name} (run_id, {', '.join(names)}) VALUES "
        row = f"({self.run_id}{', ?' * len(names)})"
        stream, left = iter(values), len(values) // len(names)
        for size in (_ROWS_PER_STATEMENT, 1):
            statements, left = divmod(left, size)
            if statements:
                groups = list(islice(zip(*[stream] * (size * len(names)), strict=False), statements))
                self._connection.exec_driver_sql(head + ", ".join([row] * size), groups)


def _columns(table: Table) -> list[str]:
    return [column.name for column in table.columns if column.name != "run_id"]


def _or_null(numbers: Ints) -> list[int | None]:
    values = numbers.astype(object)
    values[numbers == NOBODY] = None
    return values.tolist()  # type: ignore[no-any-return]


def _clock_rows(scenario: Scenario) -> list[tuple[int, int, bool]]:
    start_us, end_us = scenario.start.tai_us, scenario.start.after(scenario.duration_s + 1).tai_us
    spans = [span for span in utc_spans() if span.from_tai_us <= end_us]
    first = sum(span.from_tai_us <= start_us for span in spans) - 1
    julian_us = round(UNIX_EPOCH_JD * DAY) * MICRO
    return [
        (span.from_tai_us - start_us, julian_us + start_us - span.offset_us, span.is_leap) for span in spans[first:]
    ]


def _spacecraft_rows(scenario: Scenario) -> Iterable[tuple[object, ...]]:
    for number, craft in enumerate(scenario.spacecraft):
        entry = craft.entry
        isp = entry.engine.isp if entry.engine else None
        yield number, craft.name, craft.propagator, craft.norad_id, entry.dry_mass, entry.propellant, isp


def _station_rows(scenario: Scenario) -> Iterable[tuple[object, ...]]:
    def degrees(angle: float) -> float:
        return round(math.degrees(angle), 10)

    for number, station in enumerate(scenario.stations):
        site = station.site
        mask = json.dumps([[degrees(azimuth), degrees(elevation)] for azimuth, elevation in site.mask])
        place = degrees(site.latitude), degrees(site.longitude), round(site.altitude_km * 1000, 6)
        yield number, station.name, mask, *place, degrees(site.min_elevation)
