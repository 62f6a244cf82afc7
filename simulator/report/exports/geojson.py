"""GeoJSON (RFC 7946): ground tracks, burns and stations."""

import json
from collections.abc import Iterator
from typing import Any

from simulator.report.exports.selection import Place, Selection, burn_places
from simulator.report.flights import Flight
from simulator.report.ground_track import cut_at_date_line, ground_track

Feature = dict[str, Any]

_DECIMALS = 5  # of a degree: a meter


def geojson_text(selection: Selection) -> Iterator[str]:
    yield '{"type":"FeatureCollection","features":['
    for k, feature in enumerate(_features(selection)):
        yield (",\n" if k else "\n") + json.dumps(feature, separators=(",", ":"), allow_nan=False)
    yield "\n]}\n"


def _features(selection: Selection) -> Iterator[Feature]:
    for flight in selection.flights():
        yield _track(flight)
        for burn, place in burn_places(flight):
            facts = {"event_id": burn.event_id, "purpose": burn.purpose, "dv_m_s": burn.dv_m_s}
            yield _point(place, kind="burn", spacecraft=flight.name, utc=selection.run.info.utc(burn.t_s), **facts)
    for place in selection.station_places():
        yield _point(place, kind="station")


def _track(flight: Flight) -> Feature:
    lines, start = cut_at_date_line(ground_track(flight)), flight.trajectory.sky.start
    return {
        "type": "Feature",
        "properties": {
            "kind": "ground_track",
            "name": flight.name,
            "spacecraft": flight.name,
            "start_utc": start.after(flight.from_s).utc,
            "end_utc": start.after(flight.to_s).utc,
            "times": [start.utc_after(line[:, 0]) for line in lines],
        },
        "geometry": {
            "type": "MultiLineString",
            "coordinates": [line[:, 1:3].round(_DECIMALS).tolist() for line in lines],
        },
    }


def _point(place: Place, **properties: object) -> Feature:
    coordinates = [round(place.longitude_deg, 7), round(place.latitude_deg, 7), round(place.altitude_m, 2)]
    return {
        "type": "Feature",
        "properties": {**properties, "name": place.name},
        "geometry": {"type": "Point", "coordinates": coordinates},
    }
