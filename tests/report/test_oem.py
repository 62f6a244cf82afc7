import json
from datetime import datetime
from pathlib import Path

import numpy as np
import pytest
from ccsds_ndm.ndm_io import NdmIo
from scipy.interpolate import BarycentricInterpolator

ISS = """
        1 25544U 98067A   26234.04909235  .00009068  00000+0  16914-3 0  9995
        2 25544  51.6330 334.1166 0007690  71.1509 289.0313 15.49562116581964
"""
# Made up: an orbit on which SGP4's velocity is far from the rate of its position.
HIGH_ELLIPSE = """
        1 99999U 00000A   26234.00000000  .00000000  00000+0  00000+0 0  9990
        2 99999  57.0000 100.0000 7700000 300.0000 350.0000  0.38000000    10
"""
FLIGHTS = {
    "deep space": f"orbit: {{tle: {json.dumps(HIGH_ELLIPSE)}}}",
    "transfer": "propagator: j2, orbit: {altitude: 300 km, inclination: 28}, "
    "plan: [{at: 1 h, hohmann: {altitude: 9000 km}}]",
    "molniya": "orbit: {perigee_altitude: 300 km, apogee_altitude: 39750 km, inclination: 63.4}",
    "escape": "propagator: two-body, orbit: {altitude: 300 km}, plan: [{at: 1000.0004 s, burn: {prograde: 4 km/s}}]",
    "finite burn": "orbit: {altitude: 400 km}, dry_mass: 100 kg, propellant: 80 kg, "
    "engine: {isp: 300 s, thrust: 400 N}, plan: [{at: 1 h, burn: {prograde: 1200 m/s}}]",
    "elements": f"orbit: {{tle: {json.dumps(ISS)}}}, plan: [{{at: 2 h, burn: {{prograde: 5 m/s}}}}]",
}


def scenario(keys, step, start="2026-08-22T00:00:00Z", duration="13 h"):
    return f"{{start: {start}, duration: {duration}, track_step: {step}, spacecraft: [{{name: Heron, {keys}}}]}}"


def positions_km(log):
    return np.array(log.sql("select x_km, y_km, z_km from track where run_id = ? order by t_s", [log.run]))


def segments_of(path):
    return NdmIo().from_path(Path(path)).body.segment


@pytest.mark.parametrize("keys", FLIGHTS.values(), ids=FLIGHTS)
def test_a_run_with_no_track_reads_back_to_five_meters(fly, satops, keys):
    fly(scenario(keys, "off"))
    assert satops("export", "log.db", "--format", "oem", "--output", "out.oem").code == 0
    truth, again = fly(scenario(keys, "7 s")), fly(scenario("orbit: {file: out.oem}", "7 s"))
    assert np.linalg.norm(positions_km(truth) - positions_km(again), axis=1).max() < 0.005


@pytest.mark.parametrize("flight", ["molniya", "finite burn"])
def test_another_parser_and_the_stated_interpolation_give_the_track(fly, satops, flight):
    log = fly(scenario(FLIGHTS[flight], "97 s"))
    satops("export", "log.db", "--output", "out.oem")
    truth, checked = positions_km(log), set()
    for segment in segments_of("out.oem"):
        states, points = segment.data.state_vector, segment.metadata.interpolation_degree + 1
        t_s = np.array([(datetime.fromisoformat(s.epoch) - datetime(2026, 8, 22)).total_seconds() for s in states])
        xyz = np.array([(s.x.value, s.y.value, s.z.value) for s in states])
        for k in (k for k in range(len(truth)) if t_s[0] <= 97 * k <= t_s[-1]):
            first = np.clip(t_s.searchsorted(97 * k) - points // 2, 0, len(t_s) - points)
            curve = BarycentricInterpolator(t_s[first : first + points], xyz[first : first + points])
            assert np.linalg.norm(curve(97 * k) - truth[k]) < 0.005
            checked.add(k)
    assert len(checked) == len(truth)


def test_segments_meet_at_each_burn_and_differ_by_its_delta_v(mission, names, satops):
    satops("export", mission.path, "--output", "out.oem", "--spacecraft", names[0])
    segments, burns = segments_of("out.oem"), mission.show("burns", spacecraft=names[0])
    assert len(segments) == 3
    for before, after, burn in zip(segments, segments[1:], burns, strict=False):
        last, first = before.data.state_vector[-1], after.data.state_vector[0]
        assert last.epoch == first.epoch == after.metadata.start_time
        assert (first.x_dot.value - last.x_dot.value) * 1000 == pytest.approx(burn.dv_x_m_s, abs=1e-5)


def test_a_segment_begins_where_the_element_set_switches(fly, write, satops):
    write(ISS + ISS.replace("26234.04909235", "26234.40909235"), "iss.tle")
    fly(scenario("orbit: {file: iss.tle, switch: latest}", "off"))
    satops("export", "log.db", "--output", "out.oem")
    last = segments_of("out.oem")[-1].metadata
    assert (last.start_time[:19], last.object_id) == ("2026-08-22T09:49:05", "25544")


def test_names_come_back_as_they_were(mission, names, satops, fly):
    satops("export", mission.path, "--output", "out.oem")
    log = fly("{start: 2025-03-01T00:00:00Z, duration: 1 h, spacecraft: [{orbit: {file: out.oem}}]}")
    assert sorted(row.name for row in log.show("spacecraft")) == sorted(names)


def test_a_line_break_in_a_name_cannot_add_a_key(fly, satops):
    fly(scenario("propagator: j2, orbit: {altitude: 500 km}", "off").replace("Heron", r'"A\nREF_FRAME = ITRF"'))
    satops("export", "log.db", "--output", "out.oem")
    assert [line for line in Path("out.oem").read_text().splitlines() if line.startswith("REF")] == ["REF_FRAME = GCRF"]


def test_a_leap_second_survives_the_trip(fly, satops):
    when = {"start": "2016-12-31T23:00:00.0004Z", "duration": "2 h"}
    truth = fly(scenario("propagator: j2, orbit: {altitude: 500 km}", "10 s", **when))
    satops("export", "log.db", "--output", "out.oem")
    again = fly(scenario("orbit: {file: out.oem}", "10 s", **when))
    assert np.linalg.norm(positions_km(truth) - positions_km(again), axis=1).max() < 0.005


def test_the_ephemeris_ends_at_reentry(fly, satops):
    log = fly(
        scenario("propagator: j2, orbit: {altitude: 300 km}, plan: [{at: 1 h, burn: {prograde: -200 m/s}}]", "off")
    )
    satops("export", "log.db", "--output", "out.oem")
    [reentry] = log.show("events", kind="reentry")
    stop = datetime.fromisoformat(segments_of("out.oem")[-1].metadata.stop_time + "Z")
    assert abs((stop - datetime.fromisoformat(reentry.utc)).total_seconds()) < 0.01
