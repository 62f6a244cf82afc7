"""Each form of orbit gives the flight that it promises, judged from the track alone."""

import numpy as np
import pytest

from tests.flights import ISS

MU, RADIUS = 398600.4418, 6378.137
STATE = "x_km, y_km, z_km, vx_km_s, vy_km_s, vz_km_s"


def flown(fly, orbit, propagator="j2", duration="1 d", step="60 s", **keys):
    craft = {"name": "Sat", "orbit": orbit, "propagator": propagator, **keys}
    return fly({"start": "2025-03-01", "duration": duration, "track_step": step, "spacecraft": [craft]})


def track(log, columns):
    return np.array(log.sql(f"select {columns} from track where run_id = {log.run} order by spacecraft, t_s"))


def node_crossings(log):
    t_s, latitude, longitude = track(log, "t_s, latitude_deg, longitude_deg").T
    before = np.flatnonzero((latitude[:-1] < 0) & (latitude[1:] >= 0))
    share = -latitude[before] / (latitude[before + 1] - latitude[before])
    at = before + share
    return np.interp(at, np.arange(len(t_s)), t_s), np.interp(at, np.arange(len(t_s)), np.unwrap(longitude, period=360))


@pytest.mark.parametrize("propagator", ["two-body", "j2", "numerical"])
@pytest.mark.parametrize("inclination", [0, 51.6, 180])
def test_an_altitude_is_the_mean_one_of_a_circular_orbit(fly, propagator, inclination):
    states = track(flown(fly, {"altitude": "500 km", "inclination": inclination}, propagator, "5677 s", "5 s"), STATE)
    r, v = states[:, :3], states[:, 3:]
    radius = np.linalg.norm(r, axis=1, keepdims=True)
    assert np.mean(1 / (2 / radius[:, 0] - (v * v).sum(axis=1) / MU)) - RADIUS == pytest.approx(500, abs=0.06)
    assert np.linalg.norm(np.mean(np.cross(v, np.cross(r, v)) / MU - r / radius, axis=0)) < 5e-5


def test_a_sun_synchronous_orbit_keeps_its_local_time(fly):
    t_s, longitude = node_crossings(
        flown(fly, {"altitude": "700 km", "inclination": "SSO", "ltan": "22:30"}, "j2", "20 d")
    )
    assert (t_s / 3600 + longitude / 15) % 24 == pytest.approx(22.5, abs=0.01)


@pytest.mark.parametrize("propagator", ["two-body", "j2", "numerical"])
def test_a_repeat_orbit_returns_to_its_track(fly, propagator):
    orbit = {"repeat": {"revolutions": 29, "days": 2}, "inclination": 66}
    longitude = node_crossings(flown(fly, orbit, propagator, "3 d", "20 s"))[1]
    assert abs((longitude[29] - longitude[0] + 180) % 360 - 180) * 111.3 < 0.5


@pytest.mark.parametrize("propagator", ["two-body", "j2", "numerical"])
def test_a_geostationary_orbit_stays_over_its_longitude(fly, propagator):
    points = track(flown(fly, {"longitude": -101.5}, propagator, "2 d", "30 min"), "latitude_deg, longitude_deg")
    assert np.abs(points - [0, -101.5]).max() < (0.015 if propagator == "numerical" else 0.0005)


def test_an_elliptical_orbit_has_its_apsides(fly):
    orbit = {"perigee_altitude": "300 km", "apogee_altitude": "1200 km", "inclination": 30}
    radius = np.linalg.norm(track(flown(fly, orbit, "two-body", "3 h", "2 s"), STATE)[:, :3], axis=1)
    assert (radius[0] - RADIUS, radius.max() - RADIUS) == pytest.approx((300, 1200), abs=0.01)


def test_a_walker_constellation_has_the_delta_pattern(fly):
    walker = {"total": 6, "planes": 3, "phasing": 1}
    log = flown(fly, {"altitude": "1000 km", "inclination": 90}, "two-body", "1 s", walker=walker)
    assert [row.name for row in log.show("spacecraft")][:3] == ["Sat-1-1", "Sat-1-2", "Sat-2-1"]
    latitude, longitude = track(log, "latitude_deg, longitude_deg").T
    assert latitude == pytest.approx([0, 0, 60, -60, 60, -60], abs=0.2)
    assert (longitude - longitude[0]) % 360 == pytest.approx([0, 180, 120, 300, 60, 240], abs=0.01)


@pytest.mark.parametrize("epoch", ["2025-02-28", "2025-03-02"])
def test_an_orbit_is_flown_from_its_epoch_to_the_start(fly, epoch):
    orbit = {"semi_major_axis": "7000 km", "eccentricity": 0.01, "inclination": 60, "epoch": epoch}
    whole = fly({"start": "2025-02-28", "duration": "1 d", "spacecraft": [{"orbit": orbit, "propagator": "j2"}]})
    assert track(flown(fly, orbit, duration="1 s"), STATE)[0] == pytest.approx(track(whole, STATE)[-1], abs=1e-4)


def test_an_earth_fixed_state_at_rest_is_geostationary(fly):
    orbit = {"position": ["0 km", "42164.17 km", "0 km"], "velocity": ["0 m/s"] * 3, "frame": "ITRF"}
    assert track(flown(fly, orbit, "two-body"), "longitude_deg") == pytest.approx(90, abs=0.001)


def test_a_tle_under_another_propagator_says_so_and_starts_from_its_state(fly):
    fleet = [{"name": "A", "orbit": {"tle": ISS}}, {"name": "B", "orbit": {"tle": ISS}, "propagator": "j2"}]
    log = fly({"start": "2026-08-22", "duration": "1 s", "spacecraft": fleet})
    assert [event.spacecraft for event in log.show("events", kind="propagator_changed")] == ["B"]
    assert track(log, STATE)[0] == pytest.approx(track(log, STATE)[1], abs=1e-9)
