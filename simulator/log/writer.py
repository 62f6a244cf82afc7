"""Adds one run to a log, a batch to a transaction, so that the log is whole after each."""

import hashlib
import json
import math
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import fields
from datetime import UTC, datetime
from importlib.metadata import version
from itertools import chain, islice
from typing import Any, Literal

import numpy as np
from sqlalchemy import Connection, Table, func, select, update
from sqlalchemy.exc import IntegrityError

from simulator.astro.arrays import Ints
from simulator.astro.constants import DAY
from simulator.astro.time import MICRO, UNIX_EPOCH_JD, utc_spans
from simulator.errors import InputError
from simulator.log import ground_tables, tables
from simulator.log.claims import Claim, still_running
from simulator.log.database import path_of, transaction
from simulator.log.records import NOBODY, Batch, Events, Row
from simulator.scenario.model import Scenario

_ROWS_PER_STATEMENT = 50  # many rows to a statement halve the cost of each

Verb = Literal["INSERT", "REPLACE", "MATCH"]


class ReplayDiffers(InputError):
    """A run, flown again, is not what the log holds of it."""


class RunWriter:
    """Holds the run's claim from `begin` or `reopen` until `finish` or `release`."""

    def __init__(self, connection: Connection, run_id: int) -> None:
        self._connection = connection
        self._claim: Claim | None = None
        self._logged_events = 0
        self.path = path_of(connection)
        self.run_id = run_id
        self.duration_s = self.reached_s = self._replayed_s = 0.0

    @classmethod
    def begin(cls, connection: Connection, scenario: Scenario) -> "RunWriter":
        """Add the run, with its scenario and input files. It is `unfinished` until `finish` says otherwise."""
        writer = cls(connection, 0)
        with writer._opening():
            writer.run_id = (connection.scalar(select(func.max(tables.runs.c.id))) or 0) + 1
            writer._take_claim()
            writer._describe(scenario)
            writer._store_files(scenario)
        writer.duration_s = scenario.duration_s
        return writer

    @classmethod
    def reopen(cls, connection: Connection, run_id: int) -> "RunWriter":
        """Take over a stopped run. Give `write` its batches from the start."""
        writer, runs = cls(connection, run_id), tables.runs.c
        with writer._opening():
            writer._take_claim()
            query = select(runs.duration_s, runs.reached_s).where(runs.id == run_id)
            writer.duration_s, writer.reached_s = connection.execute(query).one()
            writer._logged_events = connection.scalar(select(func.count()).where(tables.events.c.run_id == run_id)) or 0
        return writer

    def write(self, batch: Batch) -> None:
        """Add what the log lacks of a batch. What it has already must be the same, or ReplayDiffers is raised."""
        with transaction(self._connection):
            if self._replayed_s < self.reached_s:
                self._catch_up(batch)
            else:
                self._write_bulk(batch, "INSERT")
            if batch.reached_s > self.reached_s:
                self._write_rows(batch.rows)
                self._update(reached_s=batch.reached_s, status="unfinished", note=None)
        self._replayed_s = batch.reached_s
        self._logged_events = max(self._logged_events, batch.events.first_number + len(batch.events.t_s))
        self.reached_s = max(self.reached_s, batch.reached_s)

    def finish(self, status: str, note: str | None = None) -> None:
        """`status` is `complete`, `interrupted` or `failed`."""
        try:
            with transaction(self._connection):
                self._update(status=status, note=note)
        finally:
            self.release()

    def release(self) -> None:
        """Let go of the run, and leave its status as it is."""
        claim, self._claim = self._claim, None
        if claim:
            claim.release()

    @contextmanager
    def _opening(self) -> Iterator[None]:
        try:
            with transaction(self._connection):
                yield
        except BaseException:
            self.release()
            raise

    def _take_claim(self) -> None:
        self._claim = Claim.take(self.path, self.run_id)
        if self._claim is None:
            raise still_running(self.path, self.run_id)

    def _catch_up(self, batch: Batch) -> None:
        """Write a batch that begins before the end of what is logged. Only its part after that may be new."""
        changes = select(func.total_changes())
        before, events = self._connection.scalar(changes), batch.events.first_number + len(batch.events.t_s)
        try:
            self._write_bulk(batch, "MATCH")
            has_added = batch.reached_s <= self.reached_s and self._connection.scalar(changes) != before
            differs = has_added or (batch.reached_s >= self.reached_s and events < self._logged_events)
        except IntegrityError:
            differs = True
        if differs:
            raise ReplayDiffers(
                f"{self.path}: run {self.run_id} cannot be resumed: flown again, it differs from what is logged "
                f"between {self._replayed_s:,.0f} s and {min(batch.reached_s, self.reached_s):,.0f} s. Another version "
                "of satops, another machine or an edit of the log can cause that. The run is left as it was. "
                "Fly the scenario anew."
            )

    def _write_bulk(self, batch: Batch, verb: Verb) -> None:
        self._write_events(batch.events, verb)
        for table, array in (
            (tables.passes, batch.passes),
            (tables.eclipses, batch.eclipses),
            (tables.track, batch.track),
        ):
            self._insert_flat(table, array.ravel().tolist(), verb)

    def _update(self, **values: object) -> None:
        runs = tables.runs
        self._connection.execute(
            update(runs).where(runs.c.id == self.run_id, runs.c.status != "complete").values(values)
        )

    def _describe(self, scenario: Scenario) -> None:
        start, source = scenario.start, scenario.source
        self._connection.execute(
            tables.runs.insert().values(
                id=self.run_id,
                name=scenario.name,
                start_utc=start.utc,
                end_utc=start.after(scenario.duration_s).utc,
                status="unfinished",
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

    def _write_events(self, events: Events, verb: Verb) -> None:
        numbers = events.first_number + np.arange(len(events.t_s))
        if not len(numbers):
            return
        if numbers[-1] >= (first_new := self._logged_events):
            first_id = (self._connection.scalar(select(func.max(tables.events.c.id))) or 0) + 1
            if not first_new or self._ids(np.array([first_new]))[0] != first_id:
                self._insert(tables.event_ids, [(first_new, first_id)])
        columns = (
            self._ids(numbers).tolist(),
            events.t_s.tolist(),
            events.kind,
            _or_null(events.spacecraft),
            _or_null(events.station),
            _or_null(self._ids(events.cause)),
            events.detail,
        )
        self._insert(tables.events, zip(*columns, strict=True), verb)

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

    def _insert(self, table: Table, rows: Iterable[Sequence[object]], verb: Verb = "INSERT") -> None:
        self._insert_flat(table, list(chain.from_iterable(rows)), verb)

    def _insert_flat(self, table: Table, values: list[Any], verb: Verb) -> None:
        """Rows end to end, without their `run_id`."""
        names = _columns(table)
        tail = _unless_the_same(names) if verb == "MATCH" else ""
        head = f"{'INSERT' if tail else verb} INTO {table.name} (run_id, {', '.join(names)}) VALUES "
        row = f"({self.run_id}{', ?' * len(names)})"
        stream, left = iter(values), len(values) // len(names)
        for size in (_ROWS_PER_STATEMENT, 1):
            statements, left = divmod(left, size)
            if statements:
                groups = list(islice(zip(*[stream] * (size * len(names)), strict=False), statements))
                self._connection.exec_driver_sql(head + ", ".join([row] * size) + tail, groups)


def _unless_the_same(names: list[str]) -> str:
    """Skips a row that is there already, and breaks a NOT NULL constraint if that row differs."""
    offered = ", ".join(f"excluded.{name}" for name in names)
    return f" ON CONFLICT DO UPDATE SET run_id = NULL WHERE ({', '.join(names)}) IS NOT ({offered})"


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
