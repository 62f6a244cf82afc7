"""Slips on the command line exit with 2, say where they are, and change no file."""

import shutil
import sys
from pathlib import Path

import pytest

from tests.flights import ISS

SCENARIO = """
start: 2026-08-22
duration: 1 h
stations: [{file: sites.csv}]
spacecraft: [{name: "two\\nlines", orbit: {file: iss.tle}}]
"""


@pytest.fixture
def refused(satops, write):
    """Gives the message of a command that is refused, in a folder with a scenario, its inputs and its log."""
    write(ISS, "iss.tle")
    write("name,lat,lon\nLeiden,52.2,4.4\n", "sites.csv")
    assert satops("run", write(SCENARIO)).code == 0
    shutil.copy("iss.tle", "moved.tle")
    shutil.copy("scenario.yaml", "another.yaml")

    def refused(*arguments):
        before = {path: path.read_bytes() for path in Path().iterdir()}
        outcome = satops(*arguments)
        assert outcome.code == 2, outcome.err
        assert {path: path.read_bytes() for path in Path().iterdir()} == before
        return outcome.err

    return refused


def test_no_output_replaces_an_input(refused):
    for command in (
        "report satops.db --output",
        "export satops.db --format kml --output",
        "run scenario.yaml --report",
        "sweep scenario.yaml --samples 1 --report",
    ):
        for file in ("scenario.yaml", "another.yaml", "iss.tle", "moved.tle", "sites.csv"):
            assert refused(*command.split(), file).startswith(f"{file}: this is ")


def test_an_empty_value_does_not_pass_for_the_default(refused):
    assert refused("passes", "iss.tle", "--station", "52,4", "--mask", "").startswith("--mask: the value is empty")
    assert refused("export", "satops.db", "-o", "all.kml", "--from=").startswith("--from: the value is empty")
    assert refused("init", " ").startswith("the argument after 'init': the value is empty")


def test_the_log_and_the_scenario_are_told_apart(refused):
    assert "this is a log" in refused("run", "satops.db")
    assert "not a satops log" in refused("show", "scenario.yaml", "passes")
    assert "Name the log itself" in refused("run", "scenario.yaml", "--db", "satops.db-wal")


def test_a_wrong_time_names_its_flag(refused):
    assert refused("show", "satops.db", "passes", "--until", "soon").startswith("--until: 'soon'")
    assert refused("export", "satops.db", "-o", "all.kml", "--from", "soon").startswith("--from: 'soon'")
    assert refused("state", "satops.db", "*", "--at", "soon").startswith("--at: 'soon'")


def test_check_refuses_a_repeat_whose_numbers_are_swapped(refused):
    orbit = "spacecraft.0.orbit={repeat: {revolutions: 16, days: 233}}"
    assert "orbit.repeat: one revolution would take 14.56 days" in refused("check", "scenario.yaml", "--set", orbit)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems take only names that are text")
def test_a_file_name_that_is_not_utf_8_is_flown_or_refused(refused, satops, write):
    assert "Rename the file" in refused("replay", write(ISS, "caf\udce9.tle"))
    assert "Run 2 in satops.db: caf?," in satops("run", write(SCENARIO, "caf\udce9.yaml")).out
