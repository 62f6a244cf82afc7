"""A whole fleet's events, passes, eclipses and gaps as arrays: the rows of the views, several times as fast.

An hour of a whole catalog has 80,000 events, and the views look up the names and spell the date of each.
"""

import json
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simulator.astro.arrays import Ints
from simulator.astro.time import MICRO
from simulator.log.blocks import Blocks, Coded, Column, Dates, Exact, Fixed, Phrases
from simulator.log.question import NAMES_IN, Question
from simulator.log.scans import SPANS, clock_of, scan
from simulator.log.sentences import describe
from simulator.log.topic import EDGES

Arrays = dict[str, NDArray[Any]]

_BLOCK_ROWS = 8000
_MOST_BLOCK_BYTES = 4_000_000  # each row of a block takes the room of its longest text
_STORED = {
    "_passes": "tca_s max_elevation_deg aos_azimuth_deg los_azimuth_deg",
    "_eclipses": "umbra_duration_s",
}
_ON_THE_CLOCK = {"t_s", "aos_s", "tca_s", "los_s", "start_s", "end_s"}
_OTHER = len(EDGES)  # the code of any event but an edge. Only those have a detail
_EDGE = "CASE kind " + " ".join(f"WHEN '{kind}' THEN {code}" for code, kind in enumerate(EDGES)) + " END"
_IN_BLOCK = "FROM _events NOT INDEXED WHERE id BETWEEN :first AND :last AND {chosen}"
# Fetching a row costs more than finding it, so SQLite joins a block's numbers into text.
_EVENTS = f"""SELECT group_concat(id), group_concat(CAST(t_s * {MICRO} + 0.5 AS INTEGER)), group_concat(
    (coalesce(spacecraft + 1, 0) * :stations + coalesce(station + 1, 0)) * {_OTHER + 1}
    + CASE WHEN detail IS NULL THEN {_EDGE} ELSE {_OTHER} END) {_IN_BLOCK}"""
_OTHERS = f"SELECT kind, cause_id, detail {_IN_BLOCK} AND detail IS NOT NULL ORDER BY id"


class Bulk:
    """Reads these `columns` of a topic. In its arrays, spacecraft and stations count from 1, and 0 is nobody."""

    def __init__(self, question: Question, columns: Sequence[str]) -> None:
        self._question, self._columns, self._clock = question, columns, clock_of(question)
        reader, run_id = question.reader, question.run.id
        self._distinct: dict[str, list[Any]] = {"run_id": [run_id]}
        for key, table in NAMES_IN.items():
            query = f"SELECT json_group_array(name) FROM (SELECT name FROM {table} WHERE run_id = ? ORDER BY number)"
            self._distinct[key] = [None, *json.loads(reader.all(query, [run_id])[0][0])]

    def spans(self, table: str) -> Blocks:
        """Passes or eclipses."""
        (begins, ends), values = SPANS[table], self._question.values
        others = [name for name in _STORED[table].split() if name in self._columns]
        who = f"(spacecraft + 1) * {len(self._distinct['station'])}" + " + station + 1" * (table == "_passes")
        columns, span = [begins, f"({who}) * 2 + truncated", *others, ends], (values["start"], values["end"])
        for block in scan(self._question, table, columns, span, _BLOCK_ROWS):
            arrays = dict(zip([begins, "packed", *others, ends], block, strict=True))
            arrays |= self._unpacked(arrays["packed"].astype(np.int64), "truncated", 2)
            arrays["duration_s"] = arrays[ends] - arrays[begins]
            yield [self._column(name, arrays) for name in self._columns]

    def gaps(self, gaps: NDArray[Any]) -> Blocks:
        for first in range(0, len(gaps), _BLOCK_ROWS):
            block = gaps[first : first + _BLOCK_ROWS]
            arrays = {name: block[name] for name in ("start_s", "end_s")}
            arrays |= {"spacecraft": block["spacecraft"] + 1, "truncated": block["truncated"].astype(np.int64)}
            arrays["duration_s"] = arrays["end_s"] - arrays["start_s"]
            yield [self._column(name, arrays) for name in self._columns]

    def events(self, ids: range) -> Blocks:
        """Those with these ids that were asked about, less any that another run wrote in between."""
        chosen, values = self._events_chosen
        rows = min(_BLOCK_ROWS, (len(ids) + 1) // 2)
        for first in range(0, len(ids), rows):
            part = ids[first : first + rows]
            block = values | {"first": part[0], "last": part[-1]}
            if not (arrays := self._event_numbers(chosen, block)):
                continue
            others = self._question.reader.all(_OTHERS.format(chosen=chosen), block) if _OTHER in arrays["kind"] else []
            if len(part) > 1 and any(len(part) * len(detail) > _MOST_BLOCK_BYTES for _, _, detail in others):
                yield from self.events(part)  # in halves
            else:
                words = self._event_words(arrays, others)
                yield [words[name] if name in words else self._column(name, arrays) for name in self._columns]

    @cached_property
    def _events_chosen(self) -> tuple[str, dict[str, Any]]:
        chosen, values = self._question.by_number("spacecraft", "station")
        kind = self._question.names.get("kind", "1")
        return f"{kind} AND {chosen}", values | {"stations": len(self._distinct["station"])}

    def _event_numbers(self, chosen: str, block: Mapping[str, Any]) -> Arrays:
        [texts] = self._question.reader.all(_EVENTS.format(chosen=chosen), block)
        if texts[0] is None:
            return {}
        numbers = np.array([np.fromstring(text, np.int64, sep=",") for text in texts])
        ids, t_us, packed = numbers[:, numbers[0].argsort(kind="stable")]
        return {"id": ids, "t_s": t_us / MICRO, **self._unpacked(packed, "kind", _OTHER + 1)}

    def _unpacked(self, packed: Ints, last: str, choices: int) -> Arrays:
        """Three small numbers travel as one."""
        shape = len(self._distinct["spacecraft"]), len(self._distinct["station"]), choices
        return dict(zip(("spacecraft", "station", last), np.unravel_index(packed, shape), strict=True))

    def _event_words(self, arrays: Arrays, others: list[tuple[Any, ...]]) -> dict[str, Column]:
        places, codes = np.flatnonzero(arrays["kind"] == _OTHER), arrays["kind"].copy()
        codes[places] += np.arange(len(places))
        kinds, causes, details = zip(*((kind, None, "{}") for kind in EDGES), *others, strict=True)
        words: dict[str, Column] = {"kind": Coded(kinds, codes), "cause_id": Coded(causes, codes)}
        if "what" in self._columns:
            return words | {"what": self._sentences(arrays, codes, others)}
        return words | {"detail": Coded(details, codes)}

    def _sentences(self, arrays: Arrays, codes: Ints, others: list[tuple[Any, ...]]) -> Phrases:
        """That of an edge is its spacecraft, and then a text that follows from its kind and station."""
        is_edge, spacecraft, station = codes < _OTHER, arrays["spacecraft"], arrays["station"]
        names, stations = self._distinct["spacecraft"], self._distinct["station"]
        whole = [
            describe(kind, json.loads(detail), names[who], stations[where])
            for (kind, _, detail), who, where in zip(others, spacecraft[~is_edge], station[~is_edge], strict=True)
        ]
        subject = Coded(names, spacecraft * is_edge)
        predicate = Coded(self._predicates, (1 + codes * len(stations) + station) * is_edge)
        return Phrases([subject, predicate, Coded([None] * _OTHER + whole, codes)])

    @cached_property
    def _predicates(self) -> list[str | None]:
        return [
            None,
            *(describe(kind, {}, "?", station)[1:] for kind in EDGES for station in self._distinct["station"]),
        ]

    def _column(self, name: str, arrays: Arrays) -> Column:
        if name in self._distinct:
            return Coded(self._distinct[name], arrays.get(name, np.zeros_like(arrays["spacecraft"])))
        if name.endswith("utc"):
            return Dates(self._clock, arrays["t_s" if name == "utc" else name.replace("utc", "s")])
        if name in _ON_THE_CLOCK:
            return Fixed(arrays[name], 6)
        return Exact(arrays[name]) if arrays[name].dtype.kind == "f" else Fixed(arrays[name])
