"""`when` fires at the instant that its condition turns true, and once."""

import math

import numpy as np
import pytest

from simulator.astro.constants import EARTH_RADIUS, MU

NUDGE = {"burn": {"prograde": "0.001 mm/s"}}
PERIOD_S = 2 * math.pi * math.sqrt(8000**3 / MU)
SVALBARD = {"name": "Svalbard", "latitude": 78.23, "longitude": 15.39}
KIRUNA = {"name": "Kiruna", "latitude": 67.86, "longitude": 20.96}
FLAT = {"semi_major_axis": "8000 km", "eccentricity": 0.1}


def times(firings):
    return [firing.t_s for firing in firings]


def test_the_instant_is_that_of_keplers_equation(flown, logged):
    firings = logged(flown({"when": "altitude > 2000 km", "do": NUDGE, "limit": 1}, orbit=FLAT))
    anomaly = math.acos((1 - (EARTH_RADIUS + 2000) / 8000) / 0.1)
    assert times(firings) == pytest.approx([(anomaly - 0.1 * math.sin(anomaly)) * PERIOD_S / (2 * math.pi)], abs=1e-4)
    assert firings[0].detail["reason"] == "altitude rose to 2,000.0 km"
    assert firings[0].detail["values"] == {"altitude_km": pytest.approx(2000)}
    assert firings[0].detail["as_written"]["when"] == "altitude > 2000 km"


def test_a_graze_of_two_seconds_between_samples_fires_every_revolution(flown, logged):
    log = flown(
        {"when": f"altitude > {8800 - EARTH_RADIUS - 0.0003} km", "do": {"burn": {"normal": "0 m/s"}}}, orbit=FLAT
    )
    assert times(logged(log)) == pytest.approx((np.arange(12) + 0.5) * PERIOD_S - 1.08, abs=0.02)


@pytest.mark.parametrize(
    ("condition", "truth"),
    [
        ("longitude > 170", lambda lat, lon: lon > 170),
        ("170 < longitude < 190", lambda lat, lon: abs(lon) > 170),
        ("longitude < -170 or longitude > 170", lambda lat, lon: abs(lon) > 170),
        ("latitude > 20 and not latitude > 20.5", lambda lat, lon: (lat > 20) & (lat <= 20.5)),
        ("latitude < 0 and longitude > 0", lambda lat, lon: (lat < 0) & (lon > 0)),
    ],
)
def test_firings_match_a_densely_sampled_track_and_a_wrap_adds_none(flown, logged, condition, truth):
    log = flown({"when": condition, "do": NUDGE}, duration="8 h", track_step="2 s")
    t_s, latitude, longitude = np.array(log.sql("select t_s, latitude_deg, longitude_deg from track")).T
    expected = t_s[np.diff(truth(latitude, longitude).astype(int), prepend=0) == 1]
    assert len(expected) >= 3
    assert times(logged(log)) == pytest.approx(expected - 1, abs=1.001)


def test_a_condition_that_is_true_from_the_start_fires_once(flown, logged):
    (firing,) = logged(flown({"when": "eccentricity > 0.05", "do": NUDGE}))
    assert (firing.t_s, firing.detail["reason"]) == (0, "eccentricity was 0.100000")


def test_a_burn_that_carries_a_condition_over_fires_it_and_is_its_cause(flown, logged):
    plan = [{"at": "1 h", "burn": {"prograde": "50 m/s"}}]
    (firing,) = logged(flown({"when": "mean_altitude > 1650 km", "do": NUDGE}, plan=plan))
    assert (firing.t_s, firing.cause) == (3600, "burn")


def test_a_burn_voids_the_crossing_that_was_predicted_before_it(flown, logged):
    plan = [{"at": "1 s", "burn": {"prograde": "-100 m/s"}}]
    assert logged(flown({"when": "altitude > 2400 km", "do": NUDGE}, orbit=FLAT))
    assert not logged(flown({"when": "altitude > 2400 km", "do": NUDGE}, orbit=FLAT, plan=plan))


@pytest.mark.parametrize(
    ("condition", "query"),
    [
        ("in_eclipse", "select start_s from eclipses"),
        (
            "not in_eclipse",
            "select 0 where not exists (select 1 from eclipses where start_s = 0) "
            "union select end_s from eclipses where end_s < 86400",
        ),
        ("in_view(Kiruna)", "select aos_s from passes where station = 'Kiruna'"),
    ],
)
def test_eclipses_and_passes_fire_once_each_although_the_burn_is_on_the_edge(flown, logged, condition, query):
    log = flown({"when": condition, "do": {"burn": {"prograde": "1 m/s"}}}, stations=[SVALBARD, KIRUNA])
    expected = [row[0] for row in log.sql(query)]
    assert len(expected) > 4
    assert times(logged(log)) == pytest.approx(expected, abs=1e-3)


def test_the_local_time_of_the_node_drifts_as_the_sun_moves_on(flown, logged):
    orbit = {"altitude": "700 km", "inclination": 90, "ltan": "10:30"}
    (firing,) = logged(flown({"when": "ltan < 10:20", "do": NUDGE}, orbit=orbit, duration="4 d"))
    assert firing.t_s / 86400 == pytest.approx(10 / 1440 * 365.2422, abs=0.01)
    assert firing.detail["reason"] == "local time of the node reached 10:20"


def test_mean_altitude_is_crossed_once_under_drag_although_the_osculating_one_ripples(flown, logged):
    low = {"orbit": {"altitude": "350 km", "inclination": 51.6}, "propagator": "numerical"}
    log = flown({"when": "mean_altitude < 349.5 km", "do": NUDGE}, dry_mass="100 kg", drag={"area": "3 m2"}, **low)
    (firing,) = logged(log)
    assert firing.detail["reason"] == "mean altitude fell to 349.5 km"


def test_propellant_crosses_its_share_in_the_middle_of_a_finite_burn(flown, logged):
    vehicle = {"dry_mass": "90 kg", "propellant": "10 kg", "engine": {"isp": "200 s", "thrust": "10 N"}}
    plan = [{"at": "100 s", "burn": {"prograde": "50 m/s"}}]
    (firing,) = logged(flown({"when": "propellant < 90%", "do": NUDGE}, plan=plan, **vehicle))
    assert firing.t_s == pytest.approx(100 + 200 * 9.80665 / 10, abs=1e-3)


def test_gauges_are_read_in_their_units_and_in_percent(flown, logged):
    recorder = {"capacity": "1 Gbit", "fill_rate": "1 Mbit/s"}
    battery = {"capacity": "100 Wh", "solar_power": "0 W", "load": "10 W"}
    rules = [{"when": text, "do": NUDGE} for text in ("recorder > 25%", "recorder >= 100%", "battery < 90 Wh")]
    log = flown(*rules, recorder=recorder, battery=battery, duration="2 h")
    assert times(logged(log)) == pytest.approx([250, 1000, 3600], abs=1e-5)


def test_a_rule_whose_burn_puts_its_condition_right_for_only_seconds_is_given_up(flown, logged):
    low = {"orbit": {"altitude": "200 km"}, "propagator": "numerical", "dry_mass": "100 kg", "drag": {"area": "1 m2"}}
    log = flown({"when": "mean_altitude < 199.9 km", "do": {"burn": {"prograde": "1 mm/s"}}}, duration="3 h", **low)
    (failure,) = logged(log, "rule_failed")
    assert "100 times within an hour" in failure.detail["reason"]
    assert len(logged(log, "burn")) == 100
