"""One logged run that most tests of the report and the exports read."""

import json
import re

import pytest

import simulator

SCENARIO = r"""
name: "</title><i>$run"
start: 2025-03-01T00:00:00Z
duration: 12 h
track_step: 60 s
stations:
  - {name: "<img src=x> & Co; A,B", latitude: 78.23, longitude: 15.39, mask: [[0, 2], [90, 20], [90, 8], [270, 0]]}
  - {name: Fiji, latitude: -17.8, longitude: 179.9}
targets: [{name: "<u>Oslo", latitude: 59.9, longitude: 10.7, min_elevation: 10}]
spacecraft:
  - name: "=1+1 </script><b>"
    propagator: j2
    orbit: {altitude: 500 km, inclination: 97.4}
    dry_mass: 180 kg
    propellant: 20 kg
    engine: {isp: 220 s}
    downlink_rate: 10 Mbit/s
    recorder: {capacity: 8 Gbit, fill_rate: 2 Mbit/s}
    battery: {capacity: 150 Wh, solar_power: 130 W, load: 60 W}
    plan: [{at: 5 h, hohmann: {altitude: 700 km}}]
  - name: "[red]"
    propagator: j2
    orbit: {perigee_altitude: 600 km, apogee_altitude: 39750 km, inclination: 63.4, arg_perigee: 270}
  - name: "<!-- Süd #1.%{x}"
    propagator: two-body
    orbit: {altitude: 800 km, inclination: 180}
    plan: [{at: 9 h, burn: {prograde: 3500 m/s}}]
"""


@pytest.fixture(scope="session")
def mission(tmp_path_factory):
    """A transfer, a Molniya orbit and an escape, under names that look like markup. Its scenario file is gone."""
    folder = tmp_path_factory.mktemp("mission")
    (folder / "mission.yaml").write_text(SCENARIO, encoding="utf-8")
    log = simulator.run(folder / "mission.yaml", folder / "mission.db")
    (folder / "mission.yaml").unlink()
    return log


@pytest.fixture(scope="session")
def names(mission):
    return [row.name for row in mission.show("spacecraft")]


@pytest.fixture
def content_of(satops, tmp_path):
    """Writes a log's report, and gives the data in it."""

    def content_of(log, *options):
        outcome = satops("report", log.path, "--run", log.run, *options)
        assert outcome.code == 0, outcome.err
        page = (tmp_path / "report.html").read_text(encoding="utf-8")
        return json.loads(re.search('<script id="content" type="application/json">(.*?)</script>', page)[1])

    return content_of
