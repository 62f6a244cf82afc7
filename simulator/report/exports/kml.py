"""KML 2.2 for Google Earth: ground tracks, flights on its time slider, burns and stations."""

import re
from collections.abc import Iterator
from xml.sax.saxutils import escape

from simulator.report.exports.selection import Place, Selection, burn_places
from simulator.report.flights import Flight
from simulator.report.ground_track import cut_at_date_line, ground_track
from simulator.report.palette import rgb_of

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ABSOLUTE = "<altitudeMode>absolute</altitudeMode>"


def kml_text(selection: Selection) -> Iterator[str]:
    yield '<?xml version="1.0" encoding="UTF-8"?>\n'
    yield '<kml xmlns="http://www.opengis.net/kml/2.2" xmlns:gx="http://www.google.com/kml/ext/2.2">\n'
    yield f"<Document>{_name(selection.run.info.name)}\n"
    for flight in selection.flights():
        yield f"<Folder>{_name(flight.name)}\n"
        yield from _tracks(flight)
        for burn, place in burn_places(flight):
            yield _point(place, f"<TimeStamp>{_when(selection.run.info.utc(burn.t_s))}</TimeStamp>", _ABSOLUTE)
        yield "</Folder>\n"
    if stations := selection.station_places():
        yield f"<Folder>{_name('Stations')}\n{''.join(map(_point, stations))}</Folder>\n"
    yield "</Document>\n</kml>\n"


def _name(text: str) -> str:
    return "<name>" + escape(_NOT_IN_XML.sub("\ufffd", text)) + "</name>"


def _when(utc: str) -> str:
    """XML's dates have no second 60."""
    return f"<when>{utc[:17] + '59.999Z' if utc[17:19] == '60' else utc}</when>"


def _point(place: Place, time: str = "", mode: str = "") -> str:
    coordinates = (
        f"<coordinates>{place.longitude_deg:.7f},{place.latitude_deg:.7f},{place.altitude_m:.1f}</coordinates>"
    )
    return f"<Placemark>{_name(place.name)}{time}<Point>{mode}{coordinates}</Point></Placemark>\n"


def _tracks(flight: Flight) -> Iterator[str]:
    track = ground_track(flight)
    style = f"<Style><LineStyle><color>ff{rgb_of(flight.number)[::-1].hex()}</color></LineStyle></Style>"
    yield f"<Placemark>{_name(flight.name + ' ground track')}{style}<MultiGeometry>\n"
    for line in cut_at_date_line(track):
        coordinates = " ".join(f"{longitude:.5f},{latitude:.5f}" for longitude, latitude in line[:, 1:3].tolist())
        yield f"<LineString><tessellate>1</tessellate><coordinates>{coordinates}</coordinates></LineString>\n"
    yield f"</MultiGeometry></Placemark>\n<Placemark>{_name(flight.name)}{style}<gx:Track>{_ABSOLUTE}\n"
    for utc in flight.trajectory.sky.start.utc_after(track[:, 0]):
        yield _when(utc) + "\n"
    for longitude, latitude, altitude_km in track[:, 1:].tolist():
        yield f"<gx:coord>{longitude:.5f} {latitude:.5f} {altitude_km * 1000:.0f}</gx:coord>\n"
    yield "</gx:Track></Placemark>\n"
