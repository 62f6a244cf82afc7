"""CZML, the JSON that Cesium animates on a globe."""

import json
import math
from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np

from simulator.astro.constants import DAY
from simulator.report.exports.oem import utc_to_microseconds
from simulator.report.exports.selection import Place, Selection, burn_places
from simulator.report.flights import Flight, Piece
from simulator.report.palette import rgb_of
from simulator.report.sampling import LAGRANGE_DEGREE, ephemeris

Packet = dict[str, Any]

_TOLERANCE_KM = 0.005
_SPEED = 60  # simulated seconds to a real one
_WHITE = {"rgba": [255, 255, 255, 255]}


def czml_text(selection: Selection) -> Iterator[str]:
    run = selection.run
    start, end = run.info.utc(selection.from_s), run.info.utc(selection.to_s)
    clock = {"interval": f"{start}/{end}", "currentTime": start, "multiplier": _SPEED, "range": "LOOP_STOP"}
    yield "[" + json.dumps({"id": "document", "name": run.info.name, "version": "1.0", "clock": clock})
    stations = (_station(place) for place in selection.station_places())
    fleet = (packet for flight in selection.flights() for packet in (_spacecraft(flight), *_burns(flight, end)))
    for packet in chain(stations, fleet, _passes(selection)):
        yield ",\n" + json.dumps(packet, separators=(",", ":"), allow_nan=False)
    yield "]\n"


def _id(kind: str, name: str) -> str:
    return f"{kind}/{name}"


def _position_of(kind: str, name: str) -> str:
    """In a reference, a backslash keeps `#` and `.` part of the id."""
    return _id(kind, name).replace("\\", "\\\\").replace("#", "\\#").replace(".", "\\.") + "#position"


def _marker(name: str, color: Packet) -> Packet:
    label = {"text": name, "font": "13px sans-serif", "fillColor": color, "horizontalOrigin": "LEFT"}
    return {
        "name": name,
        "point": {"pixelSize": 8, "color": color},
        "label": {**label, "pixelOffset": {"cartesian2": [10, 0]}},
    }


def _station(place: Place) -> Packet:
    position = {"cartographicDegrees": list(place[1:])}
    return {"id": _id("station", place.name), **_marker(place.name, _WHITE), "position": position}


def _interval(piece: Piece) -> str:
    return "/".join(date + "Z" for date in utc_to_microseconds(piece.arc.sky.start, np.array(piece[1:])))


def _spacecraft(flight: Flight) -> Packet:
    pieces, color = list(flight.pieces()), {"rgba": [*rgb_of(flight.number), 255]}
    period_s = max(piece.arc.period_s for piece in pieces)
    half_s = round(period_s / 2 if math.isfinite(period_s) else DAY)
    return {
        "id": _id("spacecraft", flight.name),
        **_marker(flight.name, color),
        "availability": _interval(Piece(pieces[0].arc, flight.from_s, flight.to_s)),
        "path": {"material": {"solidColor": {"color": color}}, "leadTime": half_s, "trailTime": half_s, "width": 1.5},
        "position": [_positions(piece) for piece in pieces],
    }


def _positions(piece: Piece) -> Packet:
    """One interval to an arc, so that Cesium never interpolates across a burn."""
    t_s, states = ephemeris(piece, _TOLERANCE_KM)
    interval = _interval(piece)
    return {
        "interval": interval,
        "epoch": interval.partition("/")[0],
        "referenceFrame": "INERTIAL",
        "interpolationAlgorithm": "LAGRANGE",
        "interpolationDegree": LAGRANGE_DEGREE,
        "cartesian": np.column_stack([(t_s - piece.from_s).round(6), (states[:, :3] * 1000).round(2)]).ravel().tolist(),
    }


def _burns(flight: Flight, end_utc: str) -> Iterator[Packet]:
    for burn, place in burn_places(flight):
        position_m = flight.trajectory.state(burn.t_s)[:3] * 1000
        yield {
            "id": _id("burn", str(burn.event_id)),
            "name": place.name,
            "availability": f"{flight.trajectory.sky.start.after(burn.t_s).utc}/{end_utc}",
            "point": {"pixelSize": 6, "color": {"rgba": [255, 80, 60, 255]}},
            "position": {"referenceFrame": "INERTIAL", "cartesian": position_m.round(2).tolist()},
        }


def _passes(selection: Selection) -> Iterator[Packet]:
    """A line from the station to the spacecraft, for as long as it is in view."""
    run, intervals = selection.run, dict[tuple[int, int], list[str]]()
    for row in selection.passes():
        intervals.setdefault((row.spacecraft, row.station), []).append(
            f"{run.info.utc(row.aos_s)}/{run.info.utc(row.los_s)}"
        )
    for (number, station_number), availability in intervals.items():
        name, station = run.scenario.spacecraft[number].name, run.scenario.stations[station_number].name
        yield {
            "id": _id("passes", f"{number}/{station_number}"),
            "name": f"{name} over {station}",
            "availability": availability,
            "polyline": {
                "positions": {"references": [_position_of("station", station), _position_of("spacecraft", name)]},
                "material": {"solidColor": {"color": _WHITE}},
                "arcType": "NONE",
            },
        }
