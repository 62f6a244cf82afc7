"""Keys of the ground segment that make no sense are refused, and idle ones are pointed out."""

import pytest

import simulator
from simulator.errors import InputError

BATTERY = "battery: {capacity: 100 Wh, solar_power: 90 W, load: 50 W"


@pytest.fixture
def load(write):
    def load(craft="downlink_rate: 1 Mbit/s", station="", target=""):
        text = f"""
            start: 2026-08-22
            duration: 1 d
            stations: [{{name: Site, latitude: 1, longitude: 2, {station}}}]
            targets: [{{name: Town, latitude: 1, longitude: 2, {target}}}]
            spacecraft: [{{name: Sat, orbit: {{altitude: 500 km, inclination: 50}}, {craft}}}]
        """
        return simulator.load(write(text))

    return load


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"craft": "priority: 3"}, r":5: spacecraft\[0\].priority: .*asks for none"),
        ({"craft": "commanding: grund"}, "Did you mean 'ground'"),
        ({"craft": "downlink_rate: 0 bit/s"}, "more than 0"),
        ({"craft": "downlink_rate: 5 Gbit"}, "a data rate is needed"),
        ({"craft": BATTERY + ", transmit_load: 5 W}"}, "battery.transmit_load: .*asks for none"),
        ({"craft": BATTERY + ", reserve: 100 Wh}"}, "battery.reserve: .*nothing to use"),
        ({"craft": BATTERY + ", reserve: 120 %}"}, "from 0 % to 100 %"),
        ({"craft": BATTERY + ", reserve: 0.2}"}, "like '20 %'"),
        ({"craft": BATTERY + ", reserve: 30 %, recovery: 30 Wh}"}, "battery.recovery: .*31 to 100 Wh"),
        ({"craft": "battery: {capacity: 10 J, solar_power: 90 W, load: 50 W}"}, "Check the units"),
        ({"station": "antennas: 0"}, r":3: stations\[0\].antennas: .*at least 1"),
        ({"station": "antennas: true"}, "whole number"),
        ({"station": "outages: [{at: 1 h}]"}, "has no end"),
        ({"station": "outages: [{at: 2 h, until: 1 h}]"}, r"outages\[0\].until: this is not after"),
        ({"station": "outages: [{at: 1 h, until: 3 h, duration: 2 h}]"}, "Keep one"),
        ({"target": "data: 1 Gbit"}, r":4: targets\[0\].data: .*'recorder'"),
        ({"target": "spacecraft: Satt"}, "Did you mean 'Sat'"),
        ({"target": "min_sun_elevation: 10"}, "daylight: true"),
    ],
)
def test_a_key_that_cannot_work_is_refused_with_its_place(load, keys, words):
    with pytest.raises(InputError, match=words):
        load(**keys)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"craft": "", "station": "antennas: 2"}, "no spacecraft asks for contacts"),
        ({"craft": "recorder: {capacity: 1 GB}"}, "nothing fills this recorder"),
        ({"station": "outages: [{at: 2 d, duration: 1 h}]"}, "outside the run"),
    ],
)
def test_a_key_that_has_nothing_to_act_on_warns(load, keys, words):
    [warning] = load(**keys).warnings
    assert words in warning


@pytest.mark.parametrize("reserve", ["20 %", "20%", "20 Wh", "0.02 kWh"])
def test_a_reserve_is_an_energy_or_a_share(load, reserve):
    battery = load(f"{BATTERY}, reserve: {reserve}}}").spacecraft[0].entry.battery
    assert (battery.reserve_wh, battery.recovery_wh) == pytest.approx((20, 60))
