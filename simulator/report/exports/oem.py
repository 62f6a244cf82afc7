"""CCSDS Orbit Ephemeris Messages, version 2.0, as keys and values."""

import logging
import re
from collections.abc import Iterator
from datetime import UTC, datetime

import numpy as np

from simulator.astro.arrays import Floats
from simulator.astro.time import MICRO, Instant
from simulator.report.exports.selection import Selection
from simulator.report.flights import Flight
from simulator.report.sampling import LAGRANGE_DEGREE, Samples, ephemeris, longest_hermite_step_s

_TOLERANCE_KM = 0.0005  # a tenth of the 5 m promised, for readers that choose their points differently
_HERMITE_TOLERANCE_KM = 0.003
_LINE_BREAKS = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029]")  # and other control codes
_LINES_AT_ONCE = 10_000
_LINE = "%s %.7f %.7f %.7f %.10f %.10f %.10f\n"


def oem_text(selection: Selection) -> Iterator[str]:
    yield f"CCSDS_OEM_VERS = 2.0\nCREATION_DATE = {datetime.now(UTC):%Y-%m-%dT%H:%M:%S}\nORIGINATOR = satops\n"
    for count, flight in enumerate(selection.flights(), 1):
        if count == 2:
            logging.getLogger("satops").info(
                "This OEM holds several spacecraft. For a tool that takes only one, choose it with --spacecraft."
            )
        for piece in flight.pieces():
            samples = ephemeris(piece, _TOLERANCE_KM, longest_hermite_step_s(piece, _HERMITE_TOLERANCE_KM))
            if len(samples.t_s) > 1:
                yield from _segment(flight, samples)


def _segment(flight: Flight, samples: Samples) -> Iterator[str]:
    start = flight.trajectory.sky.start
    first, last = utc_to_microseconds(start, samples.t_s[[0, -1]])
    name = _LINE_BREAKS.sub(lambda match: ascii(match[0])[1:-1], flight.name)
    keys = {
        "OBJECT_NAME": name,
        "OBJECT_ID": flight.design.norad_id or name,
        "CENTER_NAME": "EARTH",
        "REF_FRAME": "GCRF",
        "TIME_SYSTEM": "UTC",
        "START_TIME": first,
        "STOP_TIME": last,
        "INTERPOLATION": "LAGRANGE",
        "INTERPOLATION_DEGREE": min(LAGRANGE_DEGREE, len(samples.t_s) - 1),
    }
    yield "\nMETA_START\n" + "".join(f"{key} = {value}\n" for key, value in keys.items()) + "META_STOP\n\n"
    for k in range(0, len(samples.t_s), _LINES_AT_ONCE):
        dates = utc_to_microseconds(start, samples.t_s[k : k + _LINES_AT_ONCE])
        states = samples.states[k : k + _LINES_AT_ONCE].tolist()
        yield "".join(_LINE % (date, *state) for date, state in zip(dates, states, strict=True))


def utc_to_microseconds(start: Instant, t_s: Floats) -> list[str]:
    """With no zone letter. Milliseconds would not do: a spacecraft flies 8 m in one."""
    t_us = np.rint(t_s * MICRO).astype(np.int64)
    rest_us = (t_us + start.tai_us) % 1000
    dates = start.utc_after((t_us - rest_us) / MICRO)
    return [f"{date[:-1]}{rest:03d}" for date, rest in zip(dates, rest_us.tolist(), strict=True)]
